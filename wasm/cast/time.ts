// Reads a time in any of the usual spellings, as microseconds since 1970. One with no zone is UTC.
import { DateOrder } from '../core/abi';
import {
  byteAt,
  CLOSE_BRACKET,
  CLOSE_PARENTHESIS,
  COLON,
  COMMA,
  isDigit,
  isLetter,
  isWord,
  MINUS,
  OPEN_BRACKET,
  OPEN_PARENTHESIS,
  PLUS,
  POINT,
  SLASH,
  SPACE,
  ZERO,
} from '../core/ascii';
import {
  dayNumber,
  isDate,
  MICROS_PER_SECOND,
  MONTHS,
  SECONDS_PER_DAY,
  SECONDS_PER_HOUR,
  SECONDS_PER_MINUTE,
} from '../core/calendar';
import { endOf, lengthOf, span, Span, startOf } from '../core/span';
import { NULL_WORD } from '../core/vector';
import { DATE_BYTES, parseCommonTime, UNCOMMON } from './common-time';
import { isMissing, spaceLength, withoutPadding } from './padding';
import { DAY_NAMES, indexOfName, MONTH_NAMES, NO_NAME, SHORTEST_NAME, ZONE_HOURS, ZONE_NAMES } from './time-names';

/** Two-digit years below this are in the 2000s, as POSIX has it. */
const CENTURY_PIVOT = 69;
/** Whole numbers in this range may be a spreadsheet's day serials, and are not taken for seconds in 1970. */
const FIRST_SERIAL: i64 = 10000;
const LAST_SERIAL: i64 = 99999;
/** Digits alone are read as a year and more only within these years. */
const FIRST_BARE_YEAR = 1900;
const LAST_BARE_YEAR = 2199;
/** Epoch numbers from this size on are in the next finer unit: as seconds they would be past the year 5000. */
const UNIT_STEP: i64 = 100000000000;
const MAX_EPOCH_DIGITS = 19;
const FIRST_SECOND: i64 = -62135596800;
const LAST_SECOND: i64 = 253402300799;
const NONE = -1;

/** What `parseTime` returns in place of a time. */
export const MISSING_TIME = NULL_WORD;
export const INVALID_TIME = NULL_WORD + 1;
export const AMBIGUOUS_TIME = NULL_WORD + 2;

/** Whether the time that was read last had a clock, or was only a date. */
export let hadClock: bool = false;

/** The numbers of the last date such as 14/03/2026. The last part is 0 unless it and the first have two digits. */
export let firstPart = 0;
export let middlePart = 0;
export let shortLastPart = 0;

export function forgetDateParts(): void {
  firstPart = middlePart = shortLastPart = 0;
}

let at: usize = 0;
let end: usize = 0;
/** The length of the number that was read last. */
let digits = 0;
let ambiguous: bool = false;

/** Returns the time, or MISSING_TIME, INVALID_TIME or AMBIGUOUS_TIME. */
export function parseTime(padded: Span, order: DateOrder): i64 {
  const common = parseCommonTime(startOf(padded), endOf(padded));
  hadClock = lengthOf(padded) > DATE_BYTES;
  if (common != UNCOMMON) return common;
  if (isMissing(padded)) return MISSING_TIME;
  const text = withoutPadding(padded);
  const bracket = <usize>(byteAt(startOf(text)) == OPEN_BRACKET && byteAt(endOf(text) - 1) == CLOSE_BRACKET);
  at = startOf(text) + bracket;
  end = endOf(text) - bracket;
  ambiguous = false;
  const time = readDateAndClock(order);
  if (time != INVALID_TIME) return ambiguous ? AMBIGUOUS_TIME : time;
  at = startOf(text);
  end = endOf(text);
  hadClock = true;
  return readEpoch();
}

function readDateAndClock(order: DateOrder): i64 {
  const start = at;
  const day = readDate(order);
  if (day == i32.MIN_VALUE) return INVALID_TIME;
  let time = <i64>day * SECONDS_PER_DAY * MICROS_PER_SECOND;
  hadClock = at < end;
  if (hadClock) {
    if (!skipClockSeparator() && !isCompact(start)) return INVALID_TIME;
    const clock = readClock();
    const offset = readZone();
    if (clock == NONE || offset == i32.MIN_VALUE || at != end) return INVALID_TIME;
    time += clock - <i64>offset * MICROS_PER_SECOND;
  }
  return time >= FIRST_SECOND * MICROS_PER_SECOND && time / MICROS_PER_SECOND <= LAST_SECOND ? time : INVALID_TIME;
}

function skipClockSeparator(): bool {
  if (takeWord('t') || take(COLON)) return true;
  if (!skipGap()) return false;
  if (takeWord('at')) skipSpaces();
  return true;
}

/** `yyyymmddhhmm`, with or without seconds. Ten digits are epoch seconds, even if they could be a date and an hour. */
function isCompact(start: usize): bool {
  const length = digitsAt(start);
  return (length == 12 || length == 14) && beginsWithYear(start);
}

