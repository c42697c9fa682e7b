// Sort keys: bytes whose order is that of the values. No key is the start of another, so a tuple of keys sorts by each
// in turn. The option is a set of `SortOption`.
import { SortOption, Type } from '../core/abi';
import { Batch } from '../core/batch';
import { copyOver, splat, VECTOR_BYTES } from '../core/bytes';
import { Decimal, Kind, powerOfTen, signOfDecimal } from '../core/decimal';
import { boxOf, isUnboxed } from '../core/decimal-words';
import { digitCount, lastDigitPower, readDigits, significantDigits } from '../core/digits';
import { scratch } from '../core/memory';
import { endOf, lengthOf, setSpan, span, Span, startOf } from '../core/span';
import { newVector, nullsOf, orderedBits, TRUE, truthAt, Vector, WORD_BYTES, wordAt } from '../core/vector';
import { evaluateArgument, Expression } from './expression';

/** A key's first byte. Those of values keep their places between the two nulls when a descending key inverts them. */
enum Lead {
  FirstNull = 0x00,
  Negative = 0x10,
  Zero = 0x11,
  Positive = 0x12,
  Word = 0x20,
  Text = 0x30,
  LastNull = 0xff,
}

/** A number's key is its lead, its exponent, its first 19 digits as one word, any further digits, and a zero. */
const MANTISSA_DIGITS = 19;
const EXPONENT_AT: usize = 1;
const MANTISSA_AT: usize = 5;
const MORE_DIGITS_AT: usize = 13;
const EXPONENT_BIAS: u32 = 0x80000000;
const SIGN_BIT: u64 = 0x8000000000000000;

export function sortKey(expression: Expression, batch: Batch): Vector {
  const source = evaluateArgument(expression, 0, batch);
  const nulls = nullsOf(source, batch.rows);
  const result = newVector(Type.Text, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    if (truthAt(nulls, row) == TRUE) {
      setSpan(result.values, row, byteKey(expression.option & SortOption.NullsFirst ? Lead.FirstNull : Lead.LastNull));
    } else {
      const key = keyAt(source, row);
      if (expression.option & SortOption.Descending) invert(startOf(key), endOf(key));
      setSpan(result.values, row, key);
    }
  }
  return result;
}

// @inline
function keyAt(source: Vector, row: i32): Span {
  if (source.type == Type.Boolean) return byteKey(Lead.Word + truthAt(source.values, row));
  const word = wordAt(source.values, row);
  if (source.type == Type.Text) return textKey(<Span>word);
  if (source.type == Type.Double) return wordKey(orderedBits(word));
  if (source.type == Type.Time || source.type == Type.Date) return wordKey(word);
  return isUnboxed(word) ? shortNumberKey(<u64>abs(word), word < 0, source.scale) : boxKey(boxOf(word));
}

function byteKey(byte: u32): Span {
  const key = scratch(1);
  store<u8>(key, byte);
  return span(key, key + 1);
}

function wordKey(word: i64): Span {
  const key = scratch(1 + WORD_BYTES);
  store<u8>(key, Lead.Word);
  store<u64>(key, bswap<u64>((<u64>word) ^ SIGN_BIT), 1);
  return span(key, key + 1 + WORD_BYTES);
}

/** UTF-8 has no byte 0xFF, so adding one to each frees zero to end the key. */
function textKey(text: Span): Span {
  const length = lengthOf(text);
  const key = scratch(length + 2);
  store<u8>(key, Lead.Text);
  for (let done: usize = 0; done < length; done += VECTOR_BYTES) {
    v128.store(key + done, i8x16.add(v128.load(startOf(text) + done), splat(1)), 1);
  }
  store<u8>(key + length, 0, 1);
  return span(key, key + length + 2);
}

function boxKey(value: Decimal): Span {
  if (value.kind == Kind.Time) return wordKey(<i64>value.low);
  if (value.kind == Kind.Text) return textKey(value.text);
  const isNegative = signOfDecimal(value) < 0;
  if (value.big === null && value.high == 0 && value.low < powerOfTen(MANTISSA_DIGITS)) {
    return shortNumberKey(value.low, isNegative, value.scale);
  }
  const digits = significantDigits(value);
  const leading = min(<i32>lengthOf(digits), MANTISSA_DIGITS);
  const rest = startOf(digits) + leading;
  const mantissa = readDigits(startOf(digits), rest) * powerOfTen(MANTISSA_DIGITS - leading);
  return numberKey(isNegative, lastDigitPower + <i32>lengthOf(digits), mantissa, span(rest, endOf(digits)));
}

// @inline
function shortNumberKey(magnitude: u64, isNegative: bool, scale: i32): Span {
  const digits = digitCount(magnitude);
  return digits == 0
    ? byteKey(Lead.Zero)
    : numberKey(isNegative, digits - scale, magnitude * powerOfTen(MANTISSA_DIGITS - digits), 0);
}

function numberKey(isNegative: bool, exponent: i32, mantissa: u64, moreDigits: Span): Span {
  const key = scratch(MORE_DIGITS_AT + lengthOf(moreDigits) + 1);
  const end = key + MORE_DIGITS_AT + lengthOf(moreDigits) + 1;
  store<u8>(key, isNegative ? Lead.Negative : Lead.Positive);
  store<u32>(key, bswap<u32>(<u32>exponent + EXPONENT_BIAS), EXPONENT_AT);
  store<u64>(key, bswap<u64>(mantissa), MANTISSA_AT);
  if (moreDigits != 0) copyOver(key + MORE_DIGITS_AT, startOf(moreDigits), lengthOf(moreDigits));
  store<u8>(end - 1, 0);
  if (isNegative) invert(key + EXPONENT_AT, end);
  return span(key, end);
}

/** For the latest block of scratch memory, past whose end it writes. */
// @inline
function invert(start: usize, end: usize): void {
  for (let at = start; at < end; at += VECTOR_BYTES) v128.store(at, v128.not(v128.load(at)));
}
