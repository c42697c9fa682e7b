// Lines: found for the log scanner, or taken whole as records.
import { WINDOW_BYTES } from '../core/abi';
import { byteAt } from '../core/ascii';
import { Batch, setRows } from '../core/batch';
import { splat } from '../core/bytes';
import { scannedFields } from '../core/field';
import { advanceTo, afterByteOrderMark, cursor, inputEnd, isBlank, newline, stop, withoutReturn } from '../core/input';
import { allocate } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { setText } from '../core/span';
import { BLOCK_BYTES, blockMatches, POSITION_OVERRUN, storeFour, withoutLowest } from './block';

/** Half a window, so that even empty lines fit the columns. */
const LINE_WINDOW_BYTES: usize = WINDOW_BYTES / 2;
const LINE_CAPACITY: usize = LINE_WINDOW_BYTES + BLOCK_BYTES + POSITION_OVERRUN;

/** The addresses of the newlines. */
export let lineEnds: usize = 0;
/** For scanners that have nowhere else to keep them. */
export let rowStarts: usize = 0;

export function prepareLines(): void {
  if (lineEnds != 0) return;
  lineEnds = allocate(LINE_CAPACITY * POSITION_BYTES);
  rowStarts = allocate(LINE_CAPACITY * POSITION_BYTES);
}

/** Finds the lines of a window, or as much more as it takes to end one, and returns their number. */
export function indexLines(): i32 {
  const newlines = splat(newline);
  const first = lineEnds;
  const end = inputEnd;
  const windowEnd = min(cursor + LINE_WINDOW_BYTES, min(stop, end));
  let out = first;
  for (let block = cursor; block < windowEnd || (out == first && block < end); block += BLOCK_BYTES) {
    const ends = blockMatches(block, newlines);
    // Most blocks end one line or none, so one position is written without asking.
    store<u32>(out, block + <usize>ctz(ends));
    let rest = withoutLowest(ends);
    for (let at = out + POSITION_BYTES; rest != 0; at += 4 * POSITION_BYTES) rest = storeFour(at, block, rest);
    out += <usize>popcnt(ends) * POSITION_BYTES;
  }
  return <i32>((out - first) / POSITION_BYTES);
}

/** Skips a byte-order mark, and the zeros that a writer leaves when its file is truncated under it. */
// @inline
export function afterFiller(lineStart: usize): usize {
  let at = lineStart;
  while (byteAt(at) == 0) at++;
  return afterByteOrderMark(at);
}

export function scanLines(batch: Batch, keepBlank: bool): void {
  const lines = indexLines();
  let rows = 0;
  let start = cursor;
  for (let line = 0; line < lines && start < stop; line++) {
    const lineEnd = positionAt(lineEnds, line);
    const text = afterByteOrderMark(start);
    const end = withoutReturn(text, lineEnd);
    if (keepBlank || !isBlank(text, end)) {
      for (let field = scannedFields; field !== null; field = field!.next) setText(field.values, rows, text, end);
      setPosition(rowStarts, rows++, start);
    }
    start = lineEnd + 1;
  }
  setRows(batch, rows, rowStarts, POSITION_BYTES, 0);
  advanceTo(start);
}
