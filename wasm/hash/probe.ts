// Finds the entries of a whole column of keys, one tight loop to a step.
import { SPAN_BYTES } from '../core/abi';
import { commonPrefix, keepPrefetched, sameBytes, VECTOR_BYTES } from '../core/bytes';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endAt, startAt } from '../core/span';
import { hashTexts } from './hash';
import { addCount, HashTable, insertEntry, KEY_AT, keyLengthOf } from './hash-table';
import { bucketFor, likelyEntry } from './slots';

/** From this many keys on, a table does not stay in the nearest caches while input streams through them. */
export const PREFETCH_KEYS: u32 = 4096;
/** Rows looked up at a time, so that what was prefetched is still at hand. */
export const CHUNK_ROWS = 256;
/** The short loops take four rows to a round. */
const ROUND_BYTES: usize = 4 * POSITION_BYTES;

const HASHES = memory.data(CHUNK_ROWS * <i32>POSITION_BYTES, 16);

/** Writes each row's entry to `entries`, making it if need be, and adds `increment` to its count. Up to three more entries may be written. */
export function findEntries(table: HashTable, spans: usize, rows: i32, entries: usize, increment: u64): void {
  for (let row = 0; row < rows; row += CHUNK_ROWS) {
    const chunkRows = min(CHUNK_ROWS, rows - row);
    findChunk(table, spans + <usize>row * SPAN_BYTES, chunkRows, entries + <usize>row * POSITION_BYTES, increment);
  }
}

/** The fewer instructions lie between loads, the more are under way at once, so buckets and entries have a loop each. */
function findChunk(table: HashTable, spans: usize, rows: i32, entries: usize, increment: u64): void {
  const bytes = <usize>rows * POSITION_BYTES;
  const prefetches = table.size >= PREFETCH_KEYS;
  hashTexts(spans, rows, HASHES);
  if (prefetches) prefetchBuckets(table.buckets, table.mask, bytes);
  findLikelyEntries(table.buckets, table.mask, bytes, entries);
  if (prefetches) prefetchEntries(entries, bytes, table.stateBytes);
  for (let row = 0; row < rows; row++) {
    if (positionAt(entries, row) != 0) row = confirmLikely(spans, row, bytes, entries, increment);
    if (row == rows) break;
    const start = startAt(spans, row);
    const entry = insertEntry(table, <u32>positionAt(HASHES, row), start, endAt(spans, row) - start);
    addCount(entry, increment);
    setPosition(entries, row, entry);
  }
}

function prefetchBuckets(buckets: usize, mask: usize, bytes: usize): void {
  let touched: u32 = 0;
  for (let at: usize = 0; at < bytes; at += ROUND_BYTES) {
    touched ^= load<u32>(bucketFor(buckets, mask, load<u32>(at, HASHES)));
    touched ^= load<u32>(bucketFor(buckets, mask, load<u32>(at, HASHES + 4)));
    touched ^= load<u32>(bucketFor(buckets, mask, load<u32>(at, HASHES + 8)));
    touched ^= load<u32>(bucketFor(buckets, mask, load<u32>(at, HASHES + 12)));
  }
  keepPrefetched(touched);
}

function findLikelyEntries(buckets: usize, mask: usize, bytes: usize, entries: usize): void {
  for (let at: usize = 0; at < bytes; at += ROUND_BYTES) {
    store<u32>(entries + at, likelyEntry(buckets, mask, at + HASHES));
    store<u32>(entries + at, likelyEntry(buckets, mask, at + HASHES + 4), 4);
    store<u32>(entries + at, likelyEntry(buckets, mask, at + HASHES + 8), 8);
    store<u32>(entries + at, likelyEntry(buckets, mask, at + HASHES + 12), 12);
  }
}

function prefetchEntries(entries: usize, bytes: usize, stateBytes: usize): void {
  let touched: u32 = 0;
  for (let at = entries; at < entries + bytes; at += ROUND_BYTES) {
    touched ^= prefetchEntry(load<u32>(at), stateBytes) ^ prefetchEntry(load<u32>(at, 4), stateBytes);
    touched ^= prefetchEntry(load<u32>(at, 8), stateBytes) ^ prefetchEntry(load<u32>(at, 12), stateBytes);
  }
  keepPrefetched(touched);
}

/** Its first state and the end of its key's first vector, which often lie in two cache lines. */
// @inline
function prefetchEntry(entry: usize, stateBytes: usize): u32 {
  return (<u32>load<u8>(max(entry, stateBytes) - stateBytes)) ^ (<u32>load<u8>(entry, KEY_AT + VECTOR_BYTES - 1));
}

/** Stops at a row whose likely entry is not its own. With no call in it, the loop keeps everything in registers. */
function confirmLikely(spans: usize, from: i32, bytes: usize, entries: usize, increment: u64): i32 {
  let at = <usize>from * POSITION_BYTES;
  for (; at < bytes; at += POSITION_BYTES) {
    const entry = <usize>load<u32>(entries + at);
    const start = <usize>load<u32>(spans + 2 * at);
    const length = <usize>load<u32>(spans + 2 * at, 4) - start;
    // Each test is a statement of its own, because V8 makes values of the parts of a condition before it branches.
    if (entry == 0) break;
    if (keyLengthOf(entry) != length) break;
    if (commonPrefix(entry + KEY_AT, start) < length) if (!sameBytes(entry + KEY_AT, start, length)) break;
    addCount(entry, increment);
  }
  return <i32>(at / POSITION_BYTES);
}
