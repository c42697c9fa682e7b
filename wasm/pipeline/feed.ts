// The adds of a job module's accumulators, which JavaScript writes into fields itself, in place of a scanner.
// The grouping's first aggregate is a sum of doubles.
import { addAmount, DoubleSum } from '../aggregate/double-sum';
import { SegmentKind, SHARD_COUNT } from '../core/abi';
import { beginBatch } from '../core/batch';
import { Field } from '../core/field';
import { scratchArray } from '../core/memory';
import { positionAt } from '../core/positions';
import { beginOutput } from '../delta/stream';
import { Grouping, groupRows } from '../group/grouping';
import { encodeEntry } from '../group/segments';
import { clearShortKeys, countShortKeys, forEachShortKey, takesShortKeys } from '../group/short-keys';
import { ITEM_BYTES, recordOf, setRecord, sortItems } from '../group/sort';
import { hashText } from '../hash/hash';
import { addCount, firstChunk, firstEntry, insertEntry, KEY_LENGTH_AT, nextEntry } from '../hash/hash-table';

/** Each row's entry in the last batch. */
let fedEntries: usize = 0;
let settling: Grouping | null = null;

/** `allOnes`: every amount is 1. Such rows may wait among the short keys until `settleFed`. */
export function groupFed(grouping: Grouping, keys: Field, rows: i32, allOnes: bool): void {
  const left = allOnes && takesShortKeys(grouping.table.size) ? countShortKeys(keys.values, rows, keys.values) : rows;
  fedEntries = groupRows(grouping, beginBatch(left));
}

export function settleFed(grouping: Grouping): void {
  settling = grouping;
  for (let shard = 0; shard < SHARD_COUNT; shard++) forEachShortKey(shard, addOnes);
  clearShortKeys();
}

function addOnes(start: usize, length: usize, count: u32): void {
  const entry = insertEntry(settling!.table, hashText(start, length), start, length);
  addCount(entry, count);
  addToEntry(settling!, entry, count);
}

function addToEntry(grouping: Grouping, entry: usize, amount: f64): void {
  addAmount(changetype<DoubleSum>(entry - grouping.aggregates!.offset), amount, grouping.arena);
}

/** Adds to a row that was just grouped, without counting it: a number too long for one double. */
export function addToFedRow(grouping: Grouping, row: i32, amount: f64): void {
  addToEntry(grouping, positionAt(fedEntries, row), amount);
}

/** Encodes every group in order of key, so that equal groupings have equal bytes. */
export function encodeGroupsByKey(grouping: Grouping): void {
  const table = grouping.table;
  beginBatch(0);
  const items = scratchArray(2 * table.size, ITEM_BYTES);
  let end = items;
  for (let shard = 0; shard < SHARD_COUNT; shard++) {
    for (let chunk = firstChunk(table, shard); chunk !== null; chunk = chunk!.next) {
      for (let entry = firstEntry(table, chunk); entry < chunk.used; entry = nextEntry(table, entry)) {
        setRecord(end, entry + KEY_LENGTH_AT);
        end += ITEM_BYTES;
      }
    }
  }
  sortItems(items, end, end);
  beginOutput();
  for (let item = items; item < end; item += ITEM_BYTES)
    encodeEntry(grouping, recordOf(item) - KEY_LENGTH_AT, SegmentKind.Partial);
}
