// The rows of a result: all of them, or the top k. Rows whose sort keys are equal stay in their order of arrival.
import { allocateIn, Arena, resetArena } from '../core/arena';
import { Batch, selectRows } from '../core/batch';
import { compareBytes, copyOver } from '../core/bytes';
import { Chunk, ChunkList, chunkWithRoom, contentOf } from '../core/chunks';
import { allocate, checkedSize, create, release, scratchArray } from '../core/memory';
import { endAt, endOf, lengthOf, span, Span, spanAt, startAt, startOf } from '../core/span';
import { setTruth, TRUE, truthOf } from '../core/vector';
import { beginOutput, MAX_VARINT_BYTES, putText, writeBytes, writeText } from '../delta/stream';
import { argumentAt, evaluate, evaluateEncoded, Expression, use } from '../expr/expression';
import { beforeBound, forgetBound, RejectedBound, tightenBound } from './rejected-bound';
import { ITEM_BYTES, RECORD_KEY_AT, recordKeyLength, recordOf, setRecord, sortItems } from './sort';

const MIN_CANDIDATES: u32 = 1024;
/** Rows are encoded so many at a time, or so many chunks of them, so that no buffer has to hold them all. */
const ROWS_PER_PIECE: u32 = 16384;
const CHUNKS_PER_PIECE = 16;
const EMPTY_KEY = 0;
export const NO_LIMIT = u32.MAX_VALUE;

@unmanaged
export class RowSet {
  /** A tuple of sort keys, and a tuple of texts. */
  key: Expression;
  value: Expression;
  limit: u32;
  items: usize;
  spareItems: usize;
  size: u32;
  capacity: u32;
  arena: Arena;
  spareArena: Arena;
  /** Once there are `limit` rows: the record of the last, which turns away nearly every later row by its first key. */
  cutoff: usize;
  bound: RejectedBound;
  /** Rows that were offered, kept or not. */
  offered: u64;
  /** Rows that have no order are kept as they will be encoded, with no items. */
  encoded: ChunkList;
  /** What `encodeMoreRows` takes next. */
  nextIndex: u32;
  nextChunk: Chunk | null;
}

export function addRowSet(key: Expression, value: Expression): RowSet {
  const set = create<RowSet>();
  set.key = key;
  key.shared = true;
  set.value = use(value);
  if (key.argumentCount > 0) {
    // `mayBeKept` evaluates the first sort key and its value apart from the whole key.
    const firstKey = use(argumentAt(key, 0));
    use(argumentAt(firstKey, 0));
  }
  shareReporting(key);
  shareReporting(value);
  set.arena = create<Arena>();
  set.spareArena = create<Arena>();
  set.encoded = create<ChunkList>();
  set.bound = create<RejectedBound>();
  set.limit = NO_LIMIT;
  return set;
}

function shareReporting(parts: Expression): void {
  for (let index = 0; index < parts.argumentCount; index++) {
    if (argumentAt(parts, index).reports) use(reportingPartOf(argumentAt(parts, index)));
  }
}

/** Leaves out what is only made of the part that counts invalid values, such as its text or its sort key. */
function reportingPartOf(expression: Expression): Expression {
  let part = expression;
  while (!part.reportsItself && part.argumentCount == 1) part = argumentAt(part, 0);
  return part;
}

/** Empties the set. */
export function beginRows(set: RowSet, limit: u32): void {
  resetArena(set.arena);
  set.encoded.first = set.encoded.last = null;
  set.size = 0;
  set.cutoff = 0;
  forgetBound(set.bound);
  set.limit = limit;
}

export function rowCount(set: RowSet): u32 {
  return min(set.size, set.limit);
}

/** Returns a count and sets it back to zero. */
export function takeOfferedRows(set: RowSet): f64 {
  const offered = set.offered;
  set.offered = 0;
  return <f64>offered;
}

export function rowSetBytes(set: RowSet): u64 {
  return set.arena.usedBytes + (isOrdered(set) ? <u64>set.size * 2 * ITEM_BYTES : 0);
}

// @inline
function isOrdered(set: RowSet): bool {
  return set.key.argumentCount > 0;
}

export function addRows(set: RowSet, offered: Batch): void {
  set.offered += offered.rows;
  // Which rows are turned away depends on the split, and the count of invalid values must not.
  if (set.limit != NO_LIMIT) {
    evaluateReporting(set.key, offered);
    evaluateReporting(set.value, offered);
  }
  if (set.limit == 0) return;
  if (!isOrdered(set)) return appendRows(set, offered);
  const batch = set.cutoff != 0 ? mayBeKept(set, offered) : offered;
  if (batch.rows == 0) return;

  const keys = evaluate(set.key, batch).values;
  const values = evaluate(set.value, batch).values;
  reserve(set, set.size + batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    setRecord(itemAt(set, set.size++), newRecord(set.arena, spanAt(keys, row), spanAt(values, row)));
  }
  if (<u64>set.size >= max<u64>(2 * <u64>set.limit, MIN_CANDIDATES)) keepFirst(set);
}

