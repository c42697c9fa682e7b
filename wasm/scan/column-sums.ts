// What it takes to recognise a row of totals: the first and last rows that have a figure, and the sums of some columns.
import { Cast, newCast } from '../cast/cast';
import { formatDecimal } from '../cast/format';
import { textsToDecimals } from '../cast/to-number';
import { CastOption, Encoding, SPAN_BYTES, Type } from '../core/abi';
import { Batch } from '../core/batch';
import { Decimal, setDecimal, signOfDecimal, tryAdd } from '../core/decimal';
import { firstDecimal } from '../core/decimal-words';
import { MAX_SUMMED_COLUMNS, Observation } from '../core/evidence-abi';
import { Field } from '../core/field';
import { inputEncoding } from '../core/input';
import { create, scratchArray } from '../core/memory';
import { positionAt, setPosition } from '../core/positions';
import { setSpan, spanAt } from '../core/span';
import { NULL_WORD, Vector, wordAt } from '../core/vector';
import { placeOf, takeCells } from './cells';
import { asUtf8 } from './legacy-text';
import { hasDigit, observeRow, wants } from './row-checks';

/** A batch of words below this cannot overflow. */
const SMALL_WORD: u64 = 0x800000000000;

@unmanaged
class ColumnSum {
  column: i32;
  cast: Cast;
  total: Decimal;
  /** Values other than zero, or -1 once the total has outgrown 128 bits. */
  terms: f64;
  hasNegatives: bool;
}

const SUMS = memory.data(MAX_SUMMED_COLUMNS * sizeof<u32>(), 4);
const ADDEND = memory.data(offsetof<Decimal>(), 8);
const TEXT = memory.data(SPAN_BYTES, SPAN_BYTES);
let allocated = 0;
let columnCount = 0;
let addsUp: bool = false;
let lastRowStart: usize = 0;
let lastRowEnd: usize = 0;

/** Without `adding`, the columns only say which rows have a figure. */
export function resetColumnSums(adding: bool): void {
  columnCount = 0;
  lastRowStart = 0;
  addsUp = adding;
}

/** The field says how the column spells numbers. */
export function addColumnSum(column: i32, field: Field): void {
  if (columnCount == allocated) {
    const fresh = create<ColumnSum>();
    fresh.cast = newCast(field, CastOption.Try);
    fresh.total = create<Decimal>();
    setPosition(SUMS, allocated++, changetype<usize>(fresh));
  }
  const sum = sumAt(columnCount++);
  sum.column = column;
  sum.cast.field = field;
  sum.terms = sum.cast.scale = 0;
  sum.hasNegatives = false;
  setDecimal(sum.total, 0, 0);
}

/** The address of the span of its text. */
export function columnTotal(index: i32): usize {
  setSpan(TEXT, 0, formatDecimal(sumAt(index).total));
  return TEXT;
}

export function columnTerms(index: i32): f64 {
  return sumAt(index).terms;
}

export function columnHasNegatives(index: i32): bool {
  return sumAt(index).hasNegatives;
}

/** Shows the host the last row with a figure, while the input still holds it. */
export function observeLastRow(): void {
  if (lastRowStart != 0) observeRow(Observation.LastRow, lastRowStart, lastRowEnd);
  lastRowStart = 0;
}

export function sumColumns(batch: Batch, base: usize, stride: usize, width: i32): void {
  const end = base + <usize>batch.rows * stride;
  for (let row = base; row < end && wants(Observation.FirstRow); row += stride) {
    if (hasFigure(row)) observeRow(Observation.FirstRow, positionAt(row, 0) + 1, positionAt(row, width));
  }
  for (let row = end; row > base && wants(Observation.LastRow);) {
    row -= stride;
    if (!hasFigure(row)) continue;
    lastRowStart = positionAt(row, 0) + 1;
    lastRowEnd = positionAt(row, width);
    break;
  }
  for (let index = 0; addsUp && index < columnCount; index++) {
    const sum = sumAt(index);
    const spans = scratchArray(batch.rows, SPAN_BYTES);
    takeCells(spans, batch.rows, base, stride, sum.column);
    if (inputEncoding != Encoding.Utf8) {
      for (let row = 0; row < batch.rows; row++) setSpan(spans, row, asUtf8(spanAt(spans, row)));
    }
    addUp(sum, textsToDecimals(sum.cast, spans, batch, Type.Decimal), batch.rows);
  }
}

function sumAt(index: i32): ColumnSum {
  return changetype<ColumnSum>(positionAt(SUMS, index));
}

function hasFigure(row: usize): bool {
  for (let index = 0; index < columnCount; index++) if (hasDigit(row, placeOf(sumAt(index).column))) return true;
  return columnCount == 0;
}

function addUp(sum: ColumnSum, numbers: Vector, rows: i32): void {
  let small: i64 = 0;
  let signs: i64 = 0;
  let terms = 0;
  let fits = sum.terms >= 0;
  for (let row = 0; row < rows; row++) {
    const word = wordAt(numbers.values, row);
    if (<u64>word + SMALL_WORD < 2 * SMALL_WORD) {
      small += word;
      signs |= word;
      terms += <i32>(word != 0);
    } else if (word != NULL_WORD) {
      const number = firstDecimal(word, numbers.scale);
      if (!tryAdd(sum.total, number)) fits = false;
      signs |= signOfDecimal(number);
      terms += <i32>(signOfDecimal(number) != 0);
    }
  }
  if (!tryAdd(sum.total, setDecimal(changetype<Decimal>(ADDEND), small, numbers.scale))) fits = false;
  sum.terms = fits ? sum.terms + terms : -1;
  if (signs < 0) sum.hasNegatives = true;
}
