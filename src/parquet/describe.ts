// What `peek` says about a Parquet file.
import { NodeKind } from '../../wasm/scan/parquet/abi.js';
import type { Decision } from '../input/dialect.js';
import { chunkOf } from './chunk.js';
import { CODEC_NAMES } from './errors.js';
import type { Footer } from './footer.js';
import { columnTypeOf, leavesOf } from './schema.js';

const NESTED_NAMES = { [NodeKind.Struct]: 'struct', [NodeKind.List]: 'list', [NodeKind.Map]: 'map' };

export function describeFooter(footer: Footer): Decision[] {
  const { schema, groups, writer } = footer;
  const rows = groups.reduce((sum, group) => sum + group.rows, 0);
  const first = groups.find((group) => group.rows > 0);
  const leaves = schema.columns.flatMap((name) => leavesOf(schema.fields.get(name)!));
  const codecs = new Set(first && leaves.map((leaf) => CODEC_NAMES[chunkOf(footer, first, leaf).codec]));
  const writtenBy = writer?.createdBy ? `; written by ${writer.createdBy.replace(/ \(build .*/s, '')}` : '';
  return [
    { topic: 'format', choice: 'parquet', reason: `it ends with that signature${writtenBy}` },
    { topic: 'rows', choice: String(rows), reason: `in ${groups.length} row group${groups.length === 1 ? '' : 's'}` },
    ...(first ? [{ topic: 'compression', choice: [...codecs].join(', '), reason: 'in the first row group' }] : []),
  ];
}

export function typeNamesOf({ schema }: Footer): Record<string, string> {
  return Object.fromEntries(
    [...schema.fields].map(([name, node]) => {
      const type = node.kind === NodeKind.Leaf ? columnTypeOf(node) : NESTED_NAMES[node.kind];
      return [name, type === 'decimal' && 'scale' in node && node.scale === 0 ? 'integer' : type];
    }),
  );
}
