// A value of a decimal vector is one 64-bit word. Nearly always it is unboxed: a coefficient at the vector's scale.
// A value that does not fit so is boxed: the word is NULL_WORD plus the address of a `Decimal`.
import { copyDecimal, Decimal, Kind, powerOfTen, raiseScale, setDecimal, WORD_DIGITS } from './decimal';
import { scratch } from './memory';
import { broadcast, newVector, NULL_WORD, setWord, Vector, wordAt } from './vector';

/** Unboxed words are smaller than this, so adding two never wraps. */
export const UNBOXED_LIMIT: i64 = 0x4000000000000000;
export const UNBOXED_BITS = 62;

/** For callers that look at one or two words at a time. */
const FIRST = memory.data(offsetof<Decimal>(), 8);
const SECOND = memory.data(offsetof<Decimal>(), 8);
const PACKED = memory.data(offsetof<Decimal>(), 8);

/** Whether a vector's word is neither null nor boxed. */
// @inline
export function isUnboxed(word: i64): bool {
  return word > -UNBOXED_LIMIT;
}

/** Whether any 64-bit integer may be stored as it is. */
// @inline
export function fitsUnboxed(value: i64): bool {
  return <u64>(value + (UNBOXED_LIMIT - 1)) < <u64>(UNBOXED_LIMIT - 1) * 2 + 1;
}

/** Whether the product of two words surely may. False if either is null or boxed. */
// @inline
export function productFits(a: i64, b: i64): bool {
  return clz(a ^ (a >> 63)) + clz(b ^ (b >> 63)) > 66 && isUnboxed(a) && isUnboxed(b);
}

// @inline
export function boxOf(word: i64): Decimal {
  return changetype<Decimal>(<usize>word);
}

/** The word for a `Decimal` that stays where it is. */
// @inline
export function wordOfBox(box: Decimal): i64 {
  return NULL_WORD + <i64>changetype<usize>(box);
}

/** A word that is not null, as a `Decimal` that must not be changed. Good until the next call. */
// @inline
export function firstDecimal(word: i64, scale: i32): Decimal {
  return isUnboxed(word) ? setDecimal(changetype<Decimal>(FIRST), word, scale) : boxOf(word);
}

/** The same, for the other operand. */
// @inline
export function secondDecimal(word: i64, scale: i32): Decimal {
  return isUnboxed(word) ? setDecimal(changetype<Decimal>(SECOND), word, scale) : boxOf(word);
}

/** The word for a value in a vector of that scale. */
export function packDecimal(decimal: Decimal, scale: i32): i64 {
  if (
    decimal.scale <= scale &&
    (decimal.high | decimal.text) == 0 &&
    decimal.big === null &&
    decimal.kind == Kind.Number
  ) {
    const scaled = copyDecimal(changetype<Decimal>(PACKED), decimal);
    if (raiseScale(scaled, scale) && scaled.high == 0 && scaled.low < <u64>UNBOXED_LIMIT) {
      return scaled.negative ? -(<i64>scaled.low) : <i64>scaled.low;
    }
  }
  return wordOfBox(copyDecimal(changetype<Decimal>(scratch(offsetof<Decimal>())), decimal));
}

/** The word for any 64-bit coefficient at the vector's scale. */
// @inline
export function packCoefficient(coefficient: i64, scale: i32): i64 {
  return fitsUnboxed(coefficient)
    ? coefficient
    : packDecimal(setDecimal(changetype<Decimal>(FIRST), coefficient, scale), scale);
}

/** The same values at a scale that is no lower. */
export function withScale(source: Vector, rows: i32, scale: i32): Vector {
  if (source.scale == scale) return source;
  if (source.constant && rows > 1) return broadcast(withScale(source, 1, scale), rows);
  const result = newVector(source.type, rows, scale);
  const from = source.values;
  const to = result.values;
  const factor = scale - source.scale <= WORD_DIGITS ? <i64>powerOfTen(scale - source.scale) : NULL_WORD;
  for (let row = 0; row < rows; row++) {
    const word = wordAt(from, row);
    if (productFits(word, factor)) setWord(to, row, word * factor);
    else setWord(to, row, isUnboxed(word) ? packDecimal(firstDecimal(word, source.scale), scale) : word);
  }
  return result;
}