function beginsWithYear(start: usize): bool {
  let year = 0;
  for (let next = start; next < start + 4; next++) year = year * 10 + <i32>(byteAt(next) - ZERO);
  return year >= FIRST_BARE_YEAR && year <= LAST_BARE_YEAR;
}

/** Returns the day number, or the lowest integer. */
function readDate(order: DateOrder): i32 {
  if (readName(DAY_NAMES) != NONE) skipGap();
  const namedFirst = readName(MONTH_NAMES);
  if (namedFirst != NONE) return readAfterMonth(namedFirst + 1);
  const first = readNumber(8);
  const firstDigits = digits;
  if (firstDigits == 8) return checkedDay(first / 10000, (first / 100) % 100, first % 100);
  if (firstDigits != 4) skipOrdinal();

  const separator = skipDateSeparator();
  const named = readName(MONTH_NAMES);
  const second = named != NONE ? named + 1 : readNumber(2);
  if (firstDigits == 4 && at == end && (named != NONE || digits == 2) && (separator == MINUS || separator == SLASH))
    return checkedDay(first, second, 1);
  const repeats = skipDateSeparator() == separator && separator != SPACE;
  if (separator == 0 || !(repeats || named != NONE)) return i32.MIN_VALUE;
  if (firstDigits == 4) return checkedDay(first, second, readNumber(2));

  if (order == DateOrder.YearFirst && firstDigits == 2 && digitsAt(at) <= 2)
    return checkedDay(fullYear(first), second, readNumber(2));

  const year = readYear();
  if (named != NONE) return checkedDay(year, second, first);
  if (year != NONE && first > 0 && firstDigits <= 2) {
    firstPart = first;
    middlePart = second;
    shortLastPart = firstDigits == 2 && digits == 2 ? year % 100 : 0;
  }
  const isSettled = order == DateOrder.DayFirst || order == DateOrder.MonthFirst;
  ambiguous = !isSettled && first <= MONTHS && second <= MONTHS && first != second;
  const monthFirst = isSettled ? order == DateOrder.MonthFirst : second > MONTHS;
  return monthFirst ? checkedDay(year, first, second) : checkedDay(year, second, first);
}

/** `March 2026`, `March 4th, 2026`, or `Mar 4 10:00:00 UTC 2026`, whose year is then cut off the text. */
function readAfterMonth(month: i32): i32 {
  skipDateSeparator();
  if (digitsAt(at) == 4 && at + 4 == end) return checkedDay(readYear(), month, 1);
  const day = readNumber(2);
  skipOrdinal();
  const afterDay = at;
  if (skipDateSeparator() == 0) return i32.MIN_VALUE;
  const length = digitsAt(at);
  if (length > 2 || at + length == end || byteAt(at + length) != COLON) return checkedDay(readYear(), month, day);

  if (end - at < 5 || digitsAt(end - 4) != 4) return i32.MIN_VALUE;
  const clockEnd = endOf(withoutPadding(span(at, end - 4)));
  if (clockEnd == end - 4) return i32.MIN_VALUE;
  at = end - 4;
  const year = readYear();
  at = afterDay;
  end = clockEnd;
  return checkedDay(year, month, day);
}

function skipOrdinal(): void {
  if (!takeWord('st') && !takeWord('nd') && !takeWord('rd')) takeWord('th');
}

function checkedDay(year: i32, month: i32, day: i32): i32 {
  return isDate(year, month, day) ? dayNumber(year, month, day) : i32.MIN_VALUE;
}

function readYear(): i32 {
  const year = readNumber(4);
  return digits == 4 ? year : digits != 2 ? NONE : fullYear(year);
}

function fullYear(shortYear: i32): i32 {
  return shortYear + (shortYear < CENTURY_PIVOT ? 2000 : 1900);
}

/** Microseconds into the day, or NONE. The colons may be left out, as ISO 8601's basic form does. */
function readClock(): i64 {
  let hour = readNumber(2);
  const hasColon = take(COLON);
  let minute = readNumber(2);
  if (hour == NONE || (hasColon && digits != 2) || digits == 1) return NONE;
  const hasMinute = minute != NONE;
  const hasSecond = hasMinute && (hasColon ? take(COLON) : at < end && isDigit(byteAt(at)));
  const second = hasSecond ? readNumber(2) : 0;
  if (hasSecond && digits != 2) return NONE;
  const fraction = hasSecond && (take(POINT) || take(COMMA)) ? readFraction() : 0;
  minute = max(minute, 0);

  skipSpaces();
  const afternoon = takeWord('pm') || takeWord('p.m.');
  if (afternoon || takeWord('am') || takeWord('a.m.')) {
    if (hour > 12) return NONE;
    hour = (hour % 12) + (afternoon ? 12 : 0);
  }
  // A leap second stays in the minute that it was written in; 24:00 is the end of the day.
  const seconds = hour * SECONDS_PER_HOUR + minute * SECONDS_PER_MINUTE + min(second, 59);
  const time = <i64>seconds * MICROS_PER_SECOND + fraction;
  const fits = minute < 60 && second <= 60 && time <= <i64>SECONDS_PER_DAY * MICROS_PER_SECOND;
  return fits && fraction != NONE ? time : NONE;
}

