// The spellings of a time that fill most files: ISO 8601, and that of access logs. `parseTime` reads all the others.
import {
  byteAt,
  COLON,
  COMMA,
  isDigit,
  literalAt,
  MINUS,
  PLUS,
  POINT,
  SLASH,
  SPACE,
  spells,
  UPPER_T,
  UPPER_Z,
  ZERO,
} from '../core/ascii';
import {
  dayNumber,
  isDate,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  SECONDS_PER_HOUR,
  SECONDS_PER_MINUTE,
} from '../core/calendar';
import { powerOfTen } from '../core/decimal';

export const UNCOMMON = i64.MIN_VALUE;
/** The length of `2026-03-04`. */
export const DATE_BYTES: usize = 10;
/** The lengths of `04/Mar/2026`, `10:00` and `10:00:00`. */
const LOG_DATE_BYTES: usize = 11;
const MINUTES_BYTES: usize = 5;
const SECONDS_BYTES: usize = 8;
const MICRO_DIGITS = 6;
/** Larger than any field of a date or a clock. */
const NOT_DIGITS = 10000;
const NO_DAY = i32.MIN_VALUE;
/** In the first and last years an offset could lead out of range, which the general parser checks. */
const FIRST_YEAR = 2;
const LAST_YEAR = 9998;
const MONTH_NAMES = 'JanFebMarAprMayJunJulAugSepOctNovDec';

// Files are mostly in order of time, so a date is usually the one before. Its two ends overlap.
let lastDateFront: u64 = 0;
let lastDateBack: u64 = 0;
let lastDay = NO_DAY;

// @inline
function pairAt(at: usize): i32 {
  const tens = byteAt(at) - ZERO;
  const ones = byteAt(at + 1) - ZERO;
  return max(tens, ones) < 10 ? <i32>(tens * 10 + ones) : NOT_DIGITS;
}

export function parseCommonTime(start: usize, end: usize): i64 {
  if (end - start < DATE_BYTES) return UNCOMMON;
  const isLog = byteAt(start + 2) == SLASH;
  let at = start + (isLog ? LOG_DATE_BYTES : DATE_BYTES);
  if (isLog && at >= end) return UNCOMMON;
  if (load<u64>(start) != lastDateFront || load<u64>(at - sizeof<u64>()) != lastDateBack) {
    lastDateFront = load<u64>(start);
    lastDateBack = load<u64>(at - sizeof<u64>());
    lastDay = isLog ? logDay(start) : isoDay(start);
  }
  if (lastDay == NO_DAY) return UNCOMMON;
  const midnight = <i64>lastDay * MICROS_PER_DAY;
  if (at == end) return midnight;

  const separator = byteAt(at++);
  if (separator != UPPER_T && separator != SPACE && separator != COLON) return UNCOMMON;
  if (end - at < MINUTES_BYTES || byteAt(at + 2) != COLON) return UNCOMMON;
  const hasSecond = end - at >= SECONDS_BYTES && byteAt(at + MINUTES_BYTES) == COLON;
  const hour = pairAt(at);
  const minute = pairAt(at + 3);
  const second = hasSecond ? pairAt(at + 6) : 0;
  if (hour > 23 || max(minute, second) > 59) return UNCOMMON;
  at += hasSecond ? SECONDS_BYTES : MINUTES_BYTES;

  let micros: u64 = 0;
  if (hasSecond && at < end && (byteAt(at) == POINT || byteAt(at) == COMMA)) {
    let places = 0;
    for (at++; at < end && isDigit(byteAt(at)); at++, places++) {
      if (places < MICRO_DIGITS) micros = micros * 10 + <u64>(byteAt(at) - ZERO);
    }
    if (places == 0) return UNCOMMON;
    micros *= powerOfTen(max(MICRO_DIGITS - places, 0));
  }
  const offset = at == end || (at + 1 == end && byteAt(at) == UPPER_Z) ? 0 : offsetAt(at, end);
  if (offset == NO_DAY) return UNCOMMON;
  const seconds = hour * SECONDS_PER_HOUR + minute * SECONDS_PER_MINUTE + second - offset;
  return midnight + <i64>seconds * MICROS_PER_SECOND + <i64>micros;
}

function isoDay(start: usize): i32 {
  if (byteAt(start + 4) != MINUS || byteAt(start + 7) != MINUS) return NO_DAY;
  return dayOf(pairAt(start) * 100 + pairAt(start + 2), pairAt(start + 5), pairAt(start + 8));
}

function logDay(start: usize): i32 {
  for (let name = 0; byteAt(start + 6) == SLASH && name < MONTH_NAMES.length; name += 3) {
    if (byteAt(start + 3) != literalAt(MONTH_NAMES, name)) continue;
    if (byteAt(start + 4) != literalAt(MONTH_NAMES, name + 1)) continue;
    if (byteAt(start + 5) != literalAt(MONTH_NAMES, name + 2)) continue;
    return dayOf(pairAt(start + 7) * 100 + pairAt(start + 9), name / 3 + 1, pairAt(start));
  }
  return NO_DAY;
}

// @inline
function dayOf(year: i32, month: i32, day: i32): i32 {
  return year >= FIRST_YEAR && year <= LAST_YEAR && isDate(year, month, day) ? dayNumber(year, month, day) : NO_DAY;
}

/** Seconds east of UTC in `+01`, `+0100`, `+01:00` or `UTC`, perhaps after a space. */
function offsetAt(start: usize, end: usize): i32 {
  const at = start + <usize>(byteAt(start) == SPACE);
  const length = end - at;
  if (length == 3 && spells(at, 'UTC')) return 0;
  if (length != 3 && length != 5 && !(length == 6 && byteAt(at + 3) == COLON)) return NO_DAY;
  const hours = pairAt(at + 1);
  const minutes = length > 3 ? pairAt(end - 2) : 0;
  if (hours > 23 || minutes > 59) return NO_DAY;
  const seconds = hours * SECONDS_PER_HOUR + minutes * SECONDS_PER_MINUTE;
  return byteAt(at) == PLUS ? seconds : byteAt(at) == MINUS ? -seconds : NO_DAY;
}
