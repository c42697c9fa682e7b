// Reads texts as numbers, by the quickest of three parsers that can take each.
import { CastOption, DateOrder, DecimalSeparator, Parsed, Problem, Type } from '../core/abi';
import { byteAt, CASE_BIT, COMMA, isDigit, isLetter, isWord, LOWER_E, MINUS, POINT, ZERO } from '../core/ascii';
import { Batch } from '../core/batch';
import { copyDecimal, Decimal, Kind, powerOfTen, setMagnitude } from '../core/decimal';
import { firstDecimal, packDecimal, productFits, wordOfBox } from '../core/decimal-words';
import { Survey } from '../core/evidence-abi';
import { isBareJson } from '../core/input';
import { scratch, trimScratch } from '../core/memory';
import { endOf, isNullText, lengthOf, NULL_TEXT, Span, spanAt, startOf } from '../core/span';
import { newVector, NULL_WORD, setDouble, setWord, TRUE, truthAt, UNKNOWN, Vector, wordAt } from '../core/vector';
import { ambiguous, Cast, invalid, separatorOf } from './cast';
import { DATE_BYTES, parseCommonTime, UNCOMMON } from './common-time';
import { isPlainText } from './forms';
import { parsePlainNumber } from './plain-number';
import { decimalToDouble } from './quotient';
import { parseShortNumbers, prepareShortNumbers } from './short-numbers';
import { parseComputedNumber, parseSpelledNumber } from './spelled-number';
import { surveyDate } from './survey';
import { AMBIGUOUS_TIME, hadClock, INVALID_TIME, parseTime } from './time';

/** A vector's scale follows its values up to this. Longer fractions are boxed, so that whole parts keep their room. */
const MAX_VECTOR_SCALE = 9;
const SHORT_NUMBER_BYTES: usize = 8;
const YEAR_DIGITS = 4;
/** A number that is refused for its length must not pass for an epoch time. */
const MAX_TIME_BYTES: usize = 128;

const PARSED = memory.data(offsetof<Decimal>(), 8);

// @inline
function separatorByte(decimal: DecimalSeparator): u32 {
  return decimal == DecimalSeparator.Comma ? COMMA : POINT;
}

/** The one grammar for numbers. */
export function parseNumber(number: Decimal, text: Span, given: DecimalSeparator): Parsed {
  const start = startOf(text);
  if (start == endOf(text) || start == NULL_TEXT) return Parsed.Missing;
  let decimal = given;
  if (given == DecimalSeparator.CommaInStrings)
    decimal = isBareJson(start) ? DecimalSeparator.Point : DecimalSeparator.Comma;
  if (parsePlainNumber(number, start, endOf(text), separatorByte(decimal))) return Parsed.Value;
  return parseSpelledNumber(number, text, decimal);
}

/** `type` is decimal or mixed. */
export function textsToDecimals(cast: Cast, spans: usize, batch: Batch, type: Type): Vector {
  const result = newVector(type, batch.rows);
  do result.scale = cast.scale;
  while (!parseAtScale(cast, spans, batch, result));
  if (cast.options & CastOption.KeepText) keepLeadingZeros(spans, batch.rows, result);
  return result;
}

/** Returns false if it met a value that raised the scale, and must start again. */
function parseAtScale(cast: Cast, spans: usize, batch: Batch, result: Vector): bool {
  const rows = batch.rows;
  const words = result.values;
  const scale = result.scale;
  const decimal = separatorOf(cast);
  const number = changetype<Decimal>(PARSED);
  prepareShortNumbers(separatorByte(decimal), scale);
  for (let row = 0; row < rows;) {
    if (decimal != DecimalSeparator.CommaInStrings) row = parseShortNumbers(spans, words, row, rows);
    const pairEnd = row + 2;
    if (decimal != DecimalSeparator.CommaInStrings)
      row = parseLongNumbers(spans, words, row, rows, scale, separatorByte(decimal));
    for (const firstOther = row; row < rows; row++) {
      const text = spanAt(spans, row);
      // After one that is no number, the next is most likely none either.
      if (row >= pairEnd && row > firstOther && number.kind == Kind.Number) break;
      const found =
        result.type == Type.Mixed
          ? readMixed(number, cast, batch, row, text)
          : readNumber(number, cast, batch, row, text);
      if (found && number.scale > scale && number.scale <= MAX_VECTOR_SCALE) {
        cast.scale = number.scale;
        return false;
      }
      setWord(words, row, found ? packDecimal(number, scale) : NULL_WORD);
    }
  }
  return true;
}