/** The digits after a decimal separator as millionths, or NONE. */
function readFraction(): i64 {
  const start = at;
  let micros: i64 = 0;
  for (let weight = MICROS_PER_SECOND / 10; at < end && isDigit(byteAt(at)); at++, weight /= 10) {
    micros += weight * <i64>(byteAt(at) - ZERO);
  }
  return at > start ? micros : NONE;
}

/** Seconds east of UTC, or the lowest integer. */
function readZone(): i32 {
  skipSpaces();
  if (takeWord('z')) return withoutZoneName(0);
  const named = readName(ZONE_NAMES);
  if (named != NONE) return <i32>load<i8>(ZONE_HOURS + named) * SECONDS_PER_HOUR;
  if (!takeWord('utc')) takeWord('gmt');
  const west = take(MINUS);
  if (!west && !take(PLUS)) return 0;
  const hours = readNumber(2);
  const hasColon = take(COLON);
  const minutes = readNumber(2);
  if (hours == NONE || hours > 23 || minutes > 59 || digits == 1 || (hasColon && digits == 0)) return i32.MIN_VALUE;
  const offset = hours * SECONDS_PER_HOUR + max(minutes, 0) * SECONDS_PER_MINUTE;
  return withoutZoneName(west ? -offset : offset);
}

/** Go, Java and JavaScript write the zone's name after its offset: bare, in brackets and in parentheses. */
function withoutZoneName(offset: i32): i32 {
  skipSpaces();
  const first = byteAt(at);
  const last = byteAt(end - 1);
  const isEnclosed =
    (first == OPEN_BRACKET && last == CLOSE_BRACKET) || (first == OPEN_PARENTHESIS && last == CLOSE_PARENTHESIS);
  if (isEnclosed) at = end;
  else if (lettersAt(at) >= SHORTEST_NAME) at += lettersAt(at);
  return offset;
}

/** Seconds, milliseconds, microseconds or nanoseconds, told apart by size. */
function readEpoch(): i64 {
  const sign: i64 = take(MINUS) ? -1 : 1;
  const start = at;
  let whole: i64 = 0;
  for (; at < end && isDigit(byteAt(at)); at++) whole = whole * 10 + <i64>(byteAt(at) - ZERO);
  const length = <i32>(at - start);
  const fraction = take(POINT) ? readFraction() : 0;
  if (at != end || length == 0 || length > MAX_EPOCH_DIGITS || whole < 0 || fraction == NONE) return INVALID_TIME;
  if (whole >= FIRST_SERIAL && whole <= LAST_SERIAL) return INVALID_TIME;
  // `2026`, `202603` and a compact time with a fault in it are no epoch times either.
  if ((length == 4 || length == 6 || length == 8 || length == 14) && beginsWithYear(start)) return INVALID_TIME;

  let time = whole / 1000;
  if (whole < UNIT_STEP) time = whole * MICROS_PER_SECOND + fraction;
  else if (whole < UNIT_STEP * 1000) time = whole * 1000 + fraction / 1000;
  else if (whole < UNIT_STEP * MICROS_PER_SECOND) time = whole;
  return sign * time >= FIRST_SECOND * MICROS_PER_SECOND ? sign * time : INVALID_TIME;
}

function digitsAt(start: usize): i32 {
  let next = start;
  while (next < end && isDigit(byteAt(next))) next++;
  return <i32>(next - start);
}

function lettersAt(start: usize): i32 {
  let next = start;
  while (next < end && isLetter(byteAt(next))) next++;
  return <i32>(next - start);
}

function readNumber(mostDigits: i32): i32 {
  let value = 0;
  for (digits = 0; digits < mostDigits && at < end && isDigit(byteAt(at)); digits++) {
    value = value * 10 + <i32>(byteAt(at++) - ZERO);
  }
  return digits > 0 ? value : NONE;
}

/** The index of the name that the next word stands for, or NONE. */
function readName(names: string): i32 {
  const length = lettersAt(at);
  const index = indexOfName(names, at, length);
  if (index == NO_NAME) return NONE;
  at += length;
  return index;
}

// @inline
function take(byte: u32): bool {
  const found = at < end && byteAt(at) == byte;
  at += <usize>found;
  return found;
}

function takeWord(word: string): bool {
  const found = at + word.length <= end && isWord(at, at + word.length, word);
  if (found) at += word.length;
  return found;
}

function skipSpaces(): bool {
  const start = at;
  while (at < end && spaceLength(at) > 0) at += spaceLength(at);
  return at > start;
}

function skipGap(): bool {
  const hasComma = take(COMMA);
  return skipSpaces() || hasComma;
}

/** Returns which it was: SPACE for a gap, 0 for none. */
function skipDateSeparator(): u32 {
  const byte = byteAt(at);
  if (!take(MINUS) && !take(SLASH) && !take(POINT)) return skipGap() ? SPACE : 0;
  skipSpaces();
  return byte;
}
