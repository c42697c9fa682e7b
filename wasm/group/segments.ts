// Encodes groups and distinct values as segments, and merges segments into them. docs/delta-format.md has the bytes.
import { Aggregate } from '../aggregate/aggregate';
import { SegmentKind, SPAN_BYTES } from '../core/abi';
import { beginBatch } from '../core/batch';
import { sameBytes } from '../core/bytes';
import { rewindScratch, scratchArray, scratchPosition } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endAt, endOf, lengthOf, setSpan, span, startOf } from '../core/span';
import {
  beginOutput,
  beginReading,
  beginWrite,
  endWrite,
  hasMore,
  readCount,
  readLength,
  readPosition,
  readText,
  readVarint,
  writeText,
  writeVarint,
} from '../delta/stream';
import {
  addCount,
  countOf,
  firstChunk,
  firstEntry,
  HashTable,
  KEY_AT,
  keyLengthOf,
  keyOf,
  nextEntry,
} from '../hash/hash-table';
import { findEntries } from '../hash/probe';
import { distinctSetOf, mergeMembers } from './distinct';
import { Grouping } from './grouping';
import { writeBufferedShard } from './member-buffer';
import { beginMembers, encodedMemberBytes, lastSeparator, memberOf, putMember, readMembers, SAME_KEY } from './members';
import { forEachShortKey } from './short-keys';

const MERGED_ROWS = 256;
const ENCODED_ENTRIES = memory.data(MERGED_ROWS * <i32>POSITION_BYTES, 4);

export function encodeGroups(grouping: Grouping, fromShard: i32, toShard: i32, kind: SegmentKind): void {
  const table = grouping.table;
  beginOutput();
  for (let shard = fromShard; shard < toShard; shard++) {
    for (let chunk = firstChunk(table, shard); chunk !== null; chunk = chunk!.next) {
      for (let entry = firstEntry(table, chunk); entry < chunk.used;) {
        let rows = 0;
        for (; rows < MERGED_ROWS && entry < chunk.used; entry = nextEntry(table, entry))
          setPosition(ENCODED_ENTRIES, rows++, entry);
        prefetchStates(grouping, ENCODED_ENTRIES, rows);
        for (let row = 0; row < rows; row++) encodeEntry(grouping, positionAt(ENCODED_ENTRIES, row), kind);
      }
    }
    forEachShortKey(shard, encodeShortKey);
  }
}

function prefetchStates(grouping: Grouping, entries: usize, rows: i32): void {
  for (let aggregate = grouping.aggregates; aggregate !== null; aggregate = aggregate!.next) {
    if (aggregate.prefetch !== null) aggregate.prefetch!(aggregate, entries, rows);
  }
}

/** It may be called between the steps of a batch, so it leaves scratch memory as it was. */
// @inline
export function encodeEntry(grouping: Grouping, entry: usize, kind: SegmentKind): void {
  const position = scratchPosition();
  writeText(entry + KEY_AT, keyLengthOf(entry));
  writeVarint(countOf(entry));
  for (let aggregate = grouping.aggregates; aggregate !== null; aggregate = aggregate!.next) {
    if (aggregate.distinct == 0 || kind != SegmentKind.Partial) aggregate.encode(aggregate, entry - aggregate.offset);
  }
  rewindScratch(position);
}

function encodeShortKey(start: usize, length: usize, count: u32): void {
  writeText(start, length);
  writeVarint(count);
}

export function mergeGroups(grouping: Grouping, start: usize, end: usize, kind: SegmentKind): void {
  for (let next = start; next < end;) {
    beginBatch(0);
    const keys = scratchArray(MERGED_ROWS, SPAN_BYTES);
    const entries = scratchArray(MERGED_ROWS, POSITION_BYTES);
    beginReading(next, end);
    const rows = listKeys(grouping, keys, kind);
    next = readPosition();
    findEntries(grouping.table, keys, rows, entries, 0);
    prefetchStates(grouping, entries, rows);
    for (let row = 0; row < rows; row++) {
      const entry = positionAt(entries, row);
      beginReading(endAt(keys, row), end);
      addCount(entry, readCount());
      for (let aggregate = grouping.aggregates; aggregate !== null; aggregate = aggregate!.next) {
        if (aggregate.distinct == 0 || kind == SegmentKind.Deduplicated)
          aggregate.merge(aggregate, entry - aggregate.offset);
        else if (kind == SegmentKind.InlineValues) mergeInlineValues(grouping, aggregate, entry);
      }
    }
  }
}

/** The keys of the next entries become a column, so that they are looked up together. */
function listKeys(grouping: Grouping, keys: usize, kind: SegmentKind): i32 {
  let rows = 0;
  for (; rows < MERGED_ROWS && hasMore(); rows++) {
    setSpan(keys, rows, readText());
    readVarint();
    for (let aggregate = grouping.aggregates; aggregate !== null; aggregate = aggregate!.next) {
      if (aggregate.distinct == 0 || kind == SegmentKind.Deduplicated) aggregate.skip(aggregate);
      else if (kind == SegmentKind.InlineValues) for (let left = readLength(); left > 0; left--) readText();
    }
  }
  return rows;
}

function mergeInlineValues(grouping: Grouping, aggregate: Aggregate, entry: usize): void {
  for (let left = readLength(); left > 0;) {
    const position = scratchPosition();
    const members = scratchArray(MERGED_ROWS, SPAN_BYTES);
    let size = 0;
    for (; size < MERGED_ROWS && left > 0; left--) setSpan(members, size++, memberOf(keyOf(entry), readText()));
    mergeMembers(aggregate, grouping.table, members, size);
    rewindScratch(position);
  }
}

export function encodeDistinct(aggregate: Aggregate, fromShard: i32, toShard: i32): void {
  const set = distinctSetOf(aggregate);
  beginOutput();
  for (let shard = fromShard; shard < toShard; shard++) {
    encodeMembers(set.table, shard);
    writeBufferedShard(set.buffer, shard);
  }
}

function encodeMembers(table: HashTable, shard: i32): void {
  let lastKey = SAME_KEY;
  for (let chunk = firstChunk(table, shard); chunk !== null; chunk = chunk!.next) {
    for (let entry = firstEntry(table, chunk); entry < chunk.used; entry = nextEntry(table, entry)) {
      const member = keyOf(entry);
      const key = span(startOf(member), lastSeparator(member));
      const value = span(endOf(key) + 1, endOf(member));
      const isSame =
        lastKey != SAME_KEY &&
        lengthOf(key) == lengthOf(lastKey) &&
        sameBytes(startOf(key), startOf(lastKey), lengthOf(key));
      endWrite(putMember(beginWrite(encodedMemberBytes(key, value)), isSame ? SAME_KEY : key, value));
      lastKey = key;
    }
  }
}

export function mergeDistinct(grouping: Grouping, aggregate: Aggregate, start: usize, end: usize): void {
  beginMembers();
  for (beginReading(start, end); hasMore();) {
    beginBatch(0);
    const members = scratchArray(MERGED_ROWS, SPAN_BYTES);
    mergeMembers(aggregate, grouping.table, members, readMembers(members, MERGED_ROWS));
  }
}
