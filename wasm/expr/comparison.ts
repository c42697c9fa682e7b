// Comparisons of two values of one type, and membership in a list. A comparison with null is unknown.
import { KEY_SEPARATOR, Outcome, Type } from '../core/abi';
import { Arena } from '../core/arena';
import { Batch } from '../core/batch';
import { compareBytes, find, sameBytes, splat } from '../core/bytes';
import { floorDivide } from '../core/calendar';
import { compareDecimals, powerOfTen, WORD_DIGITS } from '../core/decimal';
import { firstDecimal, isUnboxed, secondDecimal, UNBOXED_LIMIT, withScale } from '../core/decimal-words';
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
  WORD_BYTES,
  wordAt,
} from '../core/vector';
import { hashText, hashTexts } from '../hash/hash';
import { HashTable, insertEntry, lookUp, newHashTable } from '../hash/hash-table';
import { argumentAt, evaluateArgument, Expression } from './expression';

const LESS_OR_GREATER = Outcome.Less | Outcome.Greater;
/** Rows that `testRange` takes at a time. */
const RANGE_ROWS = 8;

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
  const result = newVector(Type.Boolean, rows);
  const truths = result.values;
  const constant = argumentAt(expression, 1).constant;
  if (constant !== null && compareWithConstant(left, constant, rows, outcomes, truths)) return result;
  const right = evaluateArgument(expression, 1, batch);
  if (left.type == Type.Boolean) compareBooleans(left.values, right.values, rows, outcomes, truths);
  else if (left.type == Type.Double) compareDoubles(left.values, right.values, rows, outcomes, truths);
  else if (left.type != Type.Text) compareWords(left, right, rows, outcomes, truths);
  else if (outcomes == Outcome.Equal || outcomes == LESS_OR_GREATER)
    equateTexts(left.values, right.values, rows, outcomes, truths);
  else compareTexts(left.values, right.values, rows, outcomes, truths);
  return result;
}

/** The usual test in a filter. Returns false if a value is boxed, or the types are not stored as integers. */
function compareWithConstant(left: Vector, constant: Vector, rows: i32, outcomes: i32, truths: usize): bool {
  if (left.type == Type.Text || left.type == Type.Boolean || left.type == Type.Double) return false;
  let bound = wordAt(withScale(constant, 1, max(left.scale, constant.scale)).values, 0);
  const extraPlaces = constant.scale - left.scale;
  if (!isUnboxed(bound) || extraPlaces > WORD_DIGITS) return false;
  let accepted = outcomes;
  if (extraPlaces > 0) {
    // A constant that lies between two words is greater than the lower one, and equal to none.
    const step = <i64>powerOfTen(extraPlaces);
    if (bound % step != 0) accepted = (outcomes & LESS_OR_GREATER) | (outcomes & Outcome.Less ? Outcome.Equal : 0);
    bound = floorDivide(bound, step);
  }
  const negated = accepted == LESS_OR_GREATER || accepted == 0;
  if (negated) accepted ^= LESS_OR_GREATER | Outcome.Equal;
  const low = accepted & Outcome.Less ? -UNBOXED_LIMIT : accepted & Outcome.Equal ? bound - 1 : bound;
  const high = accepted & Outcome.Greater ? UNBOXED_LIMIT : accepted & Outcome.Equal ? bound + 1 : bound;
  for (let row = 0; (row = testRange(left.values, row, rows, low, high, truthOf(negated), truths)) < rows;) {
    for (const end = min(row + RANGE_ROWS, rows); row < end; row++) {
      const word = wordAt(left.values, row);
      if (word != NULL_WORD && !isUnboxed(word)) return false;
      setTruth(truths, row, word == NULL_WORD ? UNKNOWN : truthOf((word > low && word < high) != negated));
    }
  }
  return true;
}

/** Whether words lie strictly between two others. Stops at the last rows, and at a group with a null or a box in it. */
function testRange(words: usize, from: i32, rows: i32, low: i64, high: i64, whenOutside: u32, truths: usize): i32 {
  const lows = i64x2.splat(low);
  const highs = i64x2.splat(high);
  const limits = i64x2.splat(UNBOXED_LIMIT);
  const trues = splat(TRUE);
  const flips = splat(whenOutside);
  let row = from;
  for (; row + RANGE_ROWS <= rows; row += RANGE_ROWS) {
    const at = words + <usize>row * WORD_BYTES;
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    const shifted = v128.or(
      v128.or(i64x2.add(a, limits), i64x2.add(b, limits)),
      v128.or(i64x2.add(c, limits), i64x2.add(d, limits)),
    );
    if (i64x2.bitmask(shifted) != 0) break;
    const front = i16x8.narrow_i32x4_s(between(a, lows, highs), between(b, lows, highs));
    const back = i16x8.narrow_i32x4_s(between(c, lows, highs), between(d, lows, highs));
    const halves = i16x8.narrow_i32x4_s(front, back);
    v128.store64_lane(truths + row, v128.xor(v128.and(i8x16.narrow_i16x8_s(halves, halves), trues), flips), 0);
  }
  return row;
}

// @inline
function between(words: v128, lows: v128, highs: v128): v128 {
  return v128.and(i64x2.gt_s(words, lows), i64x2.gt_s(highs, words));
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
