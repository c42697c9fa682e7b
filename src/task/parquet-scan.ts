// Scans the row groups of one Parquet file that belong to a partition.
import { pathFieldOf } from '../input/fields.js';
import type { ReadOptions } from '../input/options.js';
import { parquetDialect } from '../input/parquet.js';
import type { Kernel } from '../kernel/kernel.js';
import { RowGroupDecoder } from '../parquet/decoder.js';
import { matchingGroups } from '../parquet/facts.js';
import { type Footer, readFooter, readFooterPart, type RowGroup } from '../parquet/footer.js';
import { groupsIn, type OpenRowGroup, openRowGroups } from '../parquet/row-groups.js';
import { type ColumnNode, columnTypeOf, findField } from '../parquet/schema.js';
import { mergeNotes } from '../protocol/diagnostics.js';
import type { TaskContext } from '../protocol/task-context.js';
import type { Slice } from '../protocol/task.js';
import { pathFields } from '../storage/listing/path-fields.js';
import type { Reader } from './reader.js';
import { collectSamples } from './samples.js';
import type { Scanner } from './scanner.js';
import { addCounts } from './slice.js';

/** A file whose footer has been read, and whose first row groups are on their way. */
export interface OpenParquet {
  footer: Footer;
  groups: RowGroup[];
  skippedGroups: number;
  open(index: number): OpenRowGroup;
}

const decoders = new WeakMap<Kernel, RowGroupDecoder>();

/** The slices are of one file, in order. Undefined if it is not Parquet. */
export async function openParquet(
  { environment: { storage } }: TaskContext,
  readers: Reader[],
  slices: Slice[],
): Promise<OpenParquet | undefined> {
  const { file, rowGroups: first } = slices[0]!;
  const last = slices.at(-1)!.rowGroups;
  const range = first && { ...first, count: last!.first + last!.count - first.first, entriesEnd: last!.entriesEnd };
  const footer = range ? await readFooterPart(file, storage, range) : await readFooter(file, storage);
  if (!footer) return undefined;
  const own = groupsIn(footer, slices);
  // The driver has gone through the statistics of the row groups that it names.
  const groups = range
    ? own
    : matchingGroups(footer, own, (facts) => readers.some((each) => each.mayMatch?.(facts) ?? true));
  const names = new Set(readers.flatMap((reader) => reader.wantedFields ?? footer.schema.columns));
  const nodes = [...names].flatMap((name) => findField(footer.schema, name, file.name) ?? []);
  const open = openRowGroups(footer, groups, nodes, storage);
  return { footer, groups, skippedGroups: own.length - groups.length, open };
}

export async function scanParquet(
  context: TaskContext,
  read: ReadOptions,
  readers: Reader[],
  slices: Slice[],
  parquet: OpenParquet,
): Promise<void> {
  const { footer, groups, skippedGroups } = parquet;
  const { file, schema } = footer;
  const { metrics, environment, notes } = context;
  const bytes = slices.reduce((sum, { start, end }) => sum + end - start, 0);
  const columns = schema.columns.map((name) => {
    const node = schema.fields.get(name)!;
    return { name, type: 'children' in node ? ('json' as const) : columnTypeOf(node) };
  });
  const dialect = parquetDialect([...schema.fields.keys()]);
  const scanners = readers.map((reader) => reader.begin({ name: file.name, dialect, columns }, read));
  const nodes = scanners.map(({ fields }) => {
    return new Map([...fields.named.keys()].map((name) => [name, findField(schema, name, file.name)]));
  });
  noteFields(context, footer, new Map(nodes.flatMap((each) => [...each])), slices[0]!.rowGroups !== undefined);
  if (skippedGroups > 0) notes.skippedRowGroups = (notes.skippedRowGroups ?? 0) + skippedGroups;
  try {
    for (const [index, group] of groups.entries()) {
      const open = parquet.open(index);
      for (const [at, scanner] of scanners.entries()) {
        await scanRowGroup(context, readers[at]!, scanner, nodes[at]!, open, group.index);
      }
      collectSamples(context, scanners, read);
      if (readers.every(({ done }) => done)) break;
      environment.onProgress?.(metrics.bytes + Math.floor((bytes * (index + 1)) / groups.length));
    }
    metrics.bytes += bytes;
  } finally {
    addCounts({ context, readers }, scanners);
  }
}

async function scanRowGroup(
  { environment: { signal } }: TaskContext,
  reader: Reader,
  scanner: Scanner,
  nodes: Map<string, ColumnNode | undefined>,
  group: OpenRowGroup,
  groupNumber: number,
): Promise<void> {
  const { kernel, fields } = scanner;
  const decoder = decoders.get(kernel) ?? decoders.set(kernel, new RowGroupDecoder(kernel)).get(kernel)!;
  const uses = [...nodes].flatMap(([name, node]) => (node ? [{ field: fields.field(name), node }] : []));
  await decoder.begin(group, uses);
  for (let row = 0; row < group.rows && !reader.done;) {
    signal?.throwIfAborted();
    const batch = decoder.nextBatch(group.rows - row);
    if (batch === 0) {
      await decoder.loadMore();
      continue;
    }
    scanner.enterBatch(batch, groupNumber, row);
    row += kernel.call.batchRows(batch);
    const waiting = reader.takeBatch(batch);
    if (waiting) await waiting;
  }
}

/** A field that no file has is an error, which the driver has ruled out already if it read this file's footer. */
function noteFields(
  { notes }: TaskContext,
  { file, schema }: Footer,
  nodes: Map<string, ColumnNode | undefined>,
  isSurveyed: boolean,
): void {
  const path = pathFields(file.name);
  const seen = [...nodes.keys()].filter((name) => nodes.get(name) ?? pathFieldOf(path, name) !== undefined);
  const unseen = isSurveyed ? [] : [...nodes.keys()].filter((name) => !seen.includes(name));
  const jsonFields = { seen, unseen, available: unseen.length > 0 ? [...schema.fields.keys()] : [] };
  if (nodes.size > 0) Object.assign(notes, mergeNotes(notes, { jsonFields }));
}
