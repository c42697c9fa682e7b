// Comparisons of two values of one type, and membership in a list. A comparison with null is unknown.
import { KEY_SEPARATOR, Outcome, Type } from '../core/abi';
import { Arena } from '../core/arena';
import { Batch } from '../core/batch';
import { compareBytes, find, sameBytes, splat } from '../core/bytes';
import { compareDecimals } from '../core/decimal';
import { firstDecimal, isUnboxed, secondDecimal, withScale } from '../core/decimal-words';
import { create, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt } from '../core/positions';
import { endOf, isNullText, lengthOf, NULL_TEXT, Span, spanAt, startOf } from '../core/span';
import {
  FALSE,
  newVector,
  NULL_WORD,
  orderedBits,
  setTruth,
  TRUE,
  truthAt,
  truthOf,
  UNKNOWN,
  Vector,
  wordAt,
} from '../core/vector';
import { hashText, hashTexts } from '../hash/hash';
import { HashTable, insertEntry, lookUp, newHashTable } from '../hash/hash-table';
import { evaluateArgument, Expression } from './expression';

const LESS_OR_GREATER = Outcome.Less | Outcome.Greater;

/** The outcomes' bits are in the order less, equal, greater. */
// @inline
function accepts(outcomes: i32, a: i64, b: i64): u32 {
  return <u32>((outcomes >> (<i32>(a > b) + <i32>(a >= b))) & 1) * TRUE;
}

/** The option is the set of `Outcome` that make it true. */
export function compare(expression: Expression, batch: Batch): Vector {
  const rows = batch.rows;
  const outcomes = expression.option;
  const left = evaluateArgument(expression, 0, batch);
  const right = evaluateArgument(expression, 1, batch);
  const result = newVector(Type.Boolean, rows);
  const truths = result.values;
  if (left.type == Type.Boolean) compareBooleans(left.values, right.values, rows, outcomes, truths);
  else if (left.type == Type.Double) compareDoubles(left.values, right.values, rows, outcomes, truths);
  else if (left.type != Type.Text) compareWords(left, right, rows, outcomes, truths);
  else if (outcomes == Outcome.Equal || outcomes == LESS_OR_GREATER)
    equateTexts(left.values, right.values, rows, outcomes, truths);
  else compareTexts(left.values, right.values, rows, outcomes, truths);
  return result;
}

/** Times are compared as decimals with no places. */
function compareWords(unscaledLeft: Vector, unscaledRight: Vector, rows: i32, outcomes: i32, truths: usize): void {
  const scale = max(unscaledLeft.scale, unscaledRight.scale);
  const left = withScale(unscaledLeft, rows, scale).values;
  const right = withScale(unscaledRight, rows, scale).values;
  for (let row = 0; (row = compareUnboxed(left, right, row, rows, outcomes, truths)) < rows; row++) {
    const a = wordAt(left, row);
    const b = wordAt(right, row);
    if (a == NULL_WORD || b == NULL_WORD) setTruth(truths, row, UNKNOWN);
    else setTruth(truths, row, accepts(outcomes, compareDecimals(firstDecimal(a, scale), secondDecimal(b, scale)), 0));
  }
}

function compareUnboxed(left: usize, right: usize, from: i32, rows: i32, outcomes: i32, truths: usize): i32 {
  for (let row = from; row < rows; row++) {
    const a = wordAt(left, row);
    const b = wordAt(right, row);
    if (!isUnboxed(min(a, b))) return row;
    setTruth(truths, row, accepts(outcomes, a, b));
  }
  return rows;
}

function compareDoubles(left: usize, right: usize, rows: i32, outcomes: i32, truths: usize): void {
  for (let row = 0; row < rows; row++) {
    const a = wordAt(left, row);
    const b = wordAt(right, row);
    setTruth(
      truths,
      row,
      a == NULL_WORD || b == NULL_WORD ? UNKNOWN : accepts(outcomes, orderedBits(a), orderedBits(b)),
    );
  }
}

function compareBooleans(left: usize, right: usize, rows: i32, outcomes: i32, truths: usize): void {
  for (let row = 0; row < rows; row++) {
    const a = truthAt(left, row);
    const b = truthAt(right, row);
    setTruth(truths, row, a == UNKNOWN || b == UNKNOWN ? UNKNOWN : accepts(outcomes, a, b));
  }
}

function equateTexts(left: usize, right: usize, rows: i32, outcomes: i32, truths: usize): void {
  const whenDifferent = truthOf(outcomes == LESS_OR_GREATER);
  for (let row = 0; row < rows; row++) {
    const a = spanAt(left, row);
    const b = spanAt(right, row);
    const same =
      (<u32>(lengthOf(a) == lengthOf(b))) & (<u32>sameBytes(startOf(a), startOf(b), min(lengthOf(a), lengthOf(b))));
    setTruth(truths, row, isNullText(a) || isNullText(b) ? UNKNOWN : whenDifferent ^ (same * TRUE));
  }
}

function compareTexts(left: usize, right: usize, rows: i32, outcomes: i32, truths: usize): void {
  for (let row = 0; row < rows; row++) {
    const a = spanAt(left, row);
    const b = spanAt(right, row);
    const order = compareBytes(startOf(a), lengthOf(a), startOf(b), lengthOf(b));
    setTruth(truths, row, isNullText(a) || isNullText(b) ? UNKNOWN : accepts(outcomes, order, 0));
  }
}

/** Whether a text is a part of the tuple in the data. If that has a null, what is not found is unknown. */
export function inTuple(expression: Expression, batch: Batch): Vector {
  if (expression.state == 0) expression.state = changetype<usize>(tableOfParts(expression.data));
  const table = changetype<HashTable>(expression.state);
  const whenAbsent = lookUp(table, hashText(NULL_TEXT, 1), NULL_TEXT, 1) != 0 ? UNKNOWN : FALSE;
  const texts = evaluateArgument(expression, 0, batch).values;
  const hashes = scratchArray(batch.rows, POSITION_BYTES);
  hashTexts(texts, batch.rows, hashes);
  const result = newVector(Type.Boolean, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(texts, row);
    const isFound = lookUp(table, <u32>positionAt(hashes, row), startOf(text), lengthOf(text)) != 0;
    setTruth(result.values, row, isNullText(text) ? UNKNOWN : isFound ? TRUE : whenAbsent);
  }
  return result;
}

function tableOfParts(parts: Span): HashTable {
  const table = newHashTable(create<Arena>(), 0);
  for (let start = startOf(parts); start <= endOf(parts);) {
    const end = find(start, endOf(parts), splat(KEY_SEPARATOR));
    insertEntry(table, hashText(start, end - start), start, end - start);
    start = end + 1;
  }
  return table;
}
