// The rows of a result: all of them, or the top k. Rows whose sort keys are equal stay in their order of arrival.
import { allocateIn, Arena, resetArena } from '../core/arena';
import { Batch, selectRows } from '../core/batch';
import { compareBytes, copyOver } from '../core/bytes';
import { allocate, checkedSize, create, release, scratchArray } from '../core/memory';
import { endAt, endOf, lengthOf, span, Span, spanAt, startAt, startOf } from '../core/span';
import { setTruth, TRUE, truthOf } from '../core/vector';
import { beginOutput, writeText } from '../delta/stream';
import { argumentAt, evaluate, evaluateEncoded, Expression, use } from '../expr/expression';
import { ITEM_BYTES, RECORD_KEY_AT, recordKeyLength, recordOf, setRecord, sortItems } from './sort';

const MIN_CANDIDATES: u32 = 1024;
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
  /** Rows that were offered, kept or not. */
  offered: u64;
}

export function addRowSet(key: Expression, value: Expression): RowSet {
  const set = create<RowSet>();
  set.key = key;
  key.shared = true;
  set.value = use(value);
  if (key.argumentCount > 0) use(argumentAt(key, 0));
  shareReporting(key);
  shareReporting(value);
  set.arena = create<Arena>();
  set.spareArena = create<Arena>();
  set.limit = NO_LIMIT;
  return set;
}

function shareReporting(parts: Expression): void {
  for (let index = 0; index < parts.argumentCount; index++) {
    if (argumentAt(parts, index).reports) use(argumentAt(parts, index));
  }
}

/** Empties the set. */
export function beginRows(set: RowSet, limit: u32): void {
  resetArena(set.arena);
  set.size = 0;
  set.cutoff = 0;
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
  return set.arena.usedBytes + <u64>set.size * 2 * ITEM_BYTES;
}

export function addRows(set: RowSet, offered: Batch): void {
  set.offered += offered.rows;
  const isOrdered = set.key.argumentCount > 0;
  // Which rows are turned away depends on the split, and the count of invalid values must not.
  if (set.limit != NO_LIMIT) {
    evaluateReporting(set.key, offered);
    evaluateReporting(set.value, offered);
  }
  if (set.limit == 0 || (!isOrdered && set.size >= set.limit)) return;
  let batch = offered;
  if (set.cutoff != 0) batch = beforeCutoff(set, argumentAt(set.key, 0), batch);
  if (set.cutoff != 0 && batch.rows > 0) batch = beforeCutoff(set, set.key, batch);
  if (batch.rows == 0) return;

  const keys = evaluate(set.key, batch).values;
  const values = evaluate(set.value, batch).values;
  reserve(set, set.size + batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    setRecord(itemAt(set, set.size++), newRecord(set.arena, spanAt(keys, row), spanAt(values, row)));
  }
  if (isOrdered && <u64>set.size >= max<u64>(2 * <u64>set.limit, MIN_CANDIDATES)) keepFirst(set);
}

function evaluateReporting(parts: Expression, batch: Batch): void {
  for (let index = 0; index < parts.argumentCount; index++) {
    if (argumentAt(parts, index).reports) evaluateEncoded(argumentAt(parts, index), batch);
  }
}

/** The rows that the key, or its first part, does not put after the cutoff. */
function beforeCutoff(set: RowSet, key: Expression, batch: Batch): Batch {
  const keys = evaluate(key, batch).values;
  const truths = scratchArray(batch.rows, 1);
  const cutoffLength = recordKeyLength(set.cutoff);
  for (let row = 0; row < batch.rows; row++) {
    const length = min(endAt(keys, row) - startAt(keys, row), cutoffLength);
    setTruth(truths, row, truthOf(compareBytes(startAt(keys, row), length, set.cutoff + RECORD_KEY_AT, length) <= 0));
  }
  return selectRows(batch, truths, TRUE);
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
  if (set.key.argumentCount > 0) sortItems(set.items, itemAt(set, set.size), set.spareItems);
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

/** Encodes some of the sorted rows. */
export function encodeRows(set: RowSet, from: u32, to: u32): void {
  beginOutput();
  for (let index = from; index < to; index++) {
    const record = recordOf(itemAt(set, index));
    writeText(record + RECORD_KEY_AT, recordKeyLength(record));
    writeText(startOf(recordValue(record)), lengthOf(recordValue(record)));
  }
}
