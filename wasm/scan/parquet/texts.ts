// Stored byte arrays, UUIDs, intervals and times of day, as text. New texts are left in scratch memory.
import { Type } from '../../core/abi';
import { BACKSLASH, byteAt, COLON, literalAt, MINUS, POINT, spells, UPPER_T, ZERO } from '../../core/ascii';
import { isAscii, VECTOR_BYTES } from '../../core/bytes';
import { SECONDS_PER_HOUR, SECONDS_PER_MINUTE } from '../../core/calendar';
import { powerOfTen } from '../../core/decimal';
import { digitCount, writeDigits } from '../../core/digits';
import { checkedSize, scratch } from '../../core/memory';
import { endOf, isNullText, lengthOf, setSpan, span, Span, spanAt, startOf } from '../../core/span';
import { isUtf8 } from '../../core/utf8';
import { newVector, Vector, vectorOf, wordAt } from '../../core/vector';
import { Conversion } from './abi';

const HEX_DIGITS = '0123456789abcdef';
const HEX_PREFIX = '\\x';
const UUID_TEXT_BYTES: usize = 36;
/** A bit for each byte of a UUID that a hyphen comes before. */
const UUID_HYPHENS: u32 = 0b10101010000;
/** Room for any interval or time of day. */
const SHORT_TEXT_BYTES: usize = 48;
const MILLI_DIGITS = 3;

export function convertBytes(spans: usize, count: i32, conversion: Conversion): Vector {
  if (conversion == Conversion.Text && areAscii(spans, count)) {
    return vectorOf(Type.Text, spans);
  }
  const vector = newVector(Type.Text, count);
  for (let row = 0; row < count; row++) {
    const bytes = spanAt(spans, row);
    setSpan(vector.values, row, isNullText(bytes) ? bytes : textOfBytes(bytes, conversion));
  }
  return vector;
}

/** Looks at whole vectors, so a byte just after a text may make the answer a needless no. */
function areAscii(spans: usize, count: i32): bool {
  let bits = i8x16.splat(0);
  for (let row = 0; row < count; row++) {
    const text = spanAt(spans, row);
    if (isNullText(text)) continue;
    for (let at = startOf(text); at < endOf(text); at += VECTOR_BYTES) bits = v128.or(bits, v128.load(at));
  }
  return i8x16.bitmask(bits) == 0;
}

/** Bytes that are UTF-8 stay as they are. Others are written in hexadecimal, as are any that could be taken for that. */
function textOfBytes(bytes: Span, conversion: Conversion): Span {
  const start = startOf(bytes);
  const end = endOf(bytes);
  if (conversion == Conversion.Uuid) return uuidText(start);
  if (conversion == Conversion.Interval) return intervalText(start);
  const looksHex = conversion == Conversion.Binary && end - start >= 2 && spells(start, HEX_PREFIX);
  if (!looksHex && (isAscii(start, end) || isUtf8(start, end))) return bytes;
  const text = scratch(checkedSize(2 * <u64>lengthOf(bytes) + 2));
  store<u16>(text, BACKSLASH | (literalAt(HEX_PREFIX, 1) << 8));
  let out = text + 2;
  for (let at = start; at < end; at++) out = writeHex(out, byteAt(at));
  return span(text, out);
}

export function writeHex(out: usize, byte: u32): usize {
  store<u16>(out, literalAt(HEX_DIGITS, byte >> 4) | (literalAt(HEX_DIGITS, byte & 15) << 8));
  return out + 2;
}

function uuidText(start: usize): Span {
  const text = scratch(UUID_TEXT_BYTES);
  for (let index: u32 = 0, out = text; index < 16; index++) {
    if ((UUID_HYPHENS >> index) & 1) store<u8>(out++, MINUS);
    out = writeHex(out, byteAt(start + index));
  }
  return span(text, text + UUID_TEXT_BYTES);
}

/** Months, days and milliseconds, as ISO 8601 writes a duration: `P1M2DT3.5S`. */
function intervalText(start: usize): Span {
  const text = scratch(SHORT_TEXT_BYTES);
  const millis = <u64>load<u32>(start, 8);
  let out = writeByte(text, literalAt('P', 0));
  out = writeByte(writeNumber(out, load<u32>(start), 1), literalAt('M', 0));
  out = writeByte(writeNumber(out, load<u32>(start, 4), 1), literalAt('D', 0));
  out = writeNumber(writeByte(out, UPPER_T), millis / 1000, 1);
  return span(text, writeByte(writeFraction(out, millis % 1000, MILLI_DIGITS), literalAt('S', 0)));
}

/** `words` count units of which a second has ten to the power of `digits`. */
export function convertTimesOfDay(words: usize, count: i32, digits: i32): Vector {
  const vector = newVector(Type.Text, count);
  for (let row = 0; row < count; row++) {
    const units = <u64>wordAt(words, row);
    const seconds = units / powerOfTen(digits);
    const text = scratch(SHORT_TEXT_BYTES);
    let out = writeByte(writeNumber(text, seconds / SECONDS_PER_HOUR, 2), COLON);
    out = writeByte(writeDigits(out, (seconds % SECONDS_PER_HOUR) / SECONDS_PER_MINUTE, 2), COLON);
    out = writeDigits(out, seconds % SECONDS_PER_MINUTE, 2);
    setSpan(vector.values, row, span(text, writeFraction(out, units % powerOfTen(digits), digits)));
  }
  return vector;
}

function writeByte(out: usize, byte: u32): usize {
  store<u8>(out, byte);
  return out + 1;
}

function writeNumber(out: usize, value: u64, leastDigits: i32): usize {
  return writeDigits(out, value, max(digitCount(value), leastDigits));
}

/** With no zero at its end. */
function writeFraction(out: usize, fraction: u64, digits: i32): usize {
  if (fraction == 0) return out;
  let end = writeDigits(writeByte(out, POINT), fraction, digits);
  while (byteAt(end - 1) == ZERO) end--;
  return end;
}
