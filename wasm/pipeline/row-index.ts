// An index of encoded rows by their keys: the build side of a hash join. The rows stay where they are, and their number
// is known, so the index never grows and copies no key. Each bucket is a chain of rows in their stored order.
//
// Keys that are whole numbers within a narrow range, as ids are, are dense: each has a bucket of its own, and needs no
// hash and no comparison.
import { KEY_SEPARATOR, SPAN_BYTES } from '../core/abi';
import { byteAt, isDigit, ZERO } from '../core/ascii';
import { find, keepPrefetched, sameBytes, splat } from '../core/bytes';
import { WORD_DIGITS } from '../core/decimal';
import { allocate, allocateZeroed, checkedSize, create } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endOf, lengthOf, setSpan, span, Span, spanAt, startOf } from '../core/span';
import { wordAt } from '../core/vector';
import { beginReading, hasMore, readText } from '../delta/stream';
import { hashTexts } from '../hash/hash';
import { CHUNK_ROWS } from '../hash/probe';

const NO_ROW: usize = 0;
const NO_NUMBER: i64 = -1;
/** The most buckets for each row that dense keys may take. Up to a few megabytes they may take more, as after a filter. */
const MAX_SPARSENESS: i64 = 4;
const SMALL_INDEX_SPARSENESS: i64 = 256;
const SMALL_INDEX_BUCKETS: i64 = 1 << 21;

@unmanaged
class StoredRow {
  /** Or, of a dense key, its bucket's number. */
  hash: u32;
  next: usize;
  /** Its tuple, which starts with the key. */
  start: usize;
  keyEnd: usize;
  end: usize;
}

@unmanaged
export class RowIndex {
  /** The first row of each bucket. */
  buckets: usize;
  mask: u32;
  isDense: bool;
  /** Of the keys, while all are whole numbers. Otherwise the least is NO_NUMBER. */
  least: i64;
  greatest: i64;
  /** Between a tuple's key and its values. */
  separatorBytes: usize;
}

const ROW_BYTES = offsetof<StoredRow>();
/** Rows are indexed a step at a time, because V8 optimises a function only between its calls. */
const STEP_BYTES = <usize>CHUNK_ROWS * ROW_BYTES;
const KEYS = memory.data(CHUNK_ROWS * <i32>SPAN_BYTES, 16);
const HASHES = memory.data(CHUNK_ROWS * <i32>POSITION_BYTES, 16);

// @inline
function rowAt(address: usize): StoredRow {
  return changetype<StoredRow>(address);
}

// @inline
function keyOf(row: StoredRow): Span {
  return span(row.start, row.keyEnd);
}

// @inline
function bucketOf(index: RowIndex, hash: u32): usize {
  return index.buckets + <usize>(hash & index.mask) * POSITION_BYTES;
}

/** Only of the one text that a whole number has. */
// @inline
function numberOf(text: Span): i64 {
  const length = lengthOf(text);
  let isNumber = length - 1 < <usize>WORD_DIGITS && (byteAt(startOf(text)) != ZERO || length == 1);
  let number: i64 = 0;
  for (let at = startOf(text); isNumber && at < endOf(text); at++) {
    isNumber = isDigit(byteAt(at));
    number = number * 10 + <i64>(byteAt(at) - ZERO);
  }
  return isNumber ? number : NO_NUMBER;
}

/** The first so many parts of each row are its key. */
export function indexRows(start: usize, end: usize, keyParts: i32): RowIndex {
  let count: u32 = 0;
  for (beginReading(start, end); hasMore();) count += skipRows();
  const rows = allocate(checkedSize(<u64>count * ROW_BYTES));
  const rowsEnd = rows + <usize>count * ROW_BYTES;
  const index = create<RowIndex>();
  index.separatorBytes = usize(keyParts > 0);
  index.least = count > 0 ? i64.MAX_VALUE : NO_NUMBER;
  beginReading(start, end);
  for (let at = rows; at < rowsEnd; at += STEP_BYTES) readRows(index, at, min(rowsEnd, at + STEP_BYTES), keyParts);

  const range = index.greatest - index.least + 1;
  const maxRange = max(MAX_SPARSENESS * <i64>count, min(SMALL_INDEX_SPARSENESS * <i64>count, SMALL_INDEX_BUCKETS));
  index.isDense = index.least != NO_NUMBER && range <= maxRange;
  const bucketCount = index.isDense ? <u32>range : (<u32>1) << (32 - clz(count));
  index.mask = index.isDense ? u32.MAX_VALUE : bucketCount - 1;
  index.buckets = allocateZeroed(checkedSize(<u64>bucketCount * POSITION_BYTES));
  for (let at = rowsEnd; at > rows;) {
    const from = at - min(STEP_BYTES, at - rows);
    if (index.isDense) numberRows(index, from, at);
    else hashRows(from, at);
    linkRows(index, from, at);
    at = from;
  }
  return index;
}

/** Passes over some rows, and returns how many. */
function skipRows(): u32 {
  let count: u32 = 0;
  for (; count < <u32>CHUNK_ROWS && hasMore(); count++) {
    readText();
    readText();
  }
  return count;
}

