// Adding to times, their differences, and buckets. Amounts are microseconds, or with an option of 1 months.
import { Batch } from '../core/batch';
import { dayNumber, floorDivide, MICROS_PER_DAY, MONTHS } from '../core/calendar';
import { Vector } from '../core/vector';
import { Expression } from './expression';
import { TimeField } from './options';
import { mapRows, NO_VALUE } from './row-function';
import { checkedTime, fieldOf } from './time-parts';

const LAST_YEAR: i64 = 9999;

/** Months since the start of year 0. */
function monthNumberOf(time: i64): i64 {
  return <i64>fieldOf(time, TimeField.Year) * MONTHS + fieldOf(time, TimeField.Month) - 1;
}

function firstDayOfMonth(monthNumber: i64): i64 {
  return dayNumber(<i32>(monthNumber / MONTHS), <i32>(monthNumber % MONTHS) + 1, 1);
}

/** A day that the new month lacks becomes its last. */
function addMonths(time: i64, months: i64): u64 {
  const month = monthNumberOf(time) + months;
  if (month < MONTHS || month >= (LAST_YEAR + 1) * MONTHS) return NO_VALUE;
  const day = min(firstDayOfMonth(month) + fieldOf(time, TimeField.Day), firstDayOfMonth(month + 1)) - 1;
  return <u64>(time + (day - floorDivide(time, MICROS_PER_DAY)) * MICROS_PER_DAY);
}

export function addToTime(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (add, time, amount) =>
    add.option != 0 ? addMonths(<i64>time, <i64>amount) : checkedTime(<i64>(time + amount)),
  );
}

/** How many whole units of the third argument's size lie between two times. */
export function timeDifference(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (difference, from, to, unit) => {
    if (difference.option == 0) return <u64>(<i64>(to - from) / <i64>unit);
    const earlier = min(<i64>from, <i64>to);
    const later = max(<i64>from, <i64>to);
    let months = monthNumberOf(later) - monthNumberOf(earlier);
    if (<i64>addMonths(earlier, months) > later) months--;
    return <u64>((earlier == <i64>from ? months : -months) / <i64>unit);
  });
}

/** The start of a time's bucket, given their width and the start of any one of them. */
export function timeBucket(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (bucket, time, width, origin) => {
    if (bucket.option == 0)
      return checkedTime(<i64>origin + floorDivide(<i64>(time - origin), <i64>width) * <i64>width);
    const months = floorDivide(monthNumberOf(<i64>time) - monthNumberOf(<i64>origin), <i64>width) * <i64>width;
    const start = addMonths(<i64>origin, months);
    return <i64>start > <i64>time ? addMonths(<i64>origin, months - <i64>width) : start;
  });
}
