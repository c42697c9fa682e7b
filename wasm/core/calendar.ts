// The proleptic Gregorian calendar in UTC. Years are counted from March, which puts the leap day last.

export const MICROS_PER_SECOND: i64 = 1000000;
export const SECONDS_PER_MINUTE = 60;
export const SECONDS_PER_HOUR = 3600;
export const SECONDS_PER_DAY = 86400;
export const MONTHS = 12;
export const MICROS_PER_DAY: i64 = MICROS_PER_SECOND * <i64>SECONDS_PER_DAY;

const DAYS_PER_400_YEARS = 146097;
/** From 1 March of year 0 to 1 January 1970. */
const EPOCH_DAY = 719468;
/** Five months from March on have 153 days, and the pattern repeats. */
const DAYS_PER_5_MONTHS = 153;

/** The divisor is positive. */
// @inline
export function floorDivide(value: i64, divisor: i64): i64 {
  return (value < 0 ? value - divisor + 1 : value) / divisor;
}

// @inline
function daysBeforeYear(marchYear: i32): i32 {
  return marchYear * 365 + marchYear / 4 - marchYear / 100 + marchYear / 400;
}

// @inline
function daysBeforeMonth(marchMonth: i32): i32 {
  return (DAYS_PER_5_MONTHS * marchMonth + 2) / 5;
}

/** Days since 1970. The year is 1 or later, and the month may be 13. */
export function dayNumber(year: i32, month: i32, day: i32): i32 {
  const early = month <= 2;
  return daysBeforeYear(year - <i32>early) + daysBeforeMonth(early ? month + 9 : month - 3) + day - 1 - EPOCH_DAY;
}

export function isDate(year: i32, month: i32, day: i32): bool {
  if (year < 1 || month < 1 || month > MONTHS || day < 1) return false;
  return day <= 28 || day <= dayNumber(year, month + 1, 1) - dayNumber(year, month, 1);
}

/** The date of a day number, as the digits `yyyymmdd`. */
export function dateOf(number: i32): i32 {
  const days = number + EPOCH_DAY;
  let year = <i32>((<i64>days * 400) / DAYS_PER_400_YEARS) + 1;
  while (daysBeforeYear(year) > days) year--;
  const dayOfYear = days - daysBeforeYear(year);
  const marchMonth = (5 * dayOfYear + 2) / DAYS_PER_5_MONTHS;
  const month = marchMonth < 10 ? marchMonth + 3 : marchMonth - 9;
  return (year + <i32>(month <= 2)) * 10000 + month * 100 + dayOfYear - daysBeforeMonth(marchMonth) + 1;
}