function readRows(index: RowIndex, from: usize, to: usize, keyParts: i32): void {
  const separators = splat(KEY_SEPARATOR);
  for (let at = from; at < to; at += ROW_BYTES) {
    readText();
    const tuple = readText();
    let keyEnd = startOf(tuple);
    for (let part = 0; part < keyParts; part++) keyEnd = find(keyEnd + usize(part > 0), endOf(tuple), separators);
    const row = rowAt(at);
    row.start = startOf(tuple);
    row.keyEnd = keyEnd;
    row.end = endOf(tuple);
    if (index.least == NO_NUMBER) continue;
    const number = numberOf(keyOf(row));
    index.least = min(index.least, number);
    index.greatest = max(index.greatest, number);
    row.hash = <u32>number;
  }
}

/** Each row's `hash` has the low bits of its number so far. */
function numberRows(index: RowIndex, from: usize, to: usize): void {
  for (let at = from; at < to; at += ROW_BYTES) rowAt(at).hash -= <u32>index.least;
}

function hashRows(from: usize, to: usize): void {
  const count = <i32>((to - from) / ROW_BYTES);
  for (let key = 0; key < count; key++) setSpan(KEYS, key, keyOf(rowAt(from + <usize>key * ROW_BYTES)));
  hashTexts(KEYS, count, HASHES);
  for (let key = 0; key < count; key++) rowAt(from + <usize>key * ROW_BYTES).hash = <u32>positionAt(HASHES, key);
}

/** From the last row to the first, each at the head of its chain. */
function linkRows(index: RowIndex, from: usize, to: usize): void {
  for (let at = to; at > from;) {
    at -= ROW_BYTES;
    const bucket = bucketOf(index, rowAt(at).hash);
    rowAt(at).next = <usize>load<u32>(bucket);
    store<u32>(bucket, at);
  }
}

// The two functions that find rows write the first row with each key, or 0. Each of their steps has a loop of its own,
// so that its waits for memory overlap.

/** For a dense index, and unboxed words with no scale. A null finds nothing. */
export function findRowsOfNumbers(index: RowIndex, words: usize, count: i32, found: usize): void {
  const least = index.least;
  const last = <u64>(index.greatest - least);
  const buckets = index.buckets;
  for (let key = 0; key < count; key++) {
    const place = <u64>(wordAt(words, key) - least);
    const row = positionAt(buckets, <i32>select<u64>(place, 0, place <= last));
    setPosition(found, key, select<usize>(row, NO_ROW, place <= last));
  }
  prefetchRows(found, count);
}

export function findRowsOfTexts(index: RowIndex, keys: usize, count: i32, found: usize): void {
  for (let done = 0; done < count; done += CHUNK_ROWS) {
    const some = min(CHUNK_ROWS, count - done);
    const texts = keys + <usize>done * SPAN_BYTES;
    const rows = found + <usize>done * POSITION_BYTES;
    if (index.isDense) findRowsOfNumbers(index, numbersOf(texts, some), some, rows);
    else findRowsByHash(index, texts, some, rows);
  }
}

function numbersOf(texts: usize, count: i32): usize {
  for (let key = 0; key < count; key++) setSpan(KEYS, key, <u64>numberOf(spanAt(texts, key)));
  return KEYS;
}

function findRowsByHash(index: RowIndex, keys: usize, count: i32, found: usize): void {
  hashTexts(keys, count, HASHES);
  for (let key = 0; key < count; key++) {
    setPosition(found, key, <usize>load<u32>(bucketOf(index, <u32>positionAt(HASHES, key))));
  }
  prefetchRows(found, count);
  for (let key = 0; key < count; key++) {
    setPosition(found, key, rowWithKey(positionAt(found, key), <u32>positionAt(HASHES, key), spanAt(keys, key)));
  }
}

/** Each row, and then its tuple and the row after it. For no row, it loads from the start of memory. */
function prefetchRows(rows: usize, count: i32): void {
  let touched: u32 = 0;
  for (let key = 0; key < count; key++)
    touched ^= rowAt(positionAt(rows, key)).hash ^ (<u32>rowAt(positionAt(rows, key)).end);
  for (let key = 0; key < count; key++) {
    const row = positionAt(rows, key);
    const tuple = select<usize>(rowAt(row).start, 0, row != NO_ROW);
    touched ^= (<u32>load<u8>(tuple)) ^ rowAt(select<usize>(rowAt(row).next, 0, row != NO_ROW)).hash;
  }
  keepPrefetched(touched);
}

// @inline
function rowWithKey(from: usize, hash: u32, key: Span): usize {
  let row = from;
  while (row != NO_ROW && !(rowAt(row).hash == hash && hasKey(rowAt(row), key))) row = rowAt(row).next;
  return row;
}

// @inline
function hasKey(row: StoredRow, key: Span): bool {
  return row.keyEnd - row.start == lengthOf(key) && sameBytes(row.start, startOf(key), lengthOf(key));
}

/** Or 0. */
// @inline
export function nextRowWithKey(index: RowIndex, row: usize): usize {
  return index.isDense ? rowAt(row).next : rowWithKey(rowAt(row).next, rowAt(row).hash, keyOf(rowAt(row)));
}

/** A tuple of what follows the row's key. */
// @inline
export function valuesOf(index: RowIndex, row: usize): Span {
  return span(min(rowAt(row).keyEnd + index.separatorBytes, rowAt(row).end), rowAt(row).end);
}
