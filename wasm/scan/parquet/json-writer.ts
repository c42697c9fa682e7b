// Appends JSON text to a buffer that grows.
import { formatEach } from '../../cast/to-text';
import { Counter, Type } from '../../core/abi';
import { BACKSLASH, byteAt, LOWER_U, QUOTE, SPACE, ZERO } from '../../core/ascii';
import { copyOver, splat, VECTOR_BYTES } from '../../core/bytes';
import { count } from '../../core/diagnostics';
import { rewindScratch, scratchPosition } from '../../core/memory';
import { endOf, lengthOf, span, Span, spanAt, startOf } from '../../core/span';
import { doubleAt } from '../../core/vector';
import { PageBuffer, reserve } from './buffer';
import { LeafColumn } from './column';
import { convertItems } from './convert';
import { writeHex } from './texts';
import { takeOutOfRange } from './times';

/** The length of `\u001f`. */
const ESCAPE_BYTES: usize = 6;
/** The letter that follows the backslash for each control character from backspace on, where it has one. */
const SHORT_ESCAPES = memory.data<u8>([0x62, 0x74, 0x6e, 0, 0x66, 0x72]);
const BACKSPACE: u32 = 8;
const JSON_NULL = memory.data<u8>([0x6e, 0x75, 0x6c, 0x6c]);

@unmanaged
export class JsonWriter extends PageBuffer {
  length: usize;
}

/** Where to write up to so many bytes. */
// @inline
function room(writer: JsonWriter, bytes: usize): usize {
  if (bytes >= writer.capacity - writer.length) reserve(writer, <u64>writer.length + <u64>bytes, writer.length);
  return writer.start + writer.length;
}

// @inline
export function appendByte(writer: JsonWriter, byte: u32): void {
  store<u8>(room(writer, 1), byte);
  writer.length++;
}

// @inline
export function appendText(writer: JsonWriter, text: Span): void {
  copyOver(room(writer, lengthOf(text)), startOf(text), lengthOf(text));
  writer.length += lengthOf(text);
}

export function appendString(writer: JsonWriter, text: Span): void {
  appendByte(writer, QUOTE);
  for (let at = startOf(text); at < endOf(text);) {
    const bytes = v128.load(at);
    const special = v128.or(i8x16.eq(bytes, splat(QUOTE)), i8x16.eq(bytes, splat(BACKSLASH)));
    const stops = i8x16.bitmask(v128.or(special, i8x16.lt_u(bytes, splat(SPACE)))) | (1 << (<i32>VECTOR_BYTES));
    const plain = min(<usize>ctz(stops), endOf(text) - at);
    v128.store(room(writer, VECTOR_BYTES), bytes);
    writer.length += plain;
    at += plain;
    if (plain < VECTOR_BYTES && at < endOf(text)) appendEscape(writer, byteAt(at++));
  }
  appendByte(writer, QUOTE);
}

function appendEscape(writer: JsonWriter, byte: u32): void {
  const out = room(writer, ESCAPE_BYTES);
  const letter = byte >= SPACE ? byte : byte - BACKSPACE < 6 ? byteAt(SHORT_ESCAPES + byte - BACKSPACE) : 0;
  store<u32>(out, BACKSLASH | ((letter != 0 ? letter : LOWER_U) << 8) | (ZERO << 16) | (ZERO << 24));
  if (letter == 0) writeHex(out + 4, byte);
  writer.length += letter != 0 ? 2 : ESCAPE_BYTES;
}

export function appendNull(writer: JsonWriter): void {
  appendText(writer, span(JSON_NULL, JSON_NULL + 4));
}

/** Times, NaN and the infinities are strings. False if the stored item is invalid, and was counted and written as null. */
export function appendValue(writer: JsonWriter, column: LeafColumn, item: usize): bool {
  const position = scratchPosition();
  const value = convertItems(column, item, 1);
  const isInvalid = takeOutOfRange();
  if (isInvalid) {
    count(Counter.Invalid, 1);
    appendNull(writer);
  } else {
    const type = value.type;
    const text = spanAt(formatEach(value, 1).values, 0);
    const isBare =
      type == Type.Double ? isFinite(doubleAt(value.values, 0)) : type == Type.Decimal || type == Type.Boolean;
    if (isBare) appendText(writer, text);
    else appendString(writer, text);
  }
  rewindScratch(position);
  return !isInvalid;
}
