// Steps through the entries of a column below a list, map or struct: two levels each, and a value unless it is null.
import { allocate, create } from '../../core/memory';
import { POSITION_BYTES, positionAt } from '../../core/positions';
import { Damage, PAGE_PADDING, PARQUET_BATCH_ROWS } from './abi';
import { fillIntegers, largestInteger } from './bit-packing';
import { LeafColumn, nextPage, openPage, readItems } from './column';
import { damaged, enterColumn } from './damage';
import { HybridDecoder, readHybrid } from './hybrid';
import { itemBytesOf, usesDictionary } from './values';

/** A row may go on from one page into the next, so the host loads such a column's chunk whole. */
@unmanaged
export class LeafCursor {
  column: LeafColumn;
  /** Entries of the page that have not been decoded. */
  pageEntries: i32;
  repetitions: usize;
  definitions: usize;
  count: i32;
  index: i32;
  items: usize;
  itemIndex: i32;
}

export function newLeafCursor(column: LeafColumn): LeafCursor {
  const cursor = create<LeafCursor>();
  cursor.column = column;
  cursor.repetitions = allocate(POSITION_BYTES * PARQUET_BATCH_ROWS + PAGE_PADDING);
  cursor.definitions = allocate(POSITION_BYTES * PARQUET_BATCH_ROWS + PAGE_PADDING);
  return cursor;
}

/** False at the end of the chunk. */
// @inline
export function hasEntry(cursor: LeafCursor): bool {
  return cursor.index < cursor.count || decodeEntries(cursor);
}

/** 0 where a row starts, and at the end of the chunk. */
// @inline
export function repetitionOf(cursor: LeafCursor): u32 {
  return hasEntry(cursor) ? <u32>positionAt(cursor.repetitions, cursor.index) : 0;
}

// @inline
export function definitionOf(cursor: LeafCursor): u32 {
  if (!hasEntry(cursor)) damagedLeaf(cursor, Damage.TooFewValues);
  return <u32>positionAt(cursor.definitions, cursor.index);
}

// @inline
export function skipEntry(cursor: LeafCursor): void {
  const isPresent = definitionOf(cursor) == cursor.column.maxDefinition;
  cursor.itemIndex += <i32>isPresent;
  cursor.index++;
}

/** Takes an entry that has a value, and returns the address of its item. */
// @inline
export function takeItem(cursor: LeafCursor): usize {
  const column = cursor.column;
  const itemBytes = itemBytesOf(column.values.physical);
  const index = cursor.itemIndex++;
  cursor.index++;
  return usesDictionary(column.header.encoding)
    ? column.entries + positionAt(cursor.items, index) * itemBytes
    : cursor.items + <usize>index * itemBytes;
}

export function damagedLeaf(cursor: LeafCursor, damage: Damage): void {
  enterColumn(cursor.column.id);
  damaged(damage);
}

function decodeEntries(cursor: LeafCursor): bool {
  const column = cursor.column;
  enterColumn(column.id);
  if (cursor.pageEntries == 0) {
    if (column.valuesAhead == 0) return false;
    nextPage(column);
    openPage(column);
    cursor.pageEntries = column.header.values;
  }
  const count = min(cursor.pageEntries, PARQUET_BATCH_ROWS);
  decodeLevels(column.repetitions, column.maxRepetition, count, cursor.repetitions);
  decodeLevels(column.definitions, column.maxDefinition, count, cursor.definitions);
  let present = 0;
  for (let index = 0; index < count; index++) {
    present += <i32>(positionAt(cursor.definitions, index) == column.maxDefinition);
  }
  cursor.items = readItems(column, present);
  cursor.pageEntries -= count;
  cursor.count = count;
  cursor.index = cursor.itemIndex = 0;
  return true;
}

function decodeLevels(decoder: HybridDecoder, maxLevel: u32, count: i32, out: usize): void {
  if (maxLevel == 0) return fillIntegers(out, count, 0);
  readHybrid(decoder, count, out);
  if (largestInteger(out, count) > maxLevel) damaged(Damage.Levels);
}
