// The values of a DISTINCT aggregate. They lie in a table of their own, each after its group's key, so that the values
// of one large group are spread over all the shards. The aggregate takes a value in only where it is known to be new:
// when segments are merged.
//
// A scan's table only makes its delta smaller. While few values repeat, it would cost far more than it saves, so the
// values go to a buffer instead. Those of one shard still go to the table, as a sample that shows when repeats set in.
import { Aggregate } from '../aggregate/aggregate';
import { SHARD_COUNT, SPAN_BYTES, Type } from '../core/abi';
import { Arena, resetArena } from '../core/arena';
import { Batch, newBatch } from '../core/batch';
import { create, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endOf, isNullText, setSpan, setText, spanAt, startOf } from '../core/span';
import { vectorOf } from '../core/vector';
import { evaluate, Expression, provide, use } from '../expr/expression';
import { hashTexts } from '../hash/hash';
import {
  addCount,
  clearHashTable,
  countOf,
  HashTable,
  indexBytes,
  keyOf,
  newHashTable,
  shardOfHash,
} from '../hash/hash-table';
import { findEntries } from '../hash/probe';
import { bufferMember, clearMemberBuffer, MemberBuffer, moveMembersTo, newMemberBuffer } from './member-buffer';
import { lastSeparator, memberOf } from './members';

/** In a member's count: its group's aggregate has taken it in. */
const TAKEN: u64 = 1;
/** A table of so many members is about to leave the processor's caches. */
const TRIAL_MEMBERS: u32 = 16384;
/** The shares of the values that are distinct, above which buffering starts and below which it ends. */
const SHARE_TO_BUFFER = 0.9;
const SHARE_TO_INDEX = 0.6;
const SAMPLED_SHARD = 0;

enum Mode {
  Trial,
  Buffering,
  Indexing,
}

@unmanaged
export class DistinctSet {
  table: HashTable;
  buffer: MemberBuffer;
  mode: Mode;
  /** How many values a scan has added, and the table's size when buffering started. */
  added: u64;
  sizeBeforeBuffering: u32;
  /** Each row's value, as text. */
  value: Expression;
  /** The slot through which the aggregate's argument reads a new value. */
  slot: Expression;
}

export function makeDistinct(aggregate: Aggregate, value: Expression, slot: Expression): void {
  const set = create<DistinctSet>();
  set.table = newHashTable(create<Arena>(), 0);
  set.buffer = newMemberBuffer();
  set.value = use(value);
  set.slot = slot;
  aggregate.distinct = changetype<usize>(set);
}

// @inline
export function distinctSetOf(aggregate: Aggregate): DistinctSet {
  return changetype<DistinctSet>(aggregate.distinct);
}

export function addDistinctValues(set: DistinctSet, entries: usize, batch: Batch): void {
  const values = evaluate(set.value, batch).values;
  const members = scratchArray(batch.rows, SPAN_BYTES);
  const rows = scratchArray(batch.rows, POSITION_BYTES);
  let size = 0;
  for (let row = 0; row < batch.rows; row++) {
    const value = spanAt(values, row);
    if (isNullText(value)) continue;
    setPosition(rows, size, row);
    setSpan(members, size++, memberOf(keyOf(positionAt(entries, row)), value));
  }
  set.added += size;
  if (set.mode == Mode.Buffering) size = bufferUnsampled(set.buffer, members, rows, size, entries, values);
  findEntries(set.table, members, size, scratchArray(size, POSITION_BYTES), 0);
  chooseMode(set);
}

/** Leaves the sampled members in `members`, and returns how many they are. */
function bufferUnsampled(
  buffer: MemberBuffer,
  members: usize,
  rows: usize,
  size: i32,
  entries: usize,
  values: usize,
): i32 {
  const hashes = scratchArray(size, POSITION_BYTES);
  hashTexts(members, size, hashes);
  let sampled = 0;
  for (let index = 0; index < size; index++) {
    const shard = shardOfHash(<u32>positionAt(hashes, index));
    const row = <i32>positionAt(rows, index);
    if (shard == SAMPLED_SHARD) setSpan(members, sampled++, spanAt(members, index));
    else bufferMember(buffer, shard, positionAt(entries, row), spanAt(values, row));
  }
  return sampled;
}

function chooseMode(set: DistinctSet): void {
  const size = set.table.size;
  if (set.mode == Mode.Trial && size >= TRIAL_MEMBERS) {
    set.mode = <f64>size > SHARE_TO_BUFFER * <f64>set.added ? Mode.Buffering : Mode.Indexing;
    set.sizeBeforeBuffering = size;
  } else if (set.mode == Mode.Buffering) {
    const estimate = <f64>set.sizeBeforeBuffering + <f64>(size - set.sizeBeforeBuffering) * SHARD_COUNT;
    if (estimate >= SHARE_TO_INDEX * <f64>set.added) return;
    moveMembersTo(set.table, set.buffer);
    set.mode = Mode.Indexing;
  }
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

/** Without the buffered values, which there are only beside a large table. */
export function distinctCount(aggregate: Aggregate): u32 {
  return distinctSetOf(aggregate).table.size;
}

export function distinctBytes(aggregate: Aggregate): u64 {
  const set = distinctSetOf(aggregate);
  return set.table.arena.usedBytes + indexBytes(set.table) + set.buffer.arena.usedBytes;
}

/** Frees the values, and keeps what the aggregate has taken in. */
export function clearDistinct(aggregate: Aggregate): void {
  const set = distinctSetOf(aggregate);
  clearHashTable(set.table);
  resetArena(set.table.arena);
  clearMemberBuffer(set.buffer);
  set.mode = Mode.Trial;
  set.added = 0;
}
