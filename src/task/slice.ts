// Scans the records that start within one slice of one file.
import { guessBoundary } from '../input/boundary.js';
import type { Dialect, OpenedInput } from '../input/dialect.js';
import type { ReadOptions } from '../input/options.js';
import type { InputBuffer } from '../kernel/input-buffer.js';
import type { Counts, Scanner } from './scanner.js';
import type { Bounds } from '../protocol/delta.js';
import type { TaskContext } from '../protocol/task-context.js';
import type { Slice } from '../protocol/task.js';
import { Feeder } from './feeder.js';
import type { Reader } from './reader.js';
import { collectSamples } from './samples.js';
import { SliceSurvey } from './survey.js';

const WHITE_BYTES = new Set(Buffer.from(' \t\n\v\f\r'));

export interface SliceScan {
  context: TaskContext;
  read: ReadOptions;
  readers: Reader[];
  slice: Slice;
  input: OpenedInput;
  /** Updated during the scan, so that a failed attempt still reports whether its start was guessed. */
  bounds: Bounds;
}

export async function scanSlice(scan: SliceScan): Promise<void> {
  const { context, read, slice, input, bounds } = scan;
  const { dialect, splittable } = input;
  const continues = slice.start > 0 && !slice.exact;
  Object.assign(bounds, { start: slice.end, end: slice.end, guessed: false });
  let bytes = Math.max(0, slice.end - slice.start);
  if (dialect === undefined || (slice.growing && dialect.headerUnfinished)) {
    if (slice.growing && !continues) noteLeftover(scan, 0);
  } else if (!splittable) {
    // The file cannot be split, so its first slice reads all of it.
    if (!continues) {
      const survey = new SliceSurvey(context, read, slice, dialect);
      await scanRecords(scan, survey, Math.max(slice.start, dialect.dataStart), Infinity);
      survey.finish(true);
    }
  } else {
    const start = Math.max(slice.start, dialect.dataStart);
    const seeking = continues && slice.start > dialect.dataStart;
    bounds.guessed = seeking && dialect.quote !== null;
    const survey = new SliceSurvey(context, read, slice, dialect);
    if (start < slice.end) await scanRecords(scan, survey, start, slice.end, seeking);
    survey.finish(slice.end >= slice.file.size);
    // A retry from the true boundary has a shorter slice. Counting from record to record gives both the same total.
    if (dialect.quote !== null) bytes = Math.max(0, bounds.end - (seeking ? bounds.start : slice.start));
  }
  context.metrics.bytes += bytes;
}

/** `seeking`: `start` may lie inside a record. */
async function scanRecords(
  scan: SliceScan,
  survey: SliceSurvey,
  start: number,
  stop: number,
  seeking = false,
): Promise<void> {
  const { context, read, readers, slice, input, bounds } = scan;
  const { dialect } = survey;
  const scanners = readers.map((reader) =>
    reader.begin({ name: slice.file.name, dialect, growing: slice.growing }, read),
  );
  const [leader] = scanners as [Scanner];
  const buffer = leader.input;
  buffer.restart(seeking ? start - 1 : start);
  const feeder = new Feeder({ context, slice, input, dialect, buffer, stop });
  try {
    await feeder.fill();
    if (seeking && !(await seekBoundary(feeder, buffer, dialect, stop))) return;
    bounds.start = buffer.position;
    survey.begin(scanners, buffer.position);
    for (; ; await feeder.fill()) {
      const atEnd = feeder.ended && !slice.growing;
      if (atEnd) feeder.terminate();
      survey.beforeScan();
      for (const [index, scanner] of scanners.entries()) {
        if (scanner !== leader) copyInput(buffer, scanner.input);
        scanner.input.offer(stop, dialect.encoding, atEnd);
        await readers[index]!.take(scanner);
        if (atEnd) scanner.kernel.call.finishFile();
      }
      survey.afterScan();
      collectSamples(context, scanners, read);
      if (feeder.ended || leader.position >= stop || canStopEarly(readers, [slice])) break;
      buffer.dropUntil(leader.position);
    }
    const unfinished = feeder.ended && leader.position < Math.min(stop, buffer.end);
    if (slice.growing && (unfinished || !input.splittable)) noteLeftover(scan, leader.position);
    bounds.end = unfinished || !input.splittable ? slice.file.size : Math.min(leader.position, slice.file.size);
  } finally {
    survey.count(addCounts(scan, scanners));
  }
}

/** A growing file is always read to its end, where a watch will go on. */
export function canStopEarly(readers: Reader[], slices: Slice[]): boolean {
  return readers.every(({ done }) => done) && !slices.some(({ growing }) => growing);
}

/** Moves to the first record that starts in the slice, or to the best guess at it. False if there is none. */
async function seekBoundary(feeder: Feeder, buffer: InputBuffer, dialect: Dialect, stop: number): Promise<boolean> {
  const terminatorIn = (bytes: Buffer): number =>
    dialect.format === 'words' ? bytes.findIndex((byte) => WHITE_BYTES.has(byte)) : bytes.indexOf(dialect.newline);
  let found;
  while ((found = terminatorIn(buffer.content)) < 0) {
    if (feeder.ended || buffer.end >= stop) return false;
    buffer.dropUntil(buffer.end);
    await feeder.fill();
  }
  buffer.dropUntil(buffer.position + found + 1);
  buffer.dropUntil(buffer.position + guessBoundary(buffer.content, dialect));
  return buffer.position < stop;
}

function copyInput(from: InputBuffer, to: InputBuffer): void {
  to.restart(from.position);
  to.append(from.content);
}

function noteLeftover({ context: { notes }, slice }: SliceScan, offset: number): void {
  (notes.leftovers ??= []).push({ uri: slice.file.uri, offset });
}

/** Every reader sees the same records, but each reads other values of them. Returns the first one's counts. */
export function addCounts(
  { context: { metrics }, readers }: Pick<SliceScan, 'context' | 'readers'>,
  scanners: Scanner[],
): Counts {
  const everyCounts = scanners.map((scanner) => scanner.takeCounts());
  for (const [index, counts] of everyCounts.entries()) {
    const matched = readers[index]!.end(counts);
    metrics.invalid += counts.invalid;
    metrics.legacy += counts.legacy;
    if (index > 0) continue;
    metrics.read += counts.read;
    metrics.malformed += counts.malformed;
    metrics.repeatedHeaders += counts.repeatedHeaders;
    metrics.matched += matched;
  }
  return everyCounts[0]!;
}
