// Steps through the entries of a column below a list, map or struct: two levels each, and a value unless it is null.
import { allocate, create } from '../../core/memory';
import { POSITION_BYTES, positionAt } from '../../core/positions';
import { setSpan, span, spanAt } from '../../core/span';
import { WORD_BYTES } from '../../core/vector';
import { Damage, PAGE_PADDING, PARQUET_BATCH_ROWS } from './abi';
import { fillIntegers, largestInteger } from './bit-packing';
import { PageBuffer, reserve } from './buffer';
import { dictionarySizeOf, LeafColumn, nextPage, openPage, readItems } from './column';
import { damaged, enterColumn } from './damage';
import { HybridDecoder, readHybrid } from './hybrid';
import { appendText, appendValue, JsonWriter } from './json-writer';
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
  /** The JSON of each dictionary entry that has been met, as offsets into `entryJson`, or else 0. */
  entrySpans: PageBuffer;
  entryJson: JsonWriter;
  hasEntrySpans: bool;
}

export function newLeafCursor(column: LeafColumn): LeafCursor {
  const cursor = create<LeafCursor>();
  cursor.column = column;
  cursor.repetitions = allocate(POSITION_BYTES * PARQUET_BATCH_ROWS + PAGE_PADDING);
  cursor.definitions = allocate(POSITION_BYTES * PARQUET_BATCH_ROWS + PAGE_PADDING);
  cursor.entrySpans = create<PageBuffer>();
  cursor.entryJson = create<JsonWriter>();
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

export function rewindLeafCursor(cursor: LeafCursor): void {
  cursor.pageEntries = cursor.count = cursor.index = 0;
  cursor.hasEntrySpans = false;
}

/** Takes an entry that has a value, and writes that. An entry of the dictionary is put into JSON once. */
export function takeValue(cursor: LeafCursor, writer: JsonWriter): void {
  const column = cursor.column;
  const index = cursor.itemIndex++;
  cursor.index++;
  if (!usesDictionary(column.header.encoding)) {
    appendValue(writer, column, cursor.items + itemBytesOf(column.values.physical) * index);
    return;
  }
  const code = <i32>positionAt(cursor.items, index);
  const known = cursor.hasEntrySpans ? spanAt(cursor.entrySpans.start, code) : 0;
  const base = cursor.entryJson.start;
  if (known != 0) appendText(writer, known + span(base, base));
  else writeNewEntry(cursor, code, writer);
}

function writeNewEntry(cursor: LeafCursor, code: i32, writer: JsonWriter): void {
  const column = cursor.column;
  const json = cursor.entryJson;
  if (!cursor.hasEntrySpans) {
    const bytes = u64(dictionarySizeOf(column)) * WORD_BYTES;
    memory.fill(reserve(cursor.entrySpans, bytes), 0, <usize>bytes);
    json.length = 0;
    cursor.hasEntrySpans = true;
  }
  const start = json.length;
  const isValid = appendValue(json, column, column.entries + itemBytesOf(column.values.physical) * code);
  appendText(writer, span(json.start + start, json.start + json.length));
  if (isValid) setSpan(cursor.entrySpans.start, code, span(start, json.length));
  else json.length = start;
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
