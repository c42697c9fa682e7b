// Snappy's raw format. Both buffers need 64 spare bytes after their ends, which are read and overwritten.
import { byteAt } from '../core/ascii';
import { VECTOR_BYTES } from '../core/bytes';
import { copyLiteral, copyMatch } from './match';

const KIND_MASK: u32 = 3;
const LITERAL: u32 = 0;
const NEAR_COPY: u32 = 1;
const FAR_COPY: u32 = 3;
/** From this length on, a literal's tag says how many bytes hold the length. */
const FIRST_LONG_LITERAL: usize = 61;
const MAX_PREAMBLE_BYTES: usize = 5;

/** For each tag: its length, the high bits of its distance, and the mask for the distance's bytes after it. */
const TAG_BYTES: usize = 8;
const TAGS = memory.data(256 * 8, 8);
/** In place of the length, for tags that the quick loop leaves alone. */
const NOT_SHORT: u32 = 0xffff;
const MAX_SHORT_BYTES: usize = 64;

let tagsReady = false;
let input: usize = 0;
let output: usize = 0;

/** False unless the data is sound and fills the output exactly. */
export function decompressSnappy(start: usize, end: usize, outStart: usize, outEnd: usize): bool {
  if (!tagsReady) describeTags();
  let declared: u64 = 0;
  input = start;
  do {
    if (input == end || input - start == MAX_PREAMBLE_BYTES) return false;
    declared |= u64(byteAt(input) & 0x7f) << u64(7 * (input - start));
  } while (byteAt(input++) > 0x7f);
  if (declared != <u64>(outEnd - outStart)) return false;

  output = outStart;
  for (copyShortElements(end, outStart, outEnd); input < end; copyShortElements(end, outStart, outEnd)) {
    if (!copyElement(end, outStart, outEnd)) return false;
  }
  return input == end && output == outEnd;
}

function describeTags(): void {
  for (let tag: u32 = 0; tag < 256; tag++) {
    const kind = tag & KIND_MASK;
    const length = <u32>lengthOfTag(tag);
    const entry = TAGS + <usize>tag * TAG_BYTES;
    store<u16>(entry, kind == FAR_COPY || (kind == LITERAL && length >= <u32>FIRST_LONG_LITERAL) ? NOT_SHORT : length);
    // A literal is given its length as a distance, so that it passes the test for overlap.
    store<u16>(entry, kind == LITERAL ? length : kind == NEAR_COPY ? (tag >> 5) << 8 : 0, 2);
    store<u32>(entry, (1 << (8 * kind)) - 1, 4);
  }
  tagsReady = true;
}

// @inline
function lengthOfTag(tag: u32): usize {
  return (tag & KIND_MASK) == NEAR_COPY ? ((tag >> 2) & 7) + 4 : (tag >> 2) + 1;
}

/**
 * Takes elements of up to 64 bytes that do not overlap their output, which is nearly all of them.
 * Literals and copies take the same path, because which comes next cannot be predicted.
 */
function copyShortElements(end: usize, outStart: usize, outEnd: usize): void {
  let at = input;
  let out = output;
  let tag = byteAt(at);
  while (at < end && out < outEnd) {
    const entry = <usize>tag * TAG_BYTES;
    const length = <usize>load<u16>(entry, TAGS);
    const distance = <usize>((load<u32>(at, 1) & load<u32>(entry, TAGS + 4)) + <u32>load<u16>(entry, TAGS + 2));
    if (distance < length || distance > out - outStart) break;
    const kind = tag & KIND_MASK;
    const from = select<usize>(out - distance, at + 1, kind);
    v128.store(out, v128.load(from));
    if (length > VECTOR_BYTES) {
      if (length > MAX_SHORT_BYTES) break;
      v128.store(out, v128.load(from, VECTOR_BYTES), VECTOR_BYTES);
      v128.store(out, v128.load(from, 2 * VECTOR_BYTES), 2 * VECTOR_BYTES);
      v128.store(out, v128.load(from, 3 * VECTOR_BYTES), 3 * VECTOR_BYTES);
    }
    out += length;
    // Both places where the next tag may be are loaded, since each element waits for that of the one before.
    const afterCopy = at + kind;
    const afterLiteral = at + (tag >> 2);
    tag = select<u32>(load<u8>(afterCopy, 1), load<u8>(afterLiteral, 2), kind);
    at = select<usize>(afterCopy + 1, afterLiteral + 2, kind);
  }
  input = at;
  output = out;
}

/** Takes any one element. */
function copyElement(end: usize, outStart: usize, outEnd: usize): bool {
  const tag = byteAt(input);
  const kind = tag & KIND_MASK;
  const trailer = load<u32>(input, 1);
  let length = <u64>lengthOfTag(tag);
  if (kind == LITERAL) {
    const lengthBytes: usize = length < FIRST_LONG_LITERAL ? 0 : <usize>length - FIRST_LONG_LITERAL + 1;
    if (lengthBytes > 0) length = <u64>lowBytes(trailer, lengthBytes) + 1;
    input += 1 + lengthBytes;
    if (<u64>input + length > <u64>end || <u64>output + length > <u64>outEnd) return false;
    copyLiteral(output, input, <usize>length);
    input += <usize>length;
  } else {
    const distanceBytes: usize = kind == FAR_COPY ? 4 : kind;
    const distance = <usize>(lowBytes(trailer, distanceBytes) | (kind == NEAR_COPY ? (tag >> 5) << 8 : 0));
    if (distance == 0 || distance > output - outStart || <u64>output + length > <u64>outEnd) return false;
    copyMatch(output, distance, <usize>length);
    input += 1 + distanceBytes;
  }
  output += <usize>length;
  return true;
}

// @inline
function lowBytes(word: u32, count: usize): u32 {
  return word & (u32.MAX_VALUE >> (32 - 8 * <u32>count));
}
