// What a footer and a path tell of the fields in each row group.
import { NodeKind } from '../../wasm/scan/parquet/abi.js';
import { pathFieldOf } from '../input/fields.js';
import { pathFields } from '../storage/listing/path-fields.js';
import { chunkOf } from './chunk.js';
import type { Footer, RowGroup } from './footer.js';
import { type ColumnNode, findField } from './schema.js';
import { boundsOf, type FactsOf } from './statistics.js';

/** The row groups that `mayMatch` does not rule out. */
export function matchingGroups(footer: Footer, groups: RowGroup[], mayMatch: (facts: FactsOf) => boolean): RowGroup[] {
  const { file, schema } = footer;
  const path = pathFields(file.name);
  const nodes = new Map<string, ColumnNode | undefined>();
  return groups.filter((group) => {
    const known = new Map<string, ReturnType<FactsOf>>();
    const factsOf: FactsOf = (name) => {
      if (!nodes.has(name)) nodes.set(name, findField(schema, name, file.name));
      const node = nodes.get(name);
      if (node === undefined) return { constant: pathFieldOf(path, name) ?? null };
      if (node.kind !== NodeKind.Leaf) return undefined;
      return boundsOf(footer, node, group.rows, chunkOf(footer, group, node).statistics);
    };
    return mayMatch((name) => known.get(name) ?? known.set(name, factsOf(name)).get(name));
  });
}
