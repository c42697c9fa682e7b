// Builds one text at a time, of a length that is not known beforehand.
import { literalAt, ZERO } from '../core/ascii';
import { copyOver, VECTOR_BYTES } from '../core/bytes';
import { allocate, checkedSize, release, scratch } from '../core/memory';
import { lengthOf, span, Span, startOf } from '../core/span';

const FIRST_BYTES: u64 = 4096;

let buffer: usize = 0;
let capacity: usize = 0;
let used: usize = 0;

// @inline
export function beginText(): void {
  used = 0;
}

/** Adds so many bytes, and returns their address. A vector's bytes after them may be overwritten. */
// @inline
export function extendText(bytes: usize): usize {
  if (capacity - used <= bytes) grow(bytes);
  used += bytes;
  return buffer + used - bytes;
}

function grow(bytes: usize): void {
  const size = checkedSize(2 * <u64>used + <u64>bytes + FIRST_BYTES);
  const grown = allocate(size + VECTOR_BYTES);
  memory.copy(grown, buffer, used);
  release(buffer, capacity);
  buffer = grown;
  capacity = size;
}

export function appendText(text: Span): void {
  copyOver(extendText(lengthOf(text)), startOf(text), lengthOf(text));
}

export function appendByte(byte: u32): void {
  store<u8>(extendText(1), byte);
}

export function appendLiteral(literal: string): void {
  for (let index = 0; index < literal.length; index++) appendByte(literalAt(literal, index));
}

/** The last two digits of a number in base 16, in the case that `ten` has. */
export function appendHex(byte: u32, ten: u32): void {
  for (let shift = 4; shift >= 0; shift -= 4) {
    const digit = (byte >> shift) & 15;
    appendByte(digit < 10 ? ZERO + digit : ten + digit - 10);
  }
}

/** The text, until the next batch. */
export function finishText(): Span {
  const copy = scratch(used);
  copyOver(copy, buffer, used);
  return span(copy, copy + used);
}
