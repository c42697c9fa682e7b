// Reads chosen byte ranges of one file, as a columnar format needs.
import { forEachAtOnce } from './concurrency.js';
import { FanfoldError } from '../errors.js';
import type { ByteRange, InputFile, Storage } from './types.js';
import { isLocal } from './uri.js';

const REQUESTS_AT_ONCE = 16;
/** The gaps that are read to save requests come to at most this share of the bytes wanted. */
const GAP_ALLOWANCE = 0.1;
/** A longer gap takes longer to read than a request of its own, made in parallel. */
const MAX_GAP_BYTES = 2 ** 20;

/** The requests for some ranges, in order. Ranges that touch are joined, and then those with the smallest gaps. */
export function coalesceRanges(ranges: ByteRange[]): ByteRange[] {
  const disjoint = joinRanges(
    ranges.filter(({ start, end }) => end > start).sort((a, b) => a.start - b.start),
    (previous, next) => next.start <= previous.end,
  );
  let allowance = GAP_ALLOWANCE * disjoint.reduce((bytes, { start, end }) => bytes + end - start, 0);
  const gaps = disjoint.slice(1).map(({ start }, index) => ({ end: start, bytes: start - disjoint[index]!.end }));
  const bridged = gaps
    .sort((a, b) => a.bytes - b.bytes)
    .filter(({ bytes }) => bytes <= MAX_GAP_BYTES && (allowance -= bytes) >= 0);
  const joinedStarts = new Set(bridged.map(({ end }) => end));
  return joinRanges(disjoint, (_previous, next) => joinedStarts.has(next.start));
}

function joinRanges(sorted: ByteRange[], joins: (previous: ByteRange, next: ByteRange) => boolean): ByteRange[] {
  const joined: ByteRange[] = [];
  for (const range of sorted) {
    const previous = joined.at(-1);
    if (previous && joins(previous, range)) previous.end = Math.max(previous.end, range.end);
    else joined.push({ start: range.start, end: range.end });
  }
  return joined;
}

/** The bytes of each range of a pinned file, in the order asked. Neighbours share a request and a buffer. */
export async function readRanges(storage: Storage, file: InputFile, ranges: ByteRange[]): Promise<Uint8Array[]> {
  for (const range of ranges) checkRange(file, range);
  const reads = coalesceRanges(ranges).map((range) => ({
    ...range,
    bytes: Buffer.allocUnsafe(range.end - range.start),
  }));
  await forEachAtOnce(reads, REQUESTS_AT_ONCE, ({ start, bytes }) => readInto(storage, file, start, bytes));
  return ranges.map(({ start, end }) => {
    const read = reads.find((each) => each.start <= start && end <= each.end);
    return read?.bytes.subarray(start - read.start, end - read.start) ?? new Uint8Array();
  });
}

/** Fills `into` from `start` on, and fetches nothing beyond it. */
export async function readInto(storage: Storage, file: InputFile, start: number, into: Uint8Array): Promise<void> {
  const end = start + into.length;
  checkRange(file, { start, end });
  // A remote stream reads ahead as far as the file's size, and is pinned by its version alone.
  const stream = storage.open(isLocal(file.uri) ? file : { ...file, size: end }, start, end);
  try {
    for (let filled = 0; filled < into.length;) {
      const length = await stream.read(into.subarray(filled));
      if (length === 0) throw new FanfoldError('internal', `${file.name} ended at byte ${start + filled} of ${end}`);
      filled += length;
    }
  } finally {
    stream.close();
  }
}

function checkRange({ name, size }: InputFile, { start, end }: ByteRange): void {
  if (start >= 0 && start <= end && end <= size) return;
  throw new FanfoldError('input', `${name} has ${size} bytes, but bytes ${start} to ${end} of it are needed`, {
    hint: 'The file is damaged or truncated.',
  });
}
