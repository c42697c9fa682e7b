// Rounding to a number of decimal places, which may be negative. It is exact for decimals.
import { parseComputedNumber } from '../cast/spelled-number';
import { Type } from '../core/abi';
import { byteAt, POINT, ZERO } from '../core/ascii';
import { Batch } from '../core/batch';
import {
  addDecimal,
  Decimal,
  negateDecimal,
  powerOfTen,
  setDecimal,
  signOfDecimal,
  WORD_DIGITS,
} from '../core/decimal';
import { boxOf, firstDecimal, isUnboxed, packDecimal, UNBOXED_LIMIT } from '../core/decimal-words';
import { lastDigitPower, significantDigits } from '../core/digits';
import { scratch } from '../core/memory';
import { lengthOf, span, Span, startOf } from '../core/span';
import { broadcast, newVector, NULL_WORD, setDouble, setWord, Vector, wordAt } from '../core/vector';
import { evaluateArgument, Expression } from './expression';
import { Rounding } from './options';
import { appendByte, beginText, finishText } from './text-builder';

/** More places than this, either way, change no number's result. */
const MAX_PLACES: i64 = 100000;
const ROUNDED = memory.data(offsetof<Decimal>(), 8);
const UNIT = memory.data(offsetof<Decimal>(), 8);

/** The option is a `Rounding`. */
export function roundNumber(call: Expression, batch: Batch): Vector {
  const source = evaluateArgument(call, 0, batch);
  const places = toIntegers(evaluateArgument(call, 1, batch), batch.rows);
  const rounding = <Rounding>call.option;
  const scale = places.constant ? <i32>min(max(wordAt(places.values, 0), 0), source.scale) : source.scale;
  const result = newVector(source.type, batch.rows, scale);
  for (let row = 0; row < batch.rows; row++) {
    const word = wordAt(source.values, row);
    const wanted = wordAt(places.values, row);
    const kept = <i32>min(max(wanted, -MAX_PLACES), MAX_PLACES);
    if (word == NULL_WORD || wanted == NULL_WORD) setWord(result.values, row, NULL_WORD);
    else if (source.type == Type.Double)
      setDouble(result.values, row, roundDouble(reinterpret<f64>(word), kept, rounding));
    else setWord(result.values, row, roundWord(word, source.scale, kept, rounding, scale));
  }
  return result;
}

/** Decimals as whole numbers, rounded as a cast does. One that is too large for a word becomes the largest that is not. */
export function toIntegers(source: Vector, rows: i32): Vector {
  if (source.constant && rows > 1) return broadcast(toIntegers(source, 1), rows);
  const result = newVector(Type.Decimal, rows);
  result.constant = source.constant;
  for (let row = 0; row < rows; row++) {
    let word = wordAt(source.values, row);
    if (word != NULL_WORD && (source.scale != 0 || !isUnboxed(word))) {
      word = roundWord(word, source.scale, 0, Rounding.HalfAwayFromZero, 0);
      if (!isUnboxed(word)) word = <i64>signOfDecimal(boxOf(word)) * (UNBOXED_LIMIT - 1);
    }
    setWord(result.values, row, word);
  }
  return result;
}

// @inline
function roundsUp(rounding: Rounding, isNegative: bool, dropsAny: bool, dropsHalf: bool): bool {
  if (rounding == Rounding.HalfAwayFromZero) return dropsHalf;
  return dropsAny && rounding == (isNegative ? Rounding.Floor : Rounding.Ceiling);
}

function roundWord(word: i64, scale: i32, places: i32, rounding: Rounding, resultScale: i32): i64 {
  const value = firstDecimal(word, scale);
  const dropped = value.scale - places;
  if (value.big !== null || value.high != 0 || dropped > WORD_DIGITS || places < 0) {
    return packDecimal(roundDigits(value, places, rounding), resultScale);
  }
  if (dropped <= 0) return isUnboxed(word) && scale == resultScale ? word : packDecimal(value, resultScale);
  const unit = powerOfTen(dropped);
  const whole = value.low / unit;
  const rest = value.low - whole * unit;
  const magnitude = <i64>whole + <i64>roundsUp(rounding, value.negative, rest != 0, 2 * rest >= unit);
  const signed = value.negative ? -magnitude : magnitude;
  return places == resultScale
    ? signed
    : packDecimal(setDecimal(changetype<Decimal>(ROUNDED), signed, places), resultScale);
}

/** For any decimal: cuts its digits, and adds one in the last place if need be. */
function roundDigits(value: Decimal, places: i32, rounding: Rounding): Decimal {
  const digits = significantDigits(value);
  const length = <i32>lengthOf(digits);
  const dropped = max(-places - lastDigitPower, 0);
  const kept = max(length - dropped, 0);
  const isNegative = signOfDecimal(value) < 0;
  const result = fromDigits(
    changetype<Decimal>(ROUNDED),
    span(startOf(digits), startOf(digits) + kept),
    lastDigitPower + dropped,
  );
  const dropsHalf = dropped > 0 && dropped <= length && byteAt(startOf(digits) + kept) >= ZERO + 5;
  if (roundsUp(rounding, isNegative, dropped > 0 && length > 0, dropsHalf)) {
    const one = scratch(1);
    store<u8>(one, ZERO + 1);
    addDecimal(result, fromDigits(changetype<Decimal>(UNIT), span(one, one + 1), -places));
  }
  if (isNegative) negateDecimal(result);
  return result;
}

/** The digits times ten to a power. */
function fromDigits(decimal: Decimal, digits: Span, power: i32): Decimal {
  const length = <i32>lengthOf(digits);
  if (length == 0) return setDecimal(decimal, 0, 0);
  beginText();
  if (length + power <= 0) appendByte(ZERO);
  for (let index = min(length + power, 0); index < length + max(power, 0); index++) {
    if (index == length + power) appendByte(POINT);
    appendByte(<u32>index < <u32>length ? byteAt(startOf(digits) + index) : ZERO);
  }
  parseComputedNumber(decimal, finishText());
  return decimal;
}

/** By scaling, as Athena does, so the scaled value is rounded to a double first. */
function roundDouble(value: f64, places: i32, rounding: Rounding): f64 {
  const factor = abs(places) <= WORD_DIGITS ? <f64>(<i64>powerOfTen(abs(places))) : Math.pow(10, abs(places));
  const scaled = places >= 0 ? value * factor : value / factor;
  if (!isFinite(scaled)) return value;
  const size = trunc(abs(scaled));
  const rest = abs(scaled) - size;
  const rounded = copysign(size + <f64>roundsUp(rounding, value < 0, rest != 0, rest >= 0.5), value);
  return rounded == 0 ? 0 : places >= 0 ? rounded / factor : rounded * factor;
}