/** The rows that do not come after the cutoff, by three tests of rising cost. */
function mayBeKept(set: RowSet, offered: Batch): Batch {
  const firstKey = argumentAt(set.key, 0);
  const withinBound = beforeBound(set.bound, firstKey, offered);
  if (withinBound.rows == 0) return withinBound;
  const kept = beforeCutoff(set, firstKey, withinBound);
  tightenBound(set.bound, firstKey, withinBound, kept);
  const batch = selectRows(withinBound, kept, TRUE);
  return batch.rows > 0 ? selectRows(batch, beforeCutoff(set, set.key, batch), TRUE) : batch;
}

function appendRows(set: RowSet, batch: Batch): void {
  const rows = <i32>min<u32>(batch.rows, set.limit - set.size);
  if (rows == 0) return;
  const values = evaluate(set.value, batch).values;
  for (let row = 0; row < rows; row++) {
    const value = spanAt(values, row);
    const chunk = chunkWithRoom(set.encoded, set.arena, 1 + MAX_VARINT_BYTES + lengthOf(value));
    store<u8>(chunk.used, EMPTY_KEY);
    chunk.used = putText(chunk.used + 1, startOf(value), lengthOf(value));
  }
  set.size += rows;
}

function evaluateReporting(parts: Expression, batch: Batch): void {
  for (let index = 0; index < parts.argumentCount; index++) {
    if (argumentAt(parts, index).reports) evaluateEncoded(reportingPartOf(argumentAt(parts, index)), batch);
  }
}

/** TRUE for the rows that the key, or its first part, does not put after the cutoff. */
function beforeCutoff(set: RowSet, key: Expression, batch: Batch): usize {
  const keys = evaluate(key, batch).values;
  const truths = scratchArray(batch.rows, 1);
  const cutoffLength = recordKeyLength(set.cutoff);
  for (let row = 0; row < batch.rows; row++) {
    const length = min(endAt(keys, row) - startAt(keys, row), cutoffLength);
    setTruth(truths, row, truthOf(compareBytes(startAt(keys, row), length, set.cutoff + RECORD_KEY_AT, length) <= 0));
  }
  return truths;
}

// @inline
function itemAt(set: RowSet, index: u32): usize {
  return set.items + <usize>index * ITEM_BYTES;
}

function reserve(set: RowSet, size: u32): void {
  if (size <= set.capacity) return;
  const oldBytes = <usize>set.capacity * ITEM_BYTES;
  const old = set.items;
  set.capacity = max(size, 2 * set.capacity);
  set.items = allocate(checkedSize(2 * <u64>set.capacity * ITEM_BYTES));
  set.spareItems = itemAt(set, set.capacity);
  memory.copy(set.items, old, <usize>set.size * ITEM_BYTES);
  release(old, 2 * oldBytes);
}

/** The key and the value, each after its length. */
// @inline
function newRecord(arena: Arena, key: Span, value: Span): usize {
  const record = allocateIn(arena, 2 * RECORD_KEY_AT + lengthOf(key) + lengthOf(value));
  writeWithLength(writeWithLength(record, key), value);
  return record;
}

// @inline
function writeWithLength(out: usize, text: Span): usize {
  store<u32>(out, lengthOf(text));
  copyOver(out + RECORD_KEY_AT, startOf(text), lengthOf(text));
  return out + RECORD_KEY_AT + lengthOf(text);
}

// @inline
function recordKey(record: usize): Span {
  return span(record + RECORD_KEY_AT, record + RECORD_KEY_AT + recordKeyLength(record));
}

// @inline
function recordValue(record: usize): Span {
  return recordKey(endOf(recordKey(record)));
}

/** Sorts, and forgets the rows past the limit. */
export function sortRows(set: RowSet): void {
  if (isOrdered(set)) sortItems(set.items, itemAt(set, set.size), set.spareItems);
  set.size = rowCount(set);
}

/** The rows that stay move to the other arena, so that memory follows the limit and not the input. */
function keepFirst(set: RowSet): void {
  sortRows(set);
  const arena = set.spareArena;
  resetArena(arena);
  for (let index: u32 = 0; index < set.size; index++) {
    const record = recordOf(itemAt(set, index));
    setRecord(itemAt(set, index), newRecord(arena, recordKey(record), recordValue(record)));
  }
  set.spareArena = set.arena;
  set.arena = arena;
  set.cutoff = recordOf(itemAt(set, set.size - 1));
}

/** Lets `encodeMoreRows` start at the first of the sorted rows. */
export function rewindRows(set: RowSet): void {
  set.nextIndex = 0;
  set.nextChunk = set.encoded.first;
}

/** The output is empty once there are no more. */
export function encodeMoreRows(set: RowSet): void {
  beginOutput();
  for (let left = CHUNKS_PER_PIECE; left > 0 && set.nextChunk !== null; left--) {
    const chunk = set.nextChunk!;
    writeBytes(contentOf(chunk), chunk.used - contentOf(chunk));
    set.nextChunk = chunk.next;
  }
  if (!isOrdered(set)) return;
  for (const end = min(set.size, set.nextIndex + ROWS_PER_PIECE); set.nextIndex < end; set.nextIndex++) {
    const record = recordOf(itemAt(set, set.nextIndex));
    writeText(record + RECORD_KEY_AT, recordKeyLength(record));
    writeText(startOf(recordValue(record)), lengthOf(recordValue(record)));
  }
}
