// A field whose column has one value or null for each row. A batch never runs past the end of such a column's page.
// Nothing is decoded until the field is asked for, and only the rows that are asked for are looked up and converted.
import { Cast, invalid, newCast } from '../../cast/cast';
import { Problem, Type } from '../../core/abi';
import { Arena, copyTextTo, allocateIn, resetArena } from '../../core/arena';
import { Batch } from '../../core/batch';
import { isUnboxed } from '../../core/decimal-words';
import { Field } from '../../core/field';
import { create, rewindScratch, scratchArray, scratchPosition } from '../../core/memory';
import { POSITION_BYTES, positionAt } from '../../core/positions';
import { nullSpan, spanAt } from '../../core/span';
import {
  Dictionary,
  newVector,
  nextDictionaryId,
  NULL_WORD,
  nullVector,
  nullWordOf,
  setTruth,
  setWord,
  UNKNOWN,
  Vector,
  vectorOf,
  WORD_BYTES,
  wordAt,
} from '../../core/vector';
import { Damage, PAGE_PADDING, PARQUET_BATCH_ROWS } from './abi';
import { largestInteger } from './bit-packing';
import { dictionarySizeOf, LeafColumn, openPage, readItems } from './column';
import { convertItems, gatherItems } from './convert';
import { damaged, enterColumn } from './damage';
import { readHybrid, takeRepeated } from './hybrid';
import { takeOutOfRange } from './times';
import { itemBytesOf, storesSpans, usesDictionary } from './values';

/** With fewer rows than this to an entry, work done for each entry would save less than it costs. */
const MIN_ROWS_PER_ENTRY: i64 = 4;

enum DictionaryUse {
  Undecided,
  Kept,
  LookedUp,
}

@unmanaged
export class FlatField {
  next: FlatField | null;
  column: LeafColumn;
  type: Type;
  cast: Cast;
  /** Rows of the page that no batch has had yet. */
  pageRows: i32;
  /** Rows of the page that batches have had, the current one too, and that have not been decoded. */
  undecodedRows: i32;
  /** An item for each row of the root batch, and their definition levels if some are null, or else 0. */
  items: usize;
  levels: usize;
  dictionaryUse: DictionaryUse;
  dictionary: Dictionary;
  arena: Arena;
}

export function newFlatField(field: Field, column: LeafColumn, type: Type): FlatField {
  const flat = create<FlatField>();
  flat.column = column;
  flat.type = type;
  flat.cast = newCast(field, 0);
  flat.dictionary = create<Dictionary>();
  flat.dictionary.entries = create<Vector>();
  flat.arena = create<Arena>();
  return flat;
}

export function rewindFlatField(flat: FlatField): void {
  flat.pageRows = flat.undecodedRows = 0;
  flat.dictionaryUse = DictionaryUse.Undecided;
}

export function readFlatField(field: Field, batch: Batch): Vector {
  const flat = changetype<FlatField>(field.source);
  const column = flat.column;
  const rows = batch.rows;
  if (rows == 0) return newVector(flat.type, 0);
  enterColumn(column.id);
  if (flat.undecodedRows > 0) decodeBatch(flat, batch.root.rows);

  const isCoded = usesDictionary(column.header.encoding);
  const itemBytes = itemBytesOf(column.values.physical);
  let items = flat.items;
  let levels = flat.levels;
  if (batch.parent !== null) items = gatherItems(items, isCoded ? POSITION_BYTES : itemBytes, batch.rootRows, rows);
  if (isCoded && flat.dictionaryUse == DictionaryUse.Kept) {
    const coded = vectorOf(flat.type, items, flat.dictionary.entries.scale);
    coded.dictionary = flat.dictionary;
    return coded;
  }
  if (isCoded && dictionarySizeOf(column) == 0) return nullVector(flat.type, rows);
  if (isCoded) items = gatherItems(column.entries, itemBytes, items, rows);
  if (levels != 0 && batch.parent !== null) levels = gatherItems(levels, POSITION_BYTES, batch.rootRows, rows);

  const vector = convertItems(column, items, rows);
  if (takeOutOfRange()) reportTimes(flat, batch, vector, levels);
  if (levels != 0) markNulls(vector, levels, column.maxDefinition, rows);
  return vector;
}

