// Between moments and the clock of a time zone, whose name is the data. The host is asked once for each day.
import { HostFunction, KEY_SEPARATOR } from '../core/abi';
import { MINUS } from '../core/ascii';
import { Batch } from '../core/batch';
import { floorDivide, MICROS_PER_DAY, MICROS_PER_SECOND, SECONDS_PER_DAY } from '../core/calendar';
import { readDigits, writeDigits } from '../core/digits';
import { callFunction } from '../core/host';
import { allocateZeroed } from '../core/memory';
import { endOf, Span, startOf } from '../core/span';
import { Vector } from '../core/vector';
import { Expression } from './expression';
import { ZONE_DIGITS } from './options';
import { mapRows } from './row-function';
import { appendByte, appendText, beginText, extendText, finishText } from './text-builder';
import { checkedTime } from './time-parts';

const CACHED_DAYS: u32 = 8192;
const DAY_DIGITS = 7;
/** Added to a day's number, to make it positive and never 0. */
const DAY_BIAS: i64 = 1000000;

/** Seconds. */
@unmanaged
class ZoneDay {
  biasedDay: i32;
  offsetBefore: i32;
  changeAt: i32;
  offsetAfter: i32;
}

function offsetAt(call: Expression, time: i64): i64 {
  if (call.state == 0) call.state = allocateZeroed(<usize>CACHED_DAYS * offsetof<ZoneDay>());
  const day = floorDivide(time, MICROS_PER_DAY);
  const biasedDay = <i32>(day + DAY_BIAS);
  const known = changetype<ZoneDay>(call.state + <usize>(<u32>biasedDay % CACHED_DAYS) * offsetof<ZoneDay>());
  if (known.biasedDay != biasedDay) askHost(call.data, day, known);
  known.biasedDay = biasedDay;
  const hasChanged = time - day * MICROS_PER_DAY >= <i64>known.changeAt * MICROS_PER_SECOND;
  return <i64>(hasChanged ? known.offsetAfter : known.offsetBefore) * MICROS_PER_SECOND;
}

/** The host adds a day to each offset, so that none is negative. */
function askHost(zone: Span, day: i64, known: ZoneDay): void {
  beginText();
  appendText(zone);
  appendByte(KEY_SEPARATOR);
  if (day < 0) appendByte(MINUS);
  writeDigits(extendText(DAY_DIGITS), abs(day), DAY_DIGITS);
  const question = finishText();
  const answer = startOf(load<Span>(callFunction(HostFunction.ZoneDay, startOf(question), endOf(question))));
  known.offsetBefore = secondsAt(answer, 0) - SECONDS_PER_DAY;
  known.changeAt = secondsAt(answer, 1);
  known.offsetAfter = secondsAt(answer, 2) - SECONDS_PER_DAY;
}

function secondsAt(answer: usize, index: i32): i32 {
  return <i32>readDigits(answer + index * ZONE_DIGITS, answer + (index + 1) * ZONE_DIGITS);
}

export function toLocalTime(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (zone, time) => checkedTime(<i64>time + offsetAt(zone, <i64>time)));
}

/** A clock time that occurs twice is the earlier moment. One that is skipped keeps the offset from before the change. */
export function fromLocalTime(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (zone, clock) => {
    const local = <i64>clock;
    const before = offsetAt(zone, local - MICROS_PER_DAY);
    const after = offsetAt(zone, local + MICROS_PER_DAY);
    const isAfter =
      before != after && offsetAt(zone, local - before) != before && offsetAt(zone, local - after) == after;
    return checkedTime(local - (isAfter ? after : before));
  });
}
