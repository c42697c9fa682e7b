// Reading, writing and validating UTF-8.
import { byteAt, FIRST_NON_ASCII } from './ascii';

const CONTINUATION: u32 = 0x80;
const CONTINUATION_MASK: u32 = 0xc0;
const PAYLOAD_BITS: u32 = 6;
const PAYLOAD_MASK: u32 = 0x3f;
const LEAD_OF_TWO: u32 = 0xc0;
const LEAD_OF_THREE: u32 = 0xe0;
const LEAD_OF_FOUR: u32 = 0xf0;
const FIRST_OF_THREE: u32 = 0x800;
const FIRST_OF_FOUR: u32 = 0x10000;
const LAST_CODE_POINT: u32 = 0x10ffff;
const FIRST_SURROGATE: u32 = 0xd800;
const SURROGATE_COUNT: u32 = 0x800;

// @inline
function lengthOfPoint(point: u32): u32 {
  return point < FIRST_NON_ASCII ? 1 : point < FIRST_OF_THREE ? 2 : point < FIRST_OF_FOUR ? 3 : 4;
}

// @inline
export function sequenceLength(lead: u32): u32 {
  return lead < LEAD_OF_TWO ? 1 : lead < LEAD_OF_THREE ? 2 : lead < LEAD_OF_FOUR ? 3 : 4;
}

// @inline
export function isContinuation(byte: u32): bool {
  return (byte & CONTINUATION_MASK) == CONTINUATION;
}

/** The start of the character that has the byte at `within`. */
// @inline
export function characterStart(within: usize): usize {
  let at = within;
  while (isContinuation(byteAt(at))) at--;
  return at;
}

export function codePointAt(at: usize): u32 {
  const length = sequenceLength(byteAt(at));
  if (length == 1) return byteAt(at);
  let point = byteAt(at) & (0xff >> length);
  for (let next: u32 = 1; next < length; next++) point = (point << PAYLOAD_BITS) | (byteAt(at + next) & PAYLOAD_MASK);
  return point;
}

/** Returns the position after it. */
export function writeCodePoint(out: usize, point: u32): usize {
  const length = lengthOfPoint(point);
  for (let last = length - 1; last > 0; last--, point >>= PAYLOAD_BITS) {
    store<u8>(out + last, CONTINUATION | (point & PAYLOAD_MASK));
  }
  store<u8>(out, point | (length == 1 ? 0 : length == 2 ? LEAD_OF_TWO : length == 3 ? LEAD_OF_THREE : LEAD_OF_FOUR));
  return out + length;
}

export function isUtf8(start: usize, end: usize): bool {
  for (let at = start; at < end;) {
    const length = sequenceLength(byteAt(at));
    if (at + length > end) return false;
    for (let next: u32 = 1; next < length; next++) {
      if ((byteAt(at + next) & CONTINUATION_MASK) != CONTINUATION) return false;
    }
    const point = codePointAt(at);
    if (lengthOfPoint(point) != length || point > LAST_CODE_POINT) return false;
    if (point - FIRST_SURROGATE < SURROGATE_COUNT) return false;
    at += length;
  }
  return true;
}
