// Arithmetic on two decimals, which is exact, or on two doubles. Division gives a double, and by zero a null.
import { formatPair } from '../cast/format';
import { EXACT_INTEGERS, MAX_EXACT_POWER, quotient } from '../cast/quotient';
import { parseComputedNumber } from '../cast/spelled-number';
import { HostFunction, Type } from '../core/abi';
import { Batch } from '../core/batch';
import { VECTOR_BYTES } from '../core/bytes';
import {
  addDecimal,
  copyDecimal,
  Decimal,
  MAX_SCALE,
  negateDecimal,
  powerOfTen,
  signOfDecimal,
  tryMultiply,
} from '../core/decimal';
import {
  firstDecimal,
  fitsUnboxed,
  isUnboxed,
  packDecimal,
  productFits,
  secondDecimal,
  UNBOXED_BITS,
  withScale,
} from '../core/decimal-words';
import { callFunction } from '../core/host';
import { endOf, startOf } from '../core/span';
import { doubleAt, newVector, NULL_WORD, setDouble, setWord, Vector, WORD_BYTES, wordAt } from '../core/vector';
import { evaluateArgument, Expression } from './expression';

enum Operator {
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
}

const RESULT = memory.data(offsetof<Decimal>(), 8);
const NEGATED = memory.data(offsetof<Decimal>(), 8);

export function add(expression: Expression, batch: Batch): Vector {
  return apply(Operator.Add, expression, batch);
}

export function subtract(expression: Expression, batch: Batch): Vector {
  return apply(Operator.Subtract, expression, batch);
}

export function multiply(expression: Expression, batch: Batch): Vector {
  return apply(Operator.Multiply, expression, batch);
}

export function divide(expression: Expression, batch: Batch): Vector {
  return apply(Operator.Divide, expression, batch);
}

/** It has the sign of the dividend. */
export function remainder(expression: Expression, batch: Batch): Vector {
  return apply(Operator.Remainder, expression, batch);
}

function apply(operator: Operator, expression: Expression, batch: Batch): Vector {
  const rows = batch.rows;
  let left = evaluateArgument(expression, 0, batch);
  let right = evaluateArgument(expression, 1, batch);
  if (left.type == Type.Double) return applyToDoubles(operator, left.values, right.values, rows);
  if (operator == Operator.Divide) return divideDecimals(left, right, rows);

  let scale = left.scale + right.scale;
  if (operator != Operator.Multiply) {
    scale = max(left.scale, right.scale);
    left = withScale(left, rows, scale);
    right = withScale(right, rows, scale);
  }
  const hasQuickPath = scale <= MAX_SCALE;
  const result = newVector(Type.Decimal, rows, hasQuickPath ? scale : 0);
  const done =
    hasQuickPath && operator != Operator.Remainder
      ? applyToPairs(operator, left.values, right.values, result.values, rows)
      : 0;
  for (let row = done; row < rows; row++) {
    if (hasQuickPath) row = applyToUnboxed(operator, left.values, right.values, result.values, row, rows);
    if (row == rows) break;
    const a = wordAt(left.values, row);
    const b = wordAt(right.values, row);
    const value =
      a != NULL_WORD && b != NULL_WORD
        ? exactly(operator, firstDecimal(a, left.scale), secondDecimal(b, right.scale))
        : null;
    setWord(result.values, row, value !== null ? packDecimal(value, result.scale) : NULL_WORD);
  }
  return result;
}

/**
 * Two rows at a time and unchecked, while noting the operands' highest bits. Returns how many rows that has done:
 * none if some value was null, boxed or large enough to overflow.
 */
function applyToPairs(operator: Operator, left: usize, right: usize, out: usize, rows: i32): i32 {
  const bytes = <usize>(rows & ~1) * WORD_BYTES;
  let leftBits = i64x2.splat(0);
  let rightBits = leftBits;
  for (let at: usize = 0; at < bytes; at += VECTOR_BYTES) {
    const a = v128.load(left + at);
    const b = v128.load(right + at);
    // Each differs from its double in the bit above its magnitude, whatever its sign.
    leftBits = v128.or(leftBits, v128.xor(a, i64x2.add(a, a)));
    rightBits = v128.or(rightBits, v128.xor(b, i64x2.add(b, b)));
    if (operator == Operator.Multiply) v128.store(out + at, i64x2.mul(a, b));
    else v128.store(out + at, operator == Operator.Add ? i64x2.add(a, b) : i64x2.sub(a, b));
  }
  const leftWidth = widthOf(leftBits);
  const rightWidth = widthOf(rightBits);
  const width = operator == Operator.Multiply ? leftWidth + rightWidth : max(leftWidth, rightWidth) + 1;
  return width < UNBOXED_BITS ? rows & ~1 : 0;
}

/** No magnitude is above two to this power. */
// @inline
function widthOf(bits: v128): i32 {
  return 63 - <i32>clz(i64x2.extract_lane(bits, 0) | i64x2.extract_lane(bits, 1) | 1);
}