/** Stops at a short text, at one that is no plain number, and at a number that would raise the scale. */
function parseLongNumbers(spans: usize, words: usize, from: i32, rows: i32, scale: i32, separator: u32): i32 {
  for (let row = from; row < rows; row++) {
    const text = spanAt(spans, row);
    if (lengthOf(text) <= SHORT_NUMBER_BYTES) return row;
    // It is parsed straight into its box, which is given back if it needs none.
    const number = changetype<Decimal>(scratch(offsetof<Decimal>()));
    if (!parsePlainNumber(number, startOf(text), endOf(text), separator)) return row;
    if (number.scale > MAX_VECTOR_SCALE) {
      setWord(words, row, wordOfBox(number));
      continue;
    }
    if (number.scale > scale) return row;
    const factor = <i64>powerOfTen(scale - number.scale);
    const isUnboxable = number.high == 0 && <i64>number.low >= 0 && productFits(number.low, factor);
    setWord(
      words,
      row,
      isUnboxable ? <i64>number.low * (number.negative ? -factor : factor) : packDecimal(number, scale),
    );
    if (isUnboxable) trimScratch(changetype<usize>(number));
  }
  return rows;
}

/** Returns false for a null, having reported a bad value. */
// @inline
function readNumber(number: Decimal, cast: Cast, batch: Batch, row: i32, text: Span): bool {
  let parsed = parseNumber(number, text, separatorOf(cast));
  if (parsed == Parsed.Invalid && cast.isComputed) parsed = parseComputedNumber(number, text);
  if (parsed == Parsed.Ambiguous) ambiguous(cast, Problem.AmbiguousNumber, batch, row, text);
  else if (parsed == Parsed.Invalid) invalid(cast, Problem.NotANumber, batch, row, text);
  return parsed == Parsed.Value;
}

/** A number, or else a time, or else text. */
function readMixed(value: Decimal, cast: Cast, batch: Batch, row: i32, text: Span): bool {
  if (isNullText(text)) return false;
  const keepsText = (cast.options & CastOption.KeepText) != 0;
  if (keepsText && isPlainText(text)) return setMixedText(value, text);
  const common = lengthOf(text) <= MAX_TIME_BYTES ? parseCommonTime(startOf(text), endOf(text)) : UNCOMMON;
  if (common != UNCOMMON) return setMixedTime(value, common, lengthOf(text) <= DATE_BYTES);
  const parsed = hasDigits(text, 1) ? parseNumber(value, text, separatorOf(cast)) : Parsed.Invalid;
  if (parsed == Parsed.Ambiguous) ambiguous(cast, Problem.AmbiguousNumber, batch, row, text);
  if (parsed == Parsed.Value && keepsText && couldBeHexadecimal(text)) value.text = text;
  if (parsed == Parsed.Value) return true;
  // With neither a year in full nor a known order, a version such as 13.1.10 would pass for a date.
  const field = cast.field;
  const hasFullYear = hasDigits(text, YEAR_DIGITS);
  if (field.survey & Survey.Order && !batch.root.trial && hasDigits(text, 1))
    surveyDate(field, batch, row, text, hasFullYear ? field.dateOrder : DateOrder.Unsettled);
  const knowsOrder = field.dateOrder != DateOrder.Unsettled && !(field.survey & Survey.Order);
  const mayBeTime = lengthOf(text) <= MAX_TIME_BYTES && (knowsOrder || hasFullYear);
  const time = mayBeTime ? parseTime(text, field.dateOrder) : INVALID_TIME;
  if (time == AMBIGUOUS_TIME) ambiguous(cast, Problem.AmbiguousDate, batch, row, text);
  if (time > AMBIGUOUS_TIME) return setMixedTime(value, time, !hadClock);
  return keepsText ? setMixedText(value, text) : readNumber(value, cast, batch, row, text);
}

