// The fields of a time, and times as numbers.
import { Type } from '../core/abi';
import { Batch } from '../core/batch';
import {
  dateOf,
  dayNumber,
  floorDivide,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  SECONDS_PER_HOUR,
  SECONDS_PER_MINUTE,
} from '../core/calendar';
import { Vector, vectorOf } from '../core/vector';
import { evaluateArgument, Expression } from './expression';
import { TimeField } from './options';
import { mapRows, NO_VALUE } from './row-function';

const DAYS_IN_WEEK = 7;
/** 1970 began on a Thursday. A week belongs to the year of its Thursday. */
const THURSDAY = 4;
export const HALF_DAY_HOURS = 12;
/** The first moment of the year 1, and of the year 10000. */
const FIRST_TIME: i64 = -62135596800000000;
const AFTER_LAST_TIME: i64 = 253402300800000000;

/** Rows near each other are mostly of one day. */
let knownDay = 0;
let knownDate = 19700101;

/** As the digits `yyyymmdd`. */
// @inline
export function dateOfDay(day: i32): i32 {
  if (day != knownDay) knownDate = dateOf(day);
  knownDay = day;
  return knownDate;
}

/** Null outside the years 1 to 9999. */
// @inline
export function checkedTime(time: i64): u64 {
  return time >= FIRST_TIME && time < AFTER_LAST_TIME ? <u64>time : NO_VALUE;
}

export function fieldOf(time: i64, field: TimeField): i32 {
  const day = <i32>floorDivide(time, MICROS_PER_DAY);
  if (field >= TimeField.Hour) return clockField(time - <i64>day * MICROS_PER_DAY, field);
  const weekday = (((day % DAYS_IN_WEEK) + DAYS_IN_WEEK + THURSDAY - 1) % DAYS_IN_WEEK) + 1;
  if (field == TimeField.DayOfWeek) return weekday;
  const counted = field == TimeField.Week || field == TimeField.YearOfWeek ? day - weekday + THURSDAY : day;
  const date = dateOfDay(counted);
  const year = date / 10000;
  if (field == TimeField.Year || field == TimeField.YearOfWeek) return year;
  if (field == TimeField.YearOfCentury) return year % 100;
  if (field == TimeField.Month) return (date / 100) % 100;
  if (field == TimeField.Quarter) return (((date / 100) % 100) + 2) / 3;
  if (field == TimeField.Day) return date % 100;
  const daysBefore = counted - dayNumber(year, 1, 1);
  return (field == TimeField.Week ? daysBefore / DAYS_IN_WEEK : daysBefore) + 1;
}

// @inline
function clockField(micros: i64, field: TimeField): i32 {
  const second = <i32>(micros / MICROS_PER_SECOND);
  if (field == TimeField.Hour) return second / SECONDS_PER_HOUR;
  if (field == TimeField.ClockHour) return ((second / SECONDS_PER_HOUR + HALF_DAY_HOURS - 1) % HALF_DAY_HOURS) + 1;
  if (field == TimeField.Minute) return (second % SECONDS_PER_HOUR) / SECONDS_PER_MINUTE;
  if (field == TimeField.Second) return second % SECONDS_PER_MINUTE;
  const fraction = <i32>(micros % MICROS_PER_SECOND);
  return field == TimeField.Millisecond ? fraction / 1000 : fraction;
}

/** The option is a `TimeField`. */
export function timePart(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (part, time) => <u64>fieldOf(<i64>time, <TimeField>part.option));
}

/** Microseconds since 1970, divided by ten to the power of the option. */
export function timeToEpoch(call: Expression, batch: Batch): Vector {
  return vectorOf(Type.Decimal, evaluateArgument(call, 0, batch).values, call.option);
}

/** From microseconds. */
export function epochToTime(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, micros) => checkedTime(<i64>micros));
}
