// Reads times in a format. The data is a list of `TimeField`, each with the most digits that it may have.
import { Cast, invalid, newCast } from '../cast/cast';
import { isMissing } from '../cast/padding';
import { Problem, Type } from '../core/abi';
import { byteAt, CASE_BIT, COLON, isDigit, isLetter, literalAt, MINUS, PLUS, SPACE, ZERO } from '../core/ascii';
import { Batch } from '../core/batch';
import { VECTOR_BYTES } from '../core/bytes';
import {
  dayNumber,
  isDate,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  SECONDS_PER_DAY,
  SECONDS_PER_HOUR,
  SECONDS_PER_MINUTE,
} from '../core/calendar';
import { powerOfTen } from '../core/decimal';
import { endOf, Span, spanAt, startOf } from '../core/span';
import { newVector, setWord, Vector } from '../core/vector';
import { evaluateArgument, Expression } from './expression';
import { TimeField } from './options';
import { NO_VALUE } from './row-function';
import { DAY_NAMES, FORMAT_ITEM_BYTES, FRACTION_DIGITS, MONTH_NAMES, NAME_WIDTH } from './time-format';
import { checkedTime, HALF_DAY_HOURS } from './time-parts';

const NOT_READ = -1;
const SHORT_NAME_LETTERS = 3;
/** Two digits stand for a year from this one on. */
const FIRST_SHORT_YEAR = 1970;
const FIELD_COUNT = 20;
const FIELDS = memory.data(FIELD_COUNT * sizeof<i32>(), 16);

let at: usize = 0;
let end: usize = 0;

/** Text that does not fit the format is null, and is counted as invalid. The option is a set of `CastOption`. */
export function parseTimeAs(call: Expression, batch: Batch): Vector {
  const texts = evaluateArgument(call, 0, batch).values;
  const result = newVector(Type.Time, batch.rows);
  if (call.state == 0) call.state = changetype<usize>(newCast(call.field!, call.option));
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(texts, row);
    const time = readFields(call.data, text) ? timeOfFields() : NO_VALUE;
    if (time == NO_VALUE && !isMissing(text)) invalid(changetype<Cast>(call.state), Problem.NotATime, batch, row, text);
    setWord(result.values, row, <i64>time);
  }
  return result;
}

// @inline
function fieldOr(field: TimeField, otherwise: i32): i32 {
  const value = load<i32>(<usize>field * sizeof<i32>(), FIELDS);
  return value == NOT_READ ? otherwise : value;
}

function readFields(format: Span, text: Span): bool {
  at = startOf(text);
  end = endOf(text);
  for (let done: usize = 0; done < <usize>FIELD_COUNT * sizeof<i32>(); done += VECTOR_BYTES)
    v128.store(FIELDS + done, i32x4.splat(NOT_READ));
  for (let item = startOf(format); item < endOf(format); item += FORMAT_ITEM_BYTES) {
    const field = <TimeField>byteAt(item);
    const value = readField(field, <i32>byteAt(item + 1));
    if (value == NOT_READ) return false;
    store<i32>(<usize>(field == TimeField.MonthName ? TimeField.Month : field) * sizeof<i32>(), value, FIELDS);
  }
  return at == end;
}

// @inline
function readField(field: TimeField, width: i32): i32 {
  if (field == TimeField.Literal) return take(width) ? 0 : NOT_READ;
  if (field < TimeField.Fraction) return readNumber(width);
  if (field == TimeField.Fraction) return readFraction(width);
  if (field == TimeField.Offset) return readOffset();
  return readName(
    field == TimeField.MonthName ? MONTH_NAMES : field == TimeField.DayName ? DAY_NAMES : 'AM       PM       ',
  );
}

/** A letter may be in either case. */
// @inline
function take(byte: u32): bool {
  const isNext = at < end && (byteAt(at) == byte || (isLetter(byte) && (byteAt(at) ^ byte) == CASE_BIT));
  at += <usize>isNext;
  return isNext;
}

