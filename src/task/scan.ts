// Reads a partition's slices in order and hands their records to the readers.
import type { Purpose } from '../input/dialect.js';
import { openInput } from '../input/open.js';
import type { ReadOptions } from '../input/options.js';
import { allowsParquet, notParquet } from '../input/parquet.js';
import type { Bounds } from '../protocol/delta.js';
import { mergeNotes } from '../protocol/diagnostics.js';
import type { TaskContext } from '../protocol/task-context.js';
import type { Slice } from '../protocol/task.js';
import { looksColumnar } from '../storage/file-kinds.js';
import { filesAhead } from '../storage/prefetch.js';
import { kindsOf } from './file-kinds.js';
import type { Reader } from './reader.js';
import { canStopEarly, scanSlice } from './slice.js';
import { addEvidence, correctionOf } from './survey.js';

/** A file that is ready to be scanned. */
interface OpenedPart {
  scan(bounds: Bounds): Promise<void>;
  close(): void;
}

/** The first reader's counts of records become the attempt's. `wanted` names fields that detection should expect. */
export async function scanPartition(
  context: TaskContext,
  read: ReadOptions,
  readers: Reader[],
  wanted: string[] = [],
  purpose: Purpose = 'query',
): Promise<void> {
  const { slices } = context.request.partition;
  const parts = partsOf(slices);
  const extents = parts.map((part) => ({ ...part[0]!, end: part.at(-1)!.end }));
  const opening: Promise<OpenedPart>[] = [];
  const open = (part: Slice[]): void => {
    const opened = openPart(context, read, readers, { wanted, purpose }, part);
    // A failure is thrown later, when this file is awaited.
    opened.catch(() => {});
    opening.push(opened);
  };
  try {
    for (const index of parts.keys()) {
      parts.slice(index + opening.length, index + filesAhead(extents, index)).forEach(open);
      const part = await opening[0]!;
      await part.scan(index === 0 ? context.bounds : { ...context.bounds });
      part.close();
      void opening.shift();
      if (canStopEarly(readers, slices)) return;
    }
  } finally {
    for (const part of opening) part.then((opened) => opened.close()).catch(() => {});
  }
}

/** One part for each slice, except that neighbouring row groups of a Parquet file share one. */
function partsOf(slices: Slice[]): Slice[][] {
  const parts: Slice[][] = [];
  for (const slice of slices) {
    const last = parts.at(-1)?.at(-1);
    const continues = slice.rowGroups && last?.rowGroups && last.file.uri === slice.file.uri;
    if (continues) parts.at(-1)!.push(slice);
    else parts.push([slice]);
  }
  return parts;
}

/** A file that is expected to be Parquet is opened at its footer, and any other at its head. */
async function openPart(
  context: TaskContext,
  read: ReadOptions,
  readers: Reader[],
  use: { wanted: string[]; purpose: Purpose },
  slices: Slice[],
): Promise<OpenedPart> {
  const [slice] = slices as [Slice];
  const { file, start, end, growing, fetchedBytes } = slice;
  const asParquet = async (): Promise<OpenedPart | undefined> => {
    const { openParquet, scanParquet } = await import('./parquet-scan.js');
    const parquet = await openParquet(context, readers, slices);
    const scan = async (bounds: Bounds): Promise<void> => {
      Object.assign(bounds, { start, end: slices.at(-1)!.end, guessed: false });
      const before = context.metrics.read;
      await scanParquet(context, read, readers, slices, parquet!);
      addEvidence(context, read, { records: context.metrics.read - before });
    };
    return parquet && { scan, close() {} };
  };
  const expectsParquet = looksColumnar(file) || fetchedBytes !== undefined || read.format === 'parquet';
  const expected = expectsParquet && allowsParquet(read) ? await asParquet() : undefined;
  if (expected) return expected;

  const escape = correctionOf(context, slice)?.escape ? 'backslash' : read.escape;
  const input = await openInput(
    file,
    { ...read, ...use, escape, growing },
    context.environment.storage,
    start === 0 ? end : 0,
  );
  if (input.dialect?.format === 'parquet') return (await asParquet()) ?? Promise.reject(notParquet(file.name));
  return {
    scan(bounds) {
      const kinds = kindsOf({ source: context.request.partition.source, file: file.name }, input.dialect, read, use);
      if (start === 0) Object.assign(context.notes, mergeNotes(context.notes, { notices: input.notices, kinds }));
      return scanSlice({ context, read, readers, slice, input, bounds });
    },
    close: () => input.close(),
  };
}
