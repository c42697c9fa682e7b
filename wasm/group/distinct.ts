// The values of a DISTINCT aggregate. They lie in a table of their own, each after its group's key, so that the values
// of one large group are spread over all the shards. The aggregate takes a value in only where it is known to be new:
// when segments are merged.
import { Aggregate } from '../aggregate/aggregate';
import { KEY_SEPARATOR, SPAN_BYTES, Type } from '../core/abi';
import { Arena, resetArena } from '../core/arena';
import { Batch, newBatch } from '../core/batch';
import { copyOver, find, splat } from '../core/bytes';
import { create, scratch, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt } from '../core/positions';
import { endOf, isNullText, lengthOf, setSpan, setText, span, Span, spanAt, startOf } from '../core/span';
import { vectorOf } from '../core/vector';
import { expect } from '../delta/stream';
import { evaluate, Expression, provide, use } from '../expr/expression';
import {
  addCount,
  clearHashTable,
  countOf,
  HashTable,
  indexBytes,
  KEY_AT,
  keyLengthOf,
  newHashTable,
} from '../hash/hash-table';
import { findEntries } from '../hash/probe';

/** In a member's count: its group's aggregate has taken it in. */
const TAKEN: u64 = 1;

@unmanaged
export class DistinctSet {
  table: HashTable;
  /** Each row's value, as text. */
  value: Expression;
  /** The slot through which the aggregate's argument reads a new value. */
  slot: Expression;
}

export function makeDistinct(aggregate: Aggregate, value: Expression, slot: Expression): void {
  const set = create<DistinctSet>();
  set.table = newHashTable(create<Arena>(), 0);
  set.value = use(value);
  set.slot = slot;
  aggregate.distinct = changetype<usize>(set);
}

// @inline
export function distinctSetOf(aggregate: Aggregate): DistinctSet {
  return changetype<DistinctSet>(aggregate.distinct);
}

// @inline
export function memberOf(entry: usize, value: Span): Span {
  const keyLength = keyLengthOf(entry);
  const member = scratch(keyLength + 1 + lengthOf(value));
  copyOver(member, entry + KEY_AT, keyLength);
  store<u8>(member + keyLength, KEY_SEPARATOR);
  copyOver(member + keyLength + 1, startOf(value), lengthOf(value));
  return span(member, member + keyLength + 1 + lengthOf(value));
}

export function addDistinctValues(set: DistinctSet, entries: usize, batch: Batch): void {
  const values = evaluate(set.value, batch).values;
  const members = scratchArray(batch.rows, SPAN_BYTES);
  let size = 0;
  for (let row = 0; row < batch.rows; row++) {
    const value = spanAt(values, row);
    if (!isNullText(value)) setSpan(members, size++, memberOf(positionAt(entries, row), value));
  }
  findEntries(set.table, members, size, scratchArray(size, POSITION_BYTES), 0);
}

/** Adds members to the set, and has the aggregate take in those that are new. Overwrites `members`. */
export function mergeMembers(aggregate: Aggregate, groups: HashTable, members: usize, size: i32): void {
  const set = distinctSetOf(aggregate);
  const entries = scratchArray(size, POSITION_BYTES);
  const values = scratchArray(size, SPAN_BYTES);
  findEntries(set.table, members, size, entries, 0);
  let fresh = 0;
  for (let index = 0; index < size; index++) {
    const entry = positionAt(entries, index);
    if (countOf(entry) == TAKEN) continue;
    addCount(entry, TAKEN);
    const member = spanAt(members, index);
    const separator = lastSeparator(member);
    setText(members, fresh, startOf(member), separator);
    setText(values, fresh++, separator + 1, endOf(member));
  }
  if (fresh == 0) return;
  findEntries(groups, members, fresh, entries, 0);
  const batch = newBatch(fresh);
  provide(batch, set.slot, vectorOf(Type.Text, values));
  aggregate.update(aggregate, evaluate(aggregate.argument, batch), entries, batch);
}

// @inline
function lastSeparator(member: Span): usize {
  const separators = splat(KEY_SEPARATOR);
  let last = endOf(member);
  for (
    let at = find(startOf(member), last, separators);
    at < endOf(member);
    at = find(at + 1, endOf(member), separators)
  ) {
    last = at;
  }
  expect(last < endOf(member));
  return last;
}

export function distinctCount(aggregate: Aggregate): u32 {
  return distinctSetOf(aggregate).table.size;
}

export function distinctBytes(aggregate: Aggregate): u64 {
  const table = distinctSetOf(aggregate).table;
  return table.arena.usedBytes + indexBytes(table);
}

/** Frees the values, and keeps what the aggregate has taken in. */
export function clearDistinct(aggregate: Aggregate): void {
  const table = distinctSetOf(aggregate).table;
  clearHashTable(table);
  resetArena(table.arena);
}