function readNumber(mostDigits: i32): i32 {
  const start = at;
  const last = min(start + mostDigits, end);
  let value = 0;
  let next = start;
  for (; next < last && isDigit(byteAt(next)); next++) value = value * 10 + <i32>(byteAt(next) - ZERO);
  at = next;
  return next > start ? value : NOT_READ;
}

function readFraction(mostDigits: i32): i32 {
  const start = at;
  const value = readNumber(mostDigits);
  return value == NOT_READ ? value : <i32>((<u64>value * powerOfTen(FRACTION_DIGITS)) / powerOfTen(<i32>(at - start)));
}

/** The number, from 1, of a name that is written in full or by its first three letters. */
function readName(names: string): i32 {
  const start = at;
  for (let first = 0; first < names.length; first += NAME_WIDTH) {
    let letters = 0;
    at = start;
    while (
      letters < NAME_WIDTH &&
      literalAt(names, first + letters) != SPACE &&
      take(literalAt(names, first + letters))
    )
      letters++;
    const isWhole = letters == NAME_WIDTH || literalAt(names, first + letters) == SPACE;
    if (!isWhole) at = start + SHORT_NAME_LETTERS;
    if (isWhole || letters >= SHORT_NAME_LETTERS) return first / NAME_WIDTH + 1;
  }
  return NOT_READ;
}

/** In seconds, plus a day so that it is not negative. */
function readOffset(): i32 {
  const start = at;
  if (readName('Z        UTC      GMT      ') != NOT_READ) return SECONDS_PER_DAY;
  at = start;
  const sign = take(MINUS) ? -1 : take(PLUS) ? 1 : 0;
  const hours = readNumber(2);
  const minutes = take(COLON) || (at < end && isDigit(byteAt(at))) ? readNumber(2) : 0;
  if (sign == 0 || <u32>hours >= 2 * <u32>HALF_DAY_HOURS || <u32>minutes >= <u32>SECONDS_PER_MINUTE) return NOT_READ;
  return SECONDS_PER_DAY + sign * (hours * SECONDS_PER_HOUR + minutes * SECONDS_PER_MINUTE);
}

function timeOfFields(): u64 {
  const shortYear = fieldOr(TimeField.YearOfCentury, FIRST_SHORT_YEAR % 100);
  const year = fieldOr(TimeField.Year, FIRST_SHORT_YEAR + ((shortYear + 100 - (FIRST_SHORT_YEAR % 100)) % 100));
  const month = fieldOr(TimeField.Month, 1);
  const dayOfMonth = fieldOr(TimeField.Day, 1);
  const dayOfYear = fieldOr(TimeField.DayOfYear, NOT_READ);
  if (!isDate(year, month, dayOfMonth)) return NO_VALUE;
  const day = dayOfYear == NOT_READ ? dayNumber(year, month, dayOfMonth) : dayNumber(year, 1, dayOfYear);
  if (dayOfYear == 0 || (dayOfYear > 0 && day >= dayNumber(year + 1, 1, 1))) return NO_VALUE;

  const clockHour = fieldOr(TimeField.ClockHour, HALF_DAY_HOURS);
  const hour = fieldOr(
    TimeField.Hour,
    (clockHour % HALF_DAY_HOURS) + (fieldOr(TimeField.Meridiem, 1) - 1) * HALF_DAY_HOURS,
  );
  const minute = fieldOr(TimeField.Minute, 0);
  const second = fieldOr(TimeField.Second, 0);
  if (
    clockHour < 1 ||
    clockHour > HALF_DAY_HOURS ||
    hour >= 2 * HALF_DAY_HOURS ||
    max(minute, second) >= SECONDS_PER_MINUTE
  )
    return NO_VALUE;
  const offset = fieldOr(TimeField.Offset, SECONDS_PER_DAY) - SECONDS_PER_DAY;
  const seconds = hour * SECONDS_PER_HOUR + minute * SECONDS_PER_MINUTE + second - offset;
  return checkedTime(<i64>day * MICROS_PER_DAY + <i64>seconds * MICROS_PER_SECOND + fieldOr(TimeField.Fraction, 0));
}
