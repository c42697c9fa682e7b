// Records from one program mostly share their keys, order and spacing. A template is the text between the values of a
// record that has been parsed in full. A record with the same text between valid values needs no more parsing.
import { byteAt, MINUS, POINT, QUOTE, ZERO } from '../core/ascii';
import { copyOver, VECTOR_BYTES } from '../core/bytes';
import { allocate } from '../core/memory';
import { BROKEN } from './json-tokens';

const MAX_GAPS = 256;
const MAX_TEXT_BYTES: usize = 16384;

/** The text before a value. The last gap has no value after it: it closes the record. */
@unmanaged
export class Gap {
  text: usize;
  length: usize;
  /** The column that wants the value, or 0. */
  spans: usize;
  depth: i32;
  /** In the record that was learnt from. Its quote then follows the gap's text. */
  isString: bool;
}

export let gaps: usize = 0;
let texts: usize = 0;
/** The closing gap; 0 while there is no template. */
export let lastGap: usize = 0;

export let learning: bool = false;
let nextGap: usize = 0;
let nextText: usize = 0;
let previousValueEnd: usize = 0;

export function forgetTemplate(): void {
  lastGap = 0;
  learning = false;
}

export function startLearning(recordStart: usize): void {
  if (gaps == 0) {
    gaps = allocate(MAX_GAPS * offsetof<Gap>());
    texts = allocate(MAX_TEXT_BYTES + VECTOR_BYTES);
  }
  lastGap = 0;
  learning = true;
  nextGap = gaps;
  nextText = texts;
  previousValueEnd = recordStart;
}

export function learnValue(start: usize, end: usize, spans: usize, depth: i32): void {
  const length = start - previousValueEnd;
  if (nextGap == gaps + MAX_GAPS * offsetof<Gap>() || length >= texts + MAX_TEXT_BYTES - nextText) {
    forgetTemplate();
    return;
  }
  const gap = changetype<Gap>(nextGap);
  gap.text = nextText;
  gap.length = length;
  gap.spans = spans;
  gap.depth = depth;
  gap.isString = byteAt(start) == QUOTE;
  copyOver(nextText, previousValueEnd, length + 1);
  nextGap += offsetof<Gap>();
  nextText += length + 1;
  previousValueEnd = end;
}

export function finishLearning(recordEnd: usize): void {
  learnValue(recordEnd, recordEnd, 0, 0);
  if (learning) lastGap = nextGap - offsetof<Gap>();
  learning = false;
}

const NOT_DIGIT_BIAS: u64 = 0x7676767676767676;
const HIGH_BITS: u64 = 0x8080808080808080;
const ZEROS: u64 = 0x3030303030303030;

/** Up to 8. A carry out of a byte that is no digit spoils only the bytes after it. */
// @inline
function leadingDigits(at: usize): usize {
  const values = load<u64>(at) ^ ZEROS;
  return <usize>(ctz(((values + NOT_DIGIT_BIAS) | values) & HIGH_BITS) >> 3);
}

/** A number with fewer than 8 digits on each side of its point. An exponent after it fails the next gap. */
// @inline
export function plainNumberEnd(start: usize): usize {
  const first = start + <usize>(byteAt(start) == MINUS);
  const whole = leadingDigits(first);
  if (whole - 1 >= 7) return BROKEN;
  if ((<u32>(byteAt(first) == ZERO)) & (<u32>(whole > 1))) return BROKEN;
  if (byteAt(first + whole) != POINT) return first + whole;
  const fraction = leadingDigits(first + whole + 1);
  return fraction - 1 < 7 ? first + whole + 1 + fraction : BROKEN;
}
