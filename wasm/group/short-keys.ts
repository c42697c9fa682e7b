// Counts of short keys, for work that has many keys and only counts them. Such work waits on memory, and here a key and
// its count lie in the one cache line that the hash leads to, where a table needs two or three.
//
// A key may be counted both here and in the table. Whoever reads the counts adds the two.
// A bucket holds four keys as three vectors of their words, then a vector of their counts. Buckets lie in pages, which
// a directory finds by the hash's top bits. So a page belongs to one shard, and growing splits each page on its own.
import { MAX_ROWS, SHARD_BITS, SPAN_BYTES } from '../core/abi';
import { keepPrefetched, MASKS, matchesAt, splat, VECTOR_BYTES } from '../core/bytes';
import { allocate, checkedSize } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endAt, setSpan, spanAt, startAt } from '../core/span';
import { hashText, hashTexts } from '../hash/hash';
import { CHUNK_ROWS, PREFETCH_KEYS } from '../hash/probe';

const MAX_KEY_BYTES: usize = 12;
/** Neither byte occurs in a key. One fills a key up; the other is all that an unused slot has. */
const FILLER: u32 = 0xfd;
const UNUSED: u32 = 0xfc;

const BUCKET_BYTES: usize = 64;
const COUNTS_AT: usize = 48;
const PAGE_BYTES: usize = 16384;
const PAGE_SLOTS: u32 = 1024;
/** A key that finds this many full buckets in a row is left to the table. */
const MAX_PROBES = 32;
const HASH_BITS: u32 = 32;
/** So that no 32-bit count can wrap. */
const MAX_COUNTED: u32 = u32.MAX_VALUE - MAX_ROWS;

/** When more than one key in so many is long, the next batches go straight to the table. */
const MAX_LONG_SHARE = 4;
const BATCHES_WITH_LONG_KEYS = 256;

const HASHES = memory.data(CHUNK_ROWS * <i32>POSITION_BYTES, 16);
const BUCKETS = memory.data(CHUNK_ROWS * <i32>POSITION_BYTES, 16);
const FILLERS = memory.data(<i32>VECTOR_BYTES, 16);
const UNUSEDS = memory.data(<i32>VECTOR_BYTES, 16);

let directory: usize = 0;
/** The directory has two to this power pages. */
let depth: u32 = SHARD_BITS;
let sparePage: usize = 0;
let size: u32 = 0;
let counted: u32 = 0;
let batchesWithLongKeys = 0;

export function shortKeyCount(): u32 {
  return size;
}

/** Pages are kept half full at most. */
export function shortKeyBytes(): u64 {
  return <u64>size * 2 * VECTOR_BYTES;
}

export function clearShortKeys(): void {
  for (let index = 0; size != 0 && index < 1 << depth; index++) blank(positionAt(directory, index));
  size = counted = 0;
}

/** Asked once a batch. */
export function takesShortKeys(tableSize: u32): bool {
  if (batchesWithLongKeys == 0) return tableSize >= PREFETCH_KEYS && counted < MAX_COUNTED;
  batchesWithLongKeys--;
  return false;
}

/** Writes the spans of the keys that it cannot take to `others`, which may be `spans`, and returns their number. */
export function countShortKeys(spans: usize, rows: i32, others: usize): i32 {
  if (directory == 0) begin();
  counted += rows;
  let left = 0;
  for (let from = 0; from < rows; from += CHUNK_ROWS) {
    if (size > (PAGE_SLOTS << depth) / 2) grow();
    const chunk = spans + <usize>from * SPAN_BYTES;
    const count = min(CHUNK_ROWS, rows - from);
    hashTexts(chunk, count, HASHES);
    findBuckets(count);
    prefetchBuckets(count);
    for (let row = countAtHome(chunk, 0, count); row < count; row = countAtHome(chunk, row + 1, count)) {
      if (!countElsewhere(chunk, row)) setSpan(others, left++, spanAt(chunk, row));
    }
  }
  if (left * MAX_LONG_SHARE > rows) batchesWithLongKeys = BATCHES_WITH_LONG_KEYS;
  return left;
}

