// Finds the records in JSON lines, and reads the JSON that an outer layer has cut out of each row.
import { Problem, WINDOW_BYTES } from '../core/abi';
import { byteAt, CLOSE_BRACE, OPEN_BRACE } from '../core/ascii';
import { Batch } from '../core/batch';
import { afterLast, find, splat } from '../core/bytes';
import { malformed } from '../core/diagnostics';
import { advanceTo, cursor, inputEnd, newline, stop } from '../core/input';
import { POSITION_BYTES, setPosition } from '../core/positions';
import { endAt, span, startAt } from '../core/span';
import { buildIndex, entryPosition, JsonIndex, seekEntry } from './json-index';
import { beginJsonBatch, prepareRow, readRecord } from './json-record';
import { BROKEN, isJsonSpace } from './json-tokens';
import { clearRow, Layer } from './layer';
import { afterFiller, rowStarts } from './lines';
import { rejectRow } from './rejected-rows';

/** The cursor is between two records of one line, all of which belong to the partition in which the line starts. */
export let insideLine: bool = false;

export function beginJsonLines(): void {
  insideLine = false;
}

export function scanJsonLines(layer: Layer): i32 {
  const index = beginJsonBatch(layer);
  if (cursor >= index.end && !indexWholeLines(index)) return 0;
  const terminator = newline;
  const linesEnd = index.end;
  const windowEnd = min<usize>(cursor + WINDOW_BYTES, linesEnd);
  let entry = index.next;
  let rows = 0;
  let at = cursor;
  while (at < windowEnd && (at < stop || insideLine)) {
    const start = byteAt(at) == OPEN_BRACE ? at : skipBlanks(afterFiller(at));
    const isObject = byteAt(start) == OPEN_BRACE;
    entry = seekEntry(entry, start);
    const after = isObject ? readRecord(entry, rows) : BROKEN;
    const next = after != BROKEN ? skipBlanks(entryPosition(after - POSITION_BYTES) + 1) : start;
    insideLine = after != BROKEN && byteAt(next) == OPEN_BRACE;
    if (after != BROKEN && (insideLine || byteAt(next) == terminator)) {
      setPosition(rowStarts, rows++, start);
      at = next + <usize>!insideLine;
      entry = after + <usize>!insideLine * POSITION_BYTES;
    } else {
      if (isObject) clearRow(layer, rows);
      const lineEnd = find(start, linesEnd, splat(terminator));
      if (lineEnd > start) malformed(isObject ? Problem.BrokenJson : Problem.NotAnObject, start, lineEnd, 0);
      at = lineEnd + 1;
    }
  }
  index.next = entry;
  advanceTo(at);
  return rows;
}

/** Indexes about a window, up to a line's end. False if no line ends. */
function indexWholeLines(index: JsonIndex): bool {
  const windowEnd = max<usize>(cursor + 1, min<usize>(cursor + WINDOW_BYTES, min(stop, inputEnd)));
  const lineEnd = find(windowEnd - 1, inputEnd, splat(newline));
  const end = lineEnd < inputEnd ? lineEnd + 1 : afterLast(cursor, windowEnd, newline);
  if (end > cursor) buildIndex(index, cursor, end, true);
  return end > cursor;
}

/** Skips white space within a line. */
// @inline
function skipBlanks(from: usize): usize {
  let at = from;
  while (byteAt(at) != newline && isJsonSpace(byteAt(at))) at++;
  return at;
}

/** Each text must be one object. */
export function scanJsonTexts(batch: Batch, layer: Layer, texts: usize): void {
  const index = beginJsonBatch(layer);
  for (let row = 0; row < batch.rows; row++) {
    const start = startAt(texts, row);
    const end = endAt(texts, row);
    const isObject = end > start && byteAt(start) == OPEN_BRACE;
    prepareRow(row);
    if (isObject) {
      buildIndex(index, start, end, false);
      // With its last brace outside strings, no value runs on past the text.
      const isClosed = byteAt(end - 1) == CLOSE_BRACE && entryPosition(index.last - POSITION_BYTES) == end - 1;
      if (isClosed && readRecord(index.entries, row) == index.last) continue;
    }
    rejectRow(batch, layer, row, span(start, end), isObject ? Problem.BrokenJson : Problem.NotAnObject, 0);
  }
}