// These loops stop at a row that is null or boxed, or whose result would be.

function applyToUnboxed(operator: Operator, left: usize, right: usize, out: usize, from: i32, rows: i32): i32 {
  if (operator == Operator.Multiply) return multiplyUnboxed(left, right, out, from, rows);
  if (operator == Operator.Remainder) return remainderUnboxed(left, right, out, from, rows);
  return addUnboxed(left, right, out, from, rows, operator == Operator.Subtract ? -1 : 0);
}

/** `negation` is all ones to subtract. */
function addUnboxed(left: usize, right: usize, out: usize, from: i32, rows: i32, negation: i64): i32 {
  for (let row = from; row < rows; row++) {
    const a = wordAt(left, row);
    const b = wordAt(right, row);
    const sum = a + (b ^ negation) - negation;
    if (!isUnboxed(min(a, b))) return row;
    if (!fitsUnboxed(sum)) return row;
    setWord(out, row, sum);
  }
  return rows;
}

function multiplyUnboxed(left: usize, right: usize, out: usize, from: i32, rows: i32): i32 {
  for (let row = from; row < rows; row++) {
    const a = wordAt(left, row);
    const b = wordAt(right, row);
    if (!productFits(a, b)) return row;
    setWord(out, row, a * b);
  }
  return rows;
}

function remainderUnboxed(left: usize, right: usize, out: usize, from: i32, rows: i32): i32 {
  for (let row = from; row < rows; row++) {
    const a = wordAt(left, row);
    const b = wordAt(right, row);
    if (!isUnboxed(min(a, b)) || b == 0) return row;
    setWord(out, row, a % b);
  }
  return rows;
}

function exactly(operator: Operator, a: Decimal, b: Decimal): Decimal | null {
  const result = copyDecimal(changetype<Decimal>(RESULT), a);
  if (operator == Operator.Add) {
    addDecimal(result, b);
  } else if (operator == Operator.Subtract) {
    negateDecimal(copyDecimal(changetype<Decimal>(NEGATED), b));
    addDecimal(result, changetype<Decimal>(NEGATED));
  } else if (operator == Operator.Remainder && signOfDecimal(b) == 0) {
    return null;
  } else if (operator == Operator.Remainder || !tryMultiply(result, b)) {
    const pair = formatPair(a, b);
    const id = operator == Operator.Multiply ? HostFunction.Multiply : HostFunction.Remainder;
    parseComputedNumber(result, load<u64>(callFunction(id, startOf(pair), endOf(pair))));
  }
  return result;
}

function divideDecimals(left: Vector, right: Vector, rows: i32): Vector {
  const result = newVector(Type.Double, rows);
  const places = right.scale - left.scale;
  for (let row = 0; row < rows; row++) {
    if (abs(places) <= MAX_EXACT_POWER) row = divideSmall(left.values, right.values, result.values, places, row, rows);
    if (row == rows) break;
    const a = wordAt(left.values, row);
    const b = wordAt(right.values, row);
    const divisor = b != NULL_WORD ? secondDecimal(b, right.scale) : null;
    if (a == NULL_WORD || divisor === null || signOfDecimal(divisor) == 0) setWord(result.values, row, NULL_WORD);
    else setDouble(result.values, row, quotient(firstDecimal(a, left.scale), divisor));
  }
  return result;
}

/** Stops at a divisor of zero, and where an operand at the common scale is no exact double, as no null or box is. */
function divideSmall(left: usize, right: usize, out: usize, places: i32, from: i32, rows: i32): i32 {
  const topFactor = <f64>(<i64>powerOfTen(max(places, 0)));
  const bottomFactor = <f64>(<i64>powerOfTen(max(-places, 0)));
  for (let row = from; row < rows; row++) {
    const top = <f64>wordAt(left, row) * topFactor;
    const bottom = <f64>wordAt(right, row) * bottomFactor;
    if (abs(top) >= <f64>EXACT_INTEGERS) return row;
    if (abs(bottom) >= <f64>EXACT_INTEGERS) return row;
    if (bottom == 0) return row;
    setDouble(out, row, top / bottom);
  }
  return rows;
}

function applyToDoubles(operator: Operator, left: usize, right: usize, rows: i32): Vector {
  const result = newVector(Type.Double, rows);
  const out = result.values;
  for (let row = 0; row < rows; row++) {
    const a = doubleAt(left, row);
    const b = doubleAt(right, row);
    const isNull = wordAt(left, row) == NULL_WORD || wordAt(right, row) == NULL_WORD;
    if (isNull || (operator >= Operator.Divide && b == 0)) setWord(out, row, NULL_WORD);
    else if (operator == Operator.Add) setDouble(out, row, a + b);
    else if (operator == Operator.Subtract) setDouble(out, row, a - b);
    else if (operator == Operator.Multiply) setDouble(out, row, a * b);
    else setDouble(out, row, operator == Operator.Divide ? a / b : a % b);
  }
  return result;
}