function begin(): void {
  v128.store(FILLERS, splat(FILLER));
  v128.store(UNUSEDS, splat(UNUSED));
  directory = allocate(POSITION_BYTES << depth);
  const pages = allocatePages((1 << depth) + 1);
  for (let index = 0; index < 1 << depth; index++)
    setPosition(directory, index, blank(pages + <usize>index * PAGE_BYTES));
  sparePage = pages + (PAGE_BYTES << depth);
}

/** Aligned to their own size, so that a bucket's address tells its page. */
function allocatePages(count: u32): usize {
  return (allocate(checkedSize(<u64>(count + 1) * PAGE_BYTES)) + PAGE_BYTES - 1) & ~(PAGE_BYTES - 1);
}

function blank(page: usize): usize {
  memory.fill(page, <u8>UNUSED, PAGE_BYTES);
  return page;
}

// @inline
function bucketIn(page: usize, offset: usize): usize {
  return page | (offset & (PAGE_BYTES - 1));
}

// @inline
function bucketAfter(bucket: usize): usize {
  return bucketIn(bucket & ~(PAGE_BYTES - 1), bucket + BUCKET_BYTES);
}

function findBuckets(rows: i32): void {
  const pages = directory;
  const shift = HASH_BITS - depth;
  for (let at: usize = 0; at < <usize>rows * POSITION_BYTES; at += POSITION_BYTES) {
    const hash = load<u32>(at, HASHES);
    store<u32>(at, bucketIn(positionAt(pages, hash >> shift), <usize>hash * BUCKET_BYTES), BUCKETS);
  }
}

/** Loads that nothing waits for, which serve as a prefetch. Up to three are of an earlier chunk's buckets. */
function prefetchBuckets(rows: i32): void {
  let touched: u32 = 0;
  for (let at: usize = 0; at < <usize>rows * POSITION_BYTES; at += 4 * POSITION_BYTES) {
    touched ^= load<u32>(load<u32>(at, BUCKETS)) ^ load<u32>(load<u32>(at, BUCKETS + 4));
    touched ^= load<u32>(load<u32>(at, BUCKETS + 8)) ^ load<u32>(load<u32>(at, BUCKETS + 12));
  }
  keepPrefetched(touched);
}

// @inline
function filledUp(start: usize, length: usize, fillers: v128): v128 {
  return v128.bitselect(v128.load(start), fillers, v128.load(VECTOR_BYTES - length, MASKS));
}

/** All ones in the lane of the bucket's slot that has the key. */
// @inline
function slotsWith(bucket: usize, key: v128): v128 {
  const first = i32x4.eq(v128.load(bucket), v128.shuffle<i32>(key, key, 0, 0, 0, 0));
  const second = i32x4.eq(v128.load(bucket, 16), v128.shuffle<i32>(key, key, 1, 1, 1, 1));
  return v128.and(v128.and(first, second), i32x4.eq(v128.load(bucket, 32), v128.shuffle<i32>(key, key, 2, 2, 2, 2)));
}

// @inline
function unusedLanes(bucket: usize, unused: v128): u32 {
  return <u32>i32x4.bitmask(i32x4.eq(v128.load(bucket), unused));
}

// @inline
function addOne(bucket: usize, slots: v128): void {
  v128.store(bucket, i32x4.sub(v128.load(bucket, COUNTS_AT), slots), COUNTS_AT);
}

/** Stops at a key that is long, new or not in its first bucket. */
function countAtHome(spans: usize, from: i32, rows: i32): i32 {
  const fillers = v128.load(FILLERS);
  let at = <usize>from * POSITION_BYTES;
  for (; at < <usize>rows * POSITION_BYTES; at += POSITION_BYTES) {
    const start = <usize>load<u32>(spans + 2 * at);
    const length = <usize>load<u32>(spans + 2 * at, 4) - start;
    if (length > MAX_KEY_BYTES) break;
    const bucket = <usize>load<u32>(at, BUCKETS);
    const slots = slotsWith(bucket, filledUp(start, length, fillers));
    if (i32x4.bitmask(slots) == 0) break;
    addOne(bucket, slots);
  }
  return <i32>(at / POSITION_BYTES);
}

