// Writes times in a format. The data is a list of `TimeField` and widths.
import { byteAt, COLON, literalAt, MINUS, PLUS, SPACE } from '../core/ascii';
import { Batch } from '../core/batch';
import { MICROS_PER_SECOND, SECONDS_PER_HOUR, SECONDS_PER_MINUTE } from '../core/calendar';
import { powerOfTen } from '../core/decimal';
import { digitCount, writeDigits } from '../core/digits';
import { endOf, Span, startOf } from '../core/span';
import { Vector } from '../core/vector';
import { Expression } from './expression';
import { TimeField } from './options';
import { mapRows } from './row-function';
import { appendByte, appendLiteral, beginText, extendText, finishText } from './text-builder';
import { fieldOf, HALF_DAY_HOURS } from './time-parts';

export const FORMAT_ITEM_BYTES: usize = 2;
export const FRACTION_DIGITS = 6;
/** Names are padded with spaces to this. */
export const NAME_WIDTH = 9;
export const MONTH_NAMES =
  'January  February March    April    May      June     July     August   SeptemberOctober  November December ';
export const DAY_NAMES = 'Monday   Tuesday  WednesdayThursday Friday   Saturday Sunday   ';

/** The host truncates the times to the format's finest field, so a row often has its neighbour's text. */
let lastFormat: Span = 0;
let lastLocal: u64 = 0;
let lastMoment: u64 = 0;
let lastText: Span = 0;

/** The first argument is the time on the clock. A second, if they differ, is the moment. */
export function formatTimeAs(call: Expression, batch: Batch): Vector {
  lastFormat = 0;
  return mapRows(call, batch, (format, local, moment) => {
    if (format.data != lastFormat || local != lastLocal || moment != lastMoment)
      lastText = writeTime(format.data, <i64>local, <i64>(local - moment));
    lastFormat = format.data;
    lastLocal = local;
    lastMoment = moment;
    return lastText;
  });
}

function writeTime(format: Span, time: i64, offset: i64): Span {
  beginText();
  for (let item = startOf(format); item < endOf(format); item += FORMAT_ITEM_BYTES) {
    const field = <TimeField>byteAt(item);
    const width = <i32>byteAt(item + 1);
    if (field == TimeField.Literal) appendByte(width);
    else if (field < TimeField.Fraction) appendNumber(fieldOf(time, field), width);
    else if (field == TimeField.Fraction) appendFraction(fieldOf(time, field), width);
    else if (field == TimeField.MonthName) appendName(MONTH_NAMES, fieldOf(time, TimeField.Month), width);
    else if (field == TimeField.DayName) appendName(DAY_NAMES, fieldOf(time, TimeField.DayOfWeek), width);
    else if (field == TimeField.Meridiem) appendLiteral(fieldOf(time, TimeField.Hour) < HALF_DAY_HOURS ? 'AM' : 'PM');
    else appendOffset(<i32>(offset / MICROS_PER_SECOND), width > 1);
  }
  return finishText();
}

function appendNumber(number: i32, leastWidth: i32): void {
  const width = max(digitCount(number), leastWidth);
  writeDigits(extendText(width), number, width);
}

function appendFraction(micros: i32, width: i32): void {
  const kept = min(width, FRACTION_DIGITS);
  appendNumber(micros / <i32>powerOfTen(FRACTION_DIGITS - kept), kept);
  appendNumber(0, width - kept);
}

function appendName(names: string, number: i32, width: i32): void {
  for (let index = 0; index < (width > 0 ? width : NAME_WIDTH); index++) {
    const letter = literalAt(names, (number - 1) * NAME_WIDTH + index);
    if (letter != SPACE) appendByte(letter);
  }
}

function appendOffset(seconds: i32, withColon: bool): void {
  appendByte(seconds < 0 ? MINUS : PLUS);
  appendNumber(abs(seconds) / SECONDS_PER_HOUR, 2);
  if (withColon) appendByte(COLON);
  appendNumber((abs(seconds) % SECONDS_PER_HOUR) / SECONDS_PER_MINUTE, 2);
}
