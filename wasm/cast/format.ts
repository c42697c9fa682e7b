// The one text of each value, which is how keys and results hold it. Texts are left in scratch memory.
import { KEY_SEPARATOR, Type } from '../core/abi';
import { byteAt, COLON, MINUS, POINT, UPPER_T, UPPER_Z, ZERO } from '../core/ascii';
import { copyOver } from '../core/bytes';
import {
  dateOf,
  floorDivide,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  SECONDS_PER_HOUR,
  SECONDS_PER_MINUTE,
} from '../core/calendar';
import { Decimal, Kind, powerOfTen, setDecimal, signOfDecimal } from '../core/decimal';
import { firstDecimal } from '../core/decimal-words';
import {
  digitCount,
  EIGHT_DIGITS,
  lastDigitPower,
  shortIntegerText,
  significantDigits,
  writeDigits,
} from '../core/digits';
import { doubleText } from '../core/host';
import { scratch } from '../core/memory';
import { lengthOf, nullSpan, span, Span, startOf } from '../core/span';
import { NULL_WORD, TRUE, UNKNOWN } from '../core/vector';

/** The length of `2026-03-04T01:00:00.000001Z`. */
const MAX_TIME_BYTES: usize = 27;
const MICRO_DIGITS = 6;
const MILLI_DIGITS = 3;
/** A decimal of up to 15 digits is the only one so short that rounds to its double. */
const SHORT_DOUBLE_DIGITS = 15;
/** JavaScript writes smaller doubles with an exponent. */
const LEAST_PLAIN_DOUBLE = 1e-6;

const SHORT_DOUBLE = memory.data(offsetof<Decimal>(), 8);
const TRUE_TEXT = memory.data<u8>([0x74, 0x72, 0x75, 0x65]);
const FALSE_TEXT = memory.data<u8>([0x66, 0x61, 0x6c, 0x73, 0x65]);

export function formatBoolean(truth: u32): Span {
  return truth == UNKNOWN
    ? nullSpan()
    : truth == TRUE
      ? span(TRUE_TEXT, TRUE_TEXT + 4)
      : span(FALSE_TEXT, FALSE_TEXT + 5);
}

/** A value of any type that is stored in words. */
export function formatWord(word: i64, type: Type, scale: i32): Span {
  if (word == NULL_WORD) return nullSpan();
  if (type == Type.Double) return formatDouble(reinterpret<f64>(word));
  if (type == Type.Time || type == Type.Date) return formatTime(word, type == Type.Date);
  if (scale != 0 || word <= 0) return formatDecimal(firstDecimal(word, scale));
  if (<u64>word < EIGHT_DIGITS) return shortIntegerText(word);
  const width = digitCount(word);
  const start = scratch(width);
  return span(start, writeDigits(start, word, width));
}

/** Every digit, with no exponent and no zero at the end of a fraction. */
export function formatDecimal(decimal: Decimal): Span {
  if (decimal.text != 0) return decimal.text;
  if (decimal.kind == Kind.Time) return formatTime(<i64>decimal.low, decimal.isDate);
  const digits = significantDigits(decimal);
  const length = <i32>lengthOf(digits);
  const lowest = length > 0 ? lastDigitPower : 0;
  const highest = lowest + length - 1;
  const start = scratch(max(highest, 0) - min(lowest, 0) + 3);
  let out = start;
  if (signOfDecimal(decimal) < 0) store<u8>(out++, MINUS);
  for (let power = max(highest, 0); power >= min(lowest, 0); power--) {
    if (power == -1) store<u8>(out++, POINT);
    store<u8>(out++, <u32>(highest - power) < <u32>length ? byteAt(startOf(digits) + (highest - power)) : ZERO);
  }
  return span(start, out);
}

/** The shortest text that reads back as the same double, as JavaScript writes it. */
export function formatDouble(value: f64): Span {
  const size = abs(value);
  if (size == 0 || (size >= LEAST_PLAIN_DOUBLE && size < <f64>powerOfTen(SHORT_DOUBLE_DIGITS))) {
    const scale = SHORT_DOUBLE_DIGITS - digitCount(<u64>size);
    const factor = <f64>powerOfTen(scale);
    const coefficient = nearest(value * factor);
    if (coefficient / factor == value) {
      return formatDecimal(setDecimal(changetype<Decimal>(SHORT_DOUBLE), <i64>coefficient, scale));
    }
  }
  return load<u64>(doubleText(value));
}

/** `2026-03-04T01:00:00Z`, with three or six decimals if it has a fraction of a second. */
export function formatTime(time: i64, asDate: bool): Span {
  const day = floorDivide(time, MICROS_PER_DAY);
  const date = dateOf(<i32>day);
  const start = scratch(MAX_TIME_BYTES);
  let out = writeDigits(start, date / 10000, 4);
  out = writePart(writePart(out, MINUS, date / 100, 2), MINUS, date, 2);
  if (asDate) return span(start, out);
  const clock = time - day * MICROS_PER_DAY;
  const second = <i32>(clock / MICROS_PER_SECOND);
  const micros = <i32>(clock % MICROS_PER_SECOND);
  out = writePart(out, UPPER_T, second / SECONDS_PER_HOUR, 2);
  out = writePart(out, COLON, (second % SECONDS_PER_HOUR) / SECONDS_PER_MINUTE, 2);
  out = writePart(out, COLON, second % SECONDS_PER_MINUTE, 2);
  if (micros % 1000 != 0) out = writePart(out, POINT, micros, MICRO_DIGITS);
  else if (micros != 0) out = writePart(out, POINT, micros / 1000, MILLI_DIGITS);
  store<u8>(out, UPPER_Z);
  return span(start, out + 1);
}

function writePart(out: usize, before: u32, value: i32, width: i32): usize {
  store<u8>(out, before);
  return writeDigits(out + 1, value, width);
}

/** Two decimals as a tuple, for the host's arithmetic on numbers that 128 bits do not hold. */
export function formatPair(a: Decimal, b: Decimal): Span {
  const first = formatDecimal(a);
  const second = formatDecimal(b);
  const start = scratch(lengthOf(first) + 1 + lengthOf(second));
  const middle = start + lengthOf(first);
  copyOver(start, startOf(first), lengthOf(first));
  store<u8>(middle, KEY_SEPARATOR);
  copyOver(middle + 1, startOf(second), lengthOf(second));
  return span(start, middle + 1 + lengthOf(second));
}