function setMixedTime(value: Decimal, time: i64, isDate: bool): bool {
  setMagnitude(value, <u64>time, false, 0).kind = Kind.Time;
  value.isDate = isDate;
  return true;
}

function setMixedText(value: Decimal, text: Span): bool {
  setMagnitude(value, 0, false, 0).kind = Kind.Text;
  value.text = text;
  return true;
}

/** Whether it has so many digits in a row. */
export function hasDigits(text: Span, wanted: i32): bool {
  for (let at = startOf(text), run = 0; at < endOf(text); at++) {
    run = isDigit(byteAt(at)) ? run + 1 : 0;
    if (run == wanted) return true;
  }
  return false;
}

/** Such as `123e456`, which sorts as a number but is more likely an id. */
function couldBeHexadecimal(text: Span): bool {
  let letters = 0;
  for (let at = startOf(text); at < endOf(text); at++) {
    if ((byteAt(at) | CASE_BIT) == LOWER_E) letters++;
    else if (!isDigit(byteAt(at))) return false;
  }
  return letters > 0;
}

/** An account number such as `0123` sorts by its value, and is shown as it was written. */
function keepLeadingZeros(spans: usize, rows: i32, result: Vector): void {
  for (let row = 0; row < rows; row++) {
    const text = spanAt(spans, row);
    if (byteAt(startOf(text)) != ZERO || lengthOf(text) < 2 || !hasDigits(text, <i32>lengthOf(text))) continue;
    if (wordAt(result.values, row) == NULL_WORD) continue;
    const number = copyDecimal(changetype<Decimal>(PARSED), firstDecimal(wordAt(result.values, row), result.scale));
    number.text = text;
    setWord(result.values, row, packDecimal(number, result.scale));
  }
}

export function textsToDoubles(cast: Cast, spans: usize, batch: Batch): Vector {
  const result = newVector(Type.Double, batch.rows);
  const number = changetype<Decimal>(PARSED);
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(spans, row);
    const special = lengthOf(text) > 0 && isLetter(byteAt(endOf(text) - 1)) ? nonFiniteOf(text) : 0;
    if (special != 0) setDouble(result.values, row, special);
    else if (readNumber(number, cast, batch, row, text)) setDouble(result.values, row, decimalToDouble(number));
    else setWord(result.values, row, NULL_WORD);
  }
  return result;
}

/** NaN or an infinity, or else 0. */
function nonFiniteOf(text: Span): f64 {
  if (isWord(startOf(text), endOf(text), 'nan')) return NaN;
  const isNegative = byteAt(startOf(text)) == MINUS;
  if (!isWord(startOf(text) + <usize>isNegative, endOf(text), 'infinity')) return 0;
  return isNegative ? -Infinity : Infinity;
}

export function decimalsToDoubles(source: Vector, rows: i32): Vector {
  const result = newVector(Type.Double, rows);
  for (let row = 0; row < rows; row++) {
    const word = wordAt(source.values, row);
    if (word == NULL_WORD) setWord(result.values, row, NULL_WORD);
    else setDouble(result.values, row, decimalToDouble(firstDecimal(word, source.scale)));
  }
  return result;
}

export function booleansToDecimals(truths: usize, rows: i32): Vector {
  const result = newVector(Type.Decimal, rows);
  for (let row = 0; row < rows; row++) {
    setWord(result.values, row, truthAt(truths, row) == UNKNOWN ? NULL_WORD : <i64>(truthAt(truths, row) / TRUE));
  }
  return result;
}
