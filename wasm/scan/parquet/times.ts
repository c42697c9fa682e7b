// Stored dates and timestamps, as microseconds since 1970. One outside the years 1 to 9999 becomes null.
import { Type } from '../../core/abi';
import { floorDivide, MICROS_PER_DAY } from '../../core/calendar';
import { powerOfTen } from '../../core/decimal';
import { positionAt } from '../../core/positions';
import { isNullText, spanAt, startOf } from '../../core/span';
import { newVector, NULL_WORD, setWord, Vector, wordAt } from '../../core/vector';

export const MICRO_DIGITS = 6;
const NANOS_PER_MICRO: i64 = 1000;
/** 1 January of the years 1 and 10000. */
const FIRST_DAY: i64 = -719162;
const END_DAY: i64 = 2932897;
const JULIAN_EPOCH_DAY: i64 = 2440588;

let outOfRange = false;

/** Whether a time has become null since the last call. */
export function takeOutOfRange(): bool {
  const found = outOfRange;
  outOfRange = false;
  return found;
}

// @inline
function inRange(value: i64, first: i64, end: i64, micros: i64): i64 {
  if (<u64>(value - first) < <u64>(end - first)) return value * micros;
  outOfRange = true;
  return NULL_WORD;
}

export function convertDates(items: usize, count: i32): Vector {
  const vector = newVector(Type.Date, count);
  const out = vector.values;
  for (let row = 0; row < count; row++) {
    setWord(out, row, inRange(<i32>positionAt(items, row), FIRST_DAY, END_DAY, MICROS_PER_DAY));
  }
  return vector;
}

/** `digits` is 3, 6 or 9. Nanoseconds are rounded down. */
export function convertTimestamps(items: usize, count: i32, digits: i32): Vector {
  const vector = newVector(Type.Time, count);
  const out = vector.values;
  if (digits > MICRO_DIGITS) {
    for (let row = 0; row < count; row++) {
      const nanos = wordAt(items, row);
      setWord(out, row, nanos / NANOS_PER_MICRO - <i64>(nanos % NANOS_PER_MICRO < 0));
    }
    return vector;
  }
  const micros = <i64>powerOfTen(MICRO_DIGITS - digits);
  const first = FIRST_DAY * (MICROS_PER_DAY / micros);
  const end = END_DAY * (MICROS_PER_DAY / micros);
  for (let row = 0; row < count; row++) setWord(out, row, inRange(wordAt(items, row), first, end, micros));
  return vector;
}

/** Nanoseconds since midnight, then a Julian day. */
export function convertInt96(spans: usize, count: i32): Vector {
  const vector = newVector(Type.Time, count);
  for (let row = 0; row < count; row++) {
    const bytes = spanAt(spans, row);
    let time = NULL_WORD;
    if (!isNullText(bytes)) {
      const day = <i64>load<i32>(startOf(bytes), 8) - JULIAN_EPOCH_DAY;
      const clock = floorDivide(load<i64>(startOf(bytes)), NANOS_PER_MICRO);
      time = inRange(day, FIRST_DAY, END_DAY, MICROS_PER_DAY);
      if (time != NULL_WORD) time = inRange(time + clock, FIRST_DAY * MICROS_PER_DAY, END_DAY * MICROS_PER_DAY, 1);
    }
    setWord(vector.values, row, time);
  }
  return vector;
}
