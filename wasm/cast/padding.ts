// What every kind of value shares: padding around it, and the spellings of "no value".
import { BACKSLASH, byteAt, isWhite, isWord, MINUS, UPPER_N } from '../core/ascii';
import { endOf, NULL_TEXT, span, Span, startOf } from '../core/span';

const NO_BREAK_SPACE: u32 = 0xa0c2;
const NARROW_NO_BREAK_SPACE: u32 = 0xaf80e2;
const THIN_SPACE: u32 = 0x8980e2;
const THREE_BYTES: u32 = 0xffffff;

/** The bytes in the space at `at`, or 0. Spreadsheets write the non-ASCII ones into numbers and times. */
export function spaceLength(at: usize): usize {
  if (isWhite(byteAt(at))) return 1;
  if (<u32>load<u16>(at) == NO_BREAK_SPACE) return 2;
  const three = load<u32>(at) & THREE_BYTES;
  return three == NARROW_NO_BREAK_SPACE || three == THIN_SPACE ? 3 : 0;
}

export function withoutPadding(text: Span): Span {
  let start = startOf(text);
  let end = endOf(text);
  while (start < end && spaceLength(start) > 0) start += spaceLength(start);
  for (let length: usize = 1; length <= 3 && start + length <= end; length++) {
    if (spaceLength(end - length) != length) continue;
    end -= length;
    length = 0;
  }
  return span(start, end);
}

/** How database dumps write a null. */
// @inline
export function isBackslashN(start: usize, end: usize): bool {
  return end - start == 2 && byteAt(start) == BACKSLASH && byteAt(start + 1) == UPPER_N;
}

/** Null, or a placeholder: empty, `-`, `\N`, `null` or `NA`. */
export function isMissing(padded: Span, includingNa: bool = true): bool {
  const text = withoutPadding(padded);
  const start = startOf(text);
  const end = endOf(text);
  if (end - start <= 1) return start == end || start == NULL_TEXT || byteAt(start) == MINUS;
  return (includingNa && isWord(start, end, 'na')) || isWord(start, end, 'null') || isBackslashN(start, end);
}
