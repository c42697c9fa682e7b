// The start of the period that a time lies in, in UTC.
import { TimeUnit, Type } from '../core/abi';
import { Batch } from '../core/batch';
import {
  dateOf,
  dayNumber,
  floorDivide,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  MONTHS,
  SECONDS_PER_HOUR,
  SECONDS_PER_MINUTE,
} from '../core/calendar';
import { newVector, NULL_WORD, setWord, Vector, wordAt } from '../core/vector';
import { evaluateArgument, Expression } from './expression';

const MICROS_PER_MILLISECOND: i64 = 1000;
const DAYS_PER_WEEK: i64 = 7;
/** 1970 began on a Thursday, and weeks begin on Mondays. */
const EPOCH_WEEKDAY: i64 = 3;
const MONTHS_PER_QUARTER = 3;

/** The option is a `TimeUnit`. */
export function truncateTime(expression: Expression, batch: Batch): Vector {
  return truncateTimes(
    evaluateArgument(expression, 0, batch),
    batch.rows,
    <TimeUnit>expression.option,
    expression.type,
  );
}

/** Logs are mostly in order, so a row is often in its neighbour's period, which takes no division. */
export function truncateTimes(source: Vector, rows: i32, unit: TimeUnit, type: Type): Vector {
  const result = newVector(type, rows);
  const width = unit < TimeUnit.Day ? microsIn(unit) : MICROS_PER_DAY;
  let intervalStart: i64 = 0;
  let intervalEnd: i64 = 0;
  let periodStart: i64 = 0;
  for (let row = 0; row < rows; row++) {
    const time = wordAt(source.values, row);
    if (time != NULL_WORD && (time < intervalStart || time >= intervalEnd)) {
      const index = floorDivide(time, width);
      intervalStart = index * width;
      intervalEnd = intervalStart + width;
      periodStart = unit <= TimeUnit.Day ? intervalStart : firstDayOf(index, unit) * MICROS_PER_DAY;
    }
    setWord(result.values, row, time != NULL_WORD ? periodStart : NULL_WORD);
  }
  return result;
}

function microsIn(unit: TimeUnit): i64 {
  if (unit == TimeUnit.Millisecond) return MICROS_PER_MILLISECOND;
  return (
    MICROS_PER_SECOND * (unit == TimeUnit.Second ? 1 : unit == TimeUnit.Minute ? SECONDS_PER_MINUTE : SECONDS_PER_HOUR)
  );
}

function firstDayOf(day: i64, unit: TimeUnit): i64 {
  if (unit == TimeUnit.Week) return floorDivide(day + EPOCH_WEEKDAY, DAYS_PER_WEEK) * DAYS_PER_WEEK - EPOCH_WEEKDAY;
  const date = dateOf(<i32>day);
  const month = (date / 100) % 100;
  const months = unit == TimeUnit.Month ? 1 : unit == TimeUnit.Quarter ? MONTHS_PER_QUARTER : MONTHS;
  return dayNumber(date / 10000, month - ((month - 1) % months), 1);
}