function decodeBatch(flat: FlatField, rows: i32): void {
  const column = flat.column;
  if (!column.opened) openPage(column);
  const isCoded = usesDictionary(column.header.encoding);
  if (isCoded && flat.dictionaryUse == DictionaryUse.Undecided) flat.dictionaryUse = keepDictionary(flat);
  for (let left = flat.undecodedRows - rows; left > 0; left -= PARQUET_BATCH_ROWS) {
    const position = scratchPosition();
    readItems(column, readLevels(flat, min(left, PARQUET_BATCH_ROWS)));
    rewindScratch(position);
  }
  flat.undecodedRows = 0;

  flat.items = readItems(column, readLevels(flat, rows));
  if (flat.levels == 0) return;
  const physical = column.values.physical;
  if (isCoded) {
    const nullCode = flat.dictionaryUse == DictionaryUse.Kept ? dictionarySizeOf(column) : 0;
    flat.items = spread<u32>(flat.items, flat.levels, column.maxDefinition, rows, nullCode);
  } else if (itemBytesOf(physical) == POSITION_BYTES) {
    flat.items = spread<u32>(flat.items, flat.levels, column.maxDefinition, rows, 0);
  } else {
    flat.items = spread<u64>(
      flat.items,
      flat.levels,
      column.maxDefinition,
      rows,
      storesSpans(physical) ? nullSpan() : 0,
    );
  }
}

/** Sets `levels`, and returns how many of the rows have a value. */
function readLevels(flat: FlatField, rows: i32): i32 {
  const defined = flat.column.maxDefinition;
  flat.levels = 0;
  if (defined == 0 || takeRepeated(flat.column.definitions, rows, defined)) return rows;
  const levels = scratchArray(rows, POSITION_BYTES);
  readHybrid(flat.column.definitions, rows, levels);
  if (largestInteger(levels, rows) > defined) damaged(Damage.Levels);
  let present = 0;
  for (let row = 0; row < rows; row++) present += <i32>(positionAt(levels, row) == defined);
  if (present < rows) flat.levels = levels;
  return present;
}

/** Makes room for the nulls, with no branch. */
function spread<T>(items: usize, levels: usize, defined: u32, rows: i32, filler: T): usize {
  const out = scratchArray(rows, sizeof<T>());
  for (let row = 0, at = items; row < rows; row++) {
    const isPresent = positionAt(levels, row) == defined;
    store<T>(out + <usize>row * sizeof<T>(), select<T>(load<T>(at), filler, isPresent));
    at += <usize>isPresent * sizeof<T>();
  }
  return out;
}

/** The vector is never the page itself here, because its items have been spread. */
function markNulls(vector: Vector, levels: usize, defined: u32, rows: i32): void {
  const values = vector.values;
  if (vector.type == Type.Boolean) {
    for (let row = 0; row < rows; row++) if (positionAt(levels, row) != defined) setTruth(values, row, UNKNOWN);
    return;
  }
  const nullWord = nullWordOf(vector.type);
  for (let row = 0; row < rows; row++) {
    setWord(values, row, select<i64>(wordAt(values, row), nullWord, positionAt(levels, row) == defined));
  }
}

function reportTimes(flat: FlatField, batch: Batch, times: Vector, levels: usize): void {
  for (let row = 0; row < batch.rows; row++) {
    const isPresent = levels == 0 || positionAt(levels, row) == flat.column.maxDefinition;
    if (isPresent && wordAt(times.values, row) == NULL_WORD) invalid(flat.cast, Problem.NotATime, batch, row, 0);
  }
}

/** Converts the chunk's dictionary once, with null as one more entry, if it is worth keeping and can be kept. */
function keepDictionary(flat: FlatField): DictionaryUse {
  const column = flat.column;
  const size = <i32>dictionarySizeOf(column);
  if (<i64>size * MIN_ROWS_PER_ENTRY > column.chunkValues) return DictionaryUse.LookedUp;
  const converted = convertItems(column, column.entries, size);
  if (takeOutOfRange()) return DictionaryUse.LookedUp;

  resetArena(flat.arena);
  const values = allocateIn(flat.arena, <usize>(size + 1) * WORD_BYTES + PAGE_PADDING);
  const isInPage = converted.values == column.entries;
  for (let code = 0; code < size; code++) {
    const word = wordAt(converted.values, code);
    if (flat.type == Type.Decimal && !isUnboxed(word)) return DictionaryUse.LookedUp;
    const needsCopy = flat.type == Type.Text && !isInPage;
    setWord(values, code, needsCopy ? <i64>copyTextTo(flat.arena, spanAt(converted.values, code)) : word);
  }
  setWord(values, size, nullWordOf(flat.type));
  const dictionary = flat.dictionary;
  dictionary.entries.type = flat.type;
  dictionary.entries.scale = converted.scale;
  dictionary.entries.values = values;
  dictionary.size = size + 1;
  dictionary.id = nextDictionaryId();
  return DictionaryUse.Kept;
}
