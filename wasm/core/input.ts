// The bytes on offer to the scanners, and how far they have got.
import { Encoding } from './abi';
import { byteAt, CARRIAGE_RETURN, isWhite, LINE_FEED, QUOTE } from './ascii';

export let inputStart: usize = 0;
/** The start of the first record that has not been scanned. */
export let cursor: usize = 0;
/** Zero padding follows. A record that is not terminated before here is left for the next buffer. */
export let inputEnd: usize = 0;
/** Records that start here or later belong to another partition. */
export let stop: usize = 0;
/** The file has no more. */
export let inputEnded: bool = false;
export let inputEncoding: Encoding = Encoding.Utf8;
export let newline: u32 = LINE_FEED;

export const BOM_BYTES: usize = 3;
const BOM: u32 = 0xbfbbef;
const BOM_MASK: u32 = 0xffffff;

export function setInput(start: usize, end: usize, stopAt: usize, text: Encoding, ended: bool): void {
  inputEnded = ended;
  inputStart = cursor = start;
  inputEnd = end;
  stop = stopAt;
  inputEncoding = text;
}

export function setNewline(byte: u32): void {
  newline = byte;
}

export function advanceTo(at: usize): void {
  cursor = at;
}

/** The end of a line's content, given where its newline is. Some programs on Windows write two returns. */
// @inline
export function withoutReturn(start: usize, end: usize): usize {
  let at = end;
  while (byteAt(at - 1) == CARRIAGE_RETURN && at > start) at--;
  return at;
}

// @inline
export function isBlank(start: usize, end: usize): bool {
  let at = start;
  while (at < end && isWhite(byteAt(at))) at++;
  return at == end;
}

/** Files that were joined together have byte-order marks in the middle. */
// @inline
export function afterByteOrderMark(at: usize): usize {
  return (load<u32>(at) & BOM_MASK) == BOM ? at + BOM_BYTES : at;
}

/** Whether a JSON value that starts here is no string. */
export function isBareJson(start: usize): bool {
  return start >= inputStart && start < inputEnd && byteAt(start - 1) != QUOTE;
}