// @inline
function countElsewhere(spans: usize, row: i32): bool {
  const start = startAt(spans, row);
  const length = endAt(spans, row) - start;
  if (length > MAX_KEY_BYTES) return false;
  const key = filledUp(start, length, v128.load(FILLERS));
  let bucket = positionAt(BUCKETS, row);
  for (let probes = 0; probes < MAX_PROBES; probes++, bucket = bucketAfter(bucket)) {
    const slots = slotsWith(bucket, key);
    if (i32x4.bitmask(slots) != 0) {
      addOne(bucket, slots);
      return true;
    }
    if (place(bucket, i32x4.replace_lane(key, 3, 1))) {
      size++;
      return true;
    }
  }
  return false;
}

/** `item` is a key's three words and its count. Returns false if the bucket is full. */
// @inline
function place(bucket: usize, item: v128): bool {
  const lanes = unusedLanes(bucket, v128.load(UNUSEDS));
  if (lanes == 0) return false;
  const slot = bucket + <usize>ctz(lanes) * sizeof<u32>();
  v128.store32_lane(slot, item, 0);
  v128.store32_lane(slot, item, 1, 16);
  v128.store32_lane(slot, item, 2, 32);
  v128.store32_lane(slot, item, 3, COUNTS_AT);
  return true;
}

/** Lists a page's items, one to a vector, at `sparePage`, and returns the end of the list. */
function listItems(page: usize): usize {
  const unused = v128.load(UNUSEDS);
  let out = sparePage;
  for (let bucket = page; bucket < page + PAGE_BYTES; bucket += BUCKET_BYTES) {
    const a = v128.load(bucket);
    const b = v128.load(bucket, 16);
    const c = v128.load(bucket, 32);
    const d = v128.load(bucket, COUNTS_AT);
    const frontLow = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
    const backLow = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
    const frontHigh = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
    const backHigh = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
    // All four are written. The used slots come first, so the next bucket overwrites the rest.
    v128.store(out, v128.shuffle<i64>(frontLow, backLow, 0, 2));
    v128.store(out, v128.shuffle<i64>(frontLow, backLow, 1, 3), 16);
    v128.store(out, v128.shuffle<i64>(frontHigh, backHigh, 0, 2), 32);
    v128.store(out, v128.shuffle<i64>(frontHigh, backHigh, 1, 3), 48);
    out += BUCKET_BYTES - <usize>popcnt(unusedLanes(bucket, unused)) * VECTOR_BYTES;
  }
  return out;
}

// @inline
function itemLength(item: usize): usize {
  return <usize>ctz(matchesAt(item, v128.load(FILLERS)) | (1 << (<u32>MAX_KEY_BYTES)));
}

function grow(): void {
  const count = 1 << depth++;
  const old = directory;
  const pages = allocatePages(count);
  directory = allocate(POSITION_BYTES << depth);
  for (let index = 0; index < count; index++) {
    const page = positionAt(old, index);
    const end = listItems(page);
    setPosition(directory, 2 * index, blank(page));
    setPosition(directory, 2 * index + 1, blank(pages + <usize>index * PAGE_BYTES));
    for (let item = sparePage; item < end; item += VECTOR_BYTES) {
      const hash = hashText(item, itemLength(item));
      let bucket = bucketIn(positionAt(directory, hash >> (HASH_BITS - depth)), <usize>hash * BUCKET_BYTES);
      while (!place(bucket, v128.load(item))) bucket = bucketAfter(bucket);
    }
  }
}

export function forEachShortKey(shard: i32, visit: (start: usize, length: usize, count: u32) => void): void {
  const pagesBits = depth - SHARD_BITS;
  for (let index = shard << pagesBits; size != 0 && index < (shard + 1) << pagesBits; index++) {
    for (let item = sparePage, end = listItems(positionAt(directory, index)); item < end; item += VECTOR_BYTES) {
      visit(item, itemLength(item), load<u32>(item, MAX_KEY_BYTES));
    }
  }
}
