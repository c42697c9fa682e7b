// Finds the records in JSON lines, and in streams of joined, indented or listed objects.
import { Encoding, Problem, WINDOW_BYTES } from '../core/abi';
import {
  BACKSLASH,
  byteAt,
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  isWhite,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from '../core/ascii';
import { Batch, setRows } from '../core/batch';
import { afterLast, find, splat } from '../core/bytes';
import { malformed, unreadable } from '../core/diagnostics';
import { scannedFields } from '../core/field';
import { advanceTo, afterByteOrderMark, cursor, inputEncoding, inputEnd, newline, stop } from '../core/input';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endOf, nullSpan, setSpan, setText, spanAt, startOf } from '../core/span';
import { matchColumns, matchTemplate } from './json-columns';
import { beginRecord, brokeAt, clearEscapes, hasEscapes, recordEnd, setJsonSpacing, skipSpace } from './json-record';
import { finishLearning, forgetTemplate, lastGap, learning, startLearning } from './json-template';
import { BROKEN, unescapeString } from './json-tokens';
import { repairValue } from './legacy-text';
import { indexLines, lineEnds, rowStarts } from './lines';

/** Where records vary in shape, learning from each would cost more than it saves. */
const MISSES_PER_TEMPLATE: u32 = 16;
/** A record that breaks this near the end of the file was cut short, perhaps inside a word or an escape. */
const LONGEST_CUT_TOKEN: usize = 32;

/** When more than one line in so many fails to match, the next batches go record by record. */
const MAX_UNMATCHED_SHARE = 4;
const BATCHES_BY_RECORD = 16;

let batchesByRecord = 0;
let misses: u32 = 0;
let inArray: bool = false;
/** The cursor is between two records of one line, all of which belong to the partition in which the line starts. */
export let insideLine: bool = false;
let wantsWholeRecord: bool = false;

export function setJson(spansLines: bool): void {
  setJsonSpacing(spansLines);
  forgetTemplate();
  misses = batchesByRecord = 0;
  inArray = insideLine = false;
  const first = scannedFields;
  wantsWholeRecord = first !== null && first.path == 0;
}

/** Fills in the row and returns the object's end, or BROKEN. */
// @inline
function parseRecord(start: usize, row: i32): usize {
  beginRecord(start, row);
  let end = matchTemplate(start, row, splat(QUOTE), splat(BACKSLASH), splat(SPACE - 1));
  if (end == BROKEN) end = parseInFull(start, row);
  setPosition(rowStarts, row, start);
  if (wantsWholeRecord) setText(scannedFields!.values, row, start, end);
  return end;
}

function parseInFull(start: usize, row: i32): usize {
  beginRecord(start, row);
  if (misses++ % MISSES_PER_TEMPLATE == 0) startLearning(start);
  const end = recordEnd();
  if (learning && end != BROKEN) finishLearning(end);
  else if (learning) forgetTemplate();
  return end;
}

export function scanJsonLines(batch: Batch): void {
  if (batchesByRecord > 0) batchesByRecord--;
  else if (lastGap != 0 && !insideLine && !wantsWholeRecord && scanByColumns(batch)) return;
  scanByRecords(batch);
}

/** Takes lines for as long as each is one object. Returns false if the first is not. */
function scanByColumns(batch: Batch): bool {
  const lines = listLines();
  for (let field = scannedFields; field !== null; field = field!.next) fillWithNulls(field.values, lines);
  const ends = matchColumns(lines);
  let unmatched = 0;
  let rows = skipMatched(ends, 0, lines);
  for (; rows < lines; rows = skipMatched(ends, rows + 1, lines)) {
    const start = positionAt(rowStarts, rows);
    const end = byteAt(start) == OPEN_BRACE ? parseInFull(start, rows) : BROKEN;
    if (end == BROKEN || skipSpace(end) != positionAt(lineEnds, rows)) break;
    unmatched++;
  }
  if ((unmatched + lines - rows) * MAX_UNMATCHED_SHARE > lines) batchesByRecord = BATCHES_BY_RECORD;
  if (rows > 0) finishBatch(batch, rows, positionAt(lineEnds, rows - 1) + 1);
  return rows > 0;
}

function listLines(): i32 {
  const count = indexLines();
  let lines = 0;
  for (let start = cursor; lines < count && start < stop; start = positionAt(lineEnds, lines++) + 1) {
    setPosition(rowStarts, lines, start);
  }
  return lines;
}

function fillWithNulls(spans: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) setSpan(spans, row, nullSpan());
}

/** Stops at a line whose record did not match, or is not all of it. */
function skipMatched(ends: usize, from: i32, lines: i32): i32 {
  for (let row = from; row < lines; row++) {
    const end = positionAt(ends, row);
    const lineEnd = positionAt(lineEnds, row);
    if (end != lineEnd) if (end + 1 != lineEnd || byteAt(end) != CARRIAGE_RETURN) return row;
  }
  return lines;
}

function scanByRecords(batch: Batch): void {
  const terminator = newline;
  const linesEnd = wholeLinesEnd();
  const windowEnd = min(cursor + WINDOW_BYTES, linesEnd);
  let rows = 0;
  let at = cursor;
  while (at < windowEnd && (at < stop || insideLine)) {
    const start = skipSpace(afterByteOrderMark(at));
    const isObject = byteAt(start) == OPEN_BRACE;
    const end = isObject ? parseRecord(start, rows) : BROKEN;
    const next = end != BROKEN ? skipSpace(end) : start;
    insideLine = end != BROKEN && byteAt(next) == OPEN_BRACE;
    if (end != BROKEN && (insideLine || byteAt(next) == terminator)) {
      rows++;
      at = insideLine ? next : next + 1;
    } else {
      const lineEnd = find(start, linesEnd, splat(terminator));
      if (lineEnd > start) malformed(isObject ? Problem.BrokenJson : Problem.NotAnObject, start, lineEnd, 0);
      at = lineEnd + 1;
    }
  }
  finishBatch(batch, rows, at);
}

let knownInputEnd: usize = 0;
let knownLinesEnd: usize = 0;

/** To be called when the input buffer has new bytes in it. */
export function forgetLinesEnd(): void {
  knownInputEnd = 0;
}

function wholeLinesEnd(): usize {
  if (knownInputEnd != inputEnd) knownLinesEnd = afterLast(cursor, inputEnd, newline);
  knownInputEnd = inputEnd;
  return knownLinesEnd;
}

export function scanJsonStream(batch: Batch): void {
  const windowEnd = min(cursor + WINDOW_BYTES, inputEnd);
  let rows = 0;
  let at = cursor;
  while (at < windowEnd) {
    const byte = byteAt(at);
    if (isWhite(byte) || byte == COMMA) {
      at++;
    } else if (byte == CLOSE_BRACKET || (byte == OPEN_BRACKET && !inArray)) {
      inArray = byte == OPEN_BRACKET;
      at++;
    } else if (afterByteOrderMark(at) != at) {
      at = afterByteOrderMark(at);
    } else {
      let end = byte == OPEN_BRACE ? parseRecord(at, rows) : BROKEN;
      if (end != BROKEN) {
        rows++;
      } else {
        end = brokenValueEnd(at);
        if (end == BROKEN) break;
        malformed(byte == OPEN_BRACE ? Problem.BrokenJson : Problem.NotAnObject, at, end, 0);
      }
      at = end;
    }
  }
  finishBatch(batch, rows, at);
}

/**
 * Where the next record may start after something that is not one: when its brackets balance, or at a `{` that can
 * only begin a record. BROKEN if the input ends first.
 */
function brokenValueEnd(start: usize): usize {
  // An object that is merely unfinished may hold anything, so nothing before the fault is taken for a record.
  const fault = byteAt(start) == OPEN_BRACE ? brokeAt : start;
  if (fault >= inputEnd) return BROKEN;
  let depth = 0;
  let inString = false;
  for (let at = start; at < inputEnd; at++) {
    const byte = byteAt(at);
    if (byte == OPEN_BRACE && at > start && at >= fault && !inArray) {
      const before = byteAt(at - 1);
      if (before == newline || (before == CLOSE_BRACE && byteAt(at + 1) == QUOTE)) return at;
    }
    if (inString) {
      if (byte == BACKSLASH) at++;
      inString = byte != QUOTE && byte != newline;
    } else if (byte == QUOTE) {
      inString = true;
    } else if (
      depth == 0 &&
      at > start &&
      (byte == COMMA || byte == newline || byte == CLOSE_BRACKET || byte == OPEN_BRACE)
    ) {
      return at;
    } else if (byte == OPEN_BRACE || byte == OPEN_BRACKET) {
      depth++;
    } else if ((byte == CLOSE_BRACE || byte == CLOSE_BRACKET) && --depth <= 0) {
      return at + 1;
    }
  }
  return BROKEN;
}

/** At the end of the file: a last record that was cut short is malformed, but one that swallowed others is fatal. */
export function finishJsonStream(): void {
  if (cursor < inputEnd) {
    const cutShort = byteAt(cursor) != OPEN_BRACE || brokeAt + LONGEST_CUT_TOKEN >= inputEnd;
    if (!cutShort) unreadable(Problem.RunawayJson, cursor, inputEnd);
    malformed(Problem.BrokenJson, cursor, inputEnd, 0);
  } else if (inArray) {
    malformed(Problem.OpenArray, cursor, cursor, 0);
  }
}

function finishBatch(batch: Batch, rows: i32, end: usize): void {
  setRows(batch, rows, rowStarts, POSITION_BYTES, 0);
  advanceTo(end);
  if (hasEscapes || inputEncoding != Encoding.Utf8) decodeStrings(batch);
  clearEscapes();
}

/** Legacy bytes are mended first, because what an escape stands for is UTF-8 already. */
function decodeStrings(batch: Batch): void {
  const backslashes = splat(BACKSLASH);
  for (let field = scannedFields; field !== null; field = field!.next) {
    for (let row = 0; row < batch.rows; row++) {
      let text = spanAt(field.values, row);
      const isString = !wantsWholeRecord && byteAt(startOf(text) - 1) == QUOTE;
      if (inputEncoding != Encoding.Utf8) text = repairValue(batch, field, row, text);
      const escaped = isString && find(startOf(text), endOf(text), backslashes) < endOf(text);
      setSpan(field.values, row, escaped ? unescapeString(startOf(text), endOf(text)) : text);
    }
  }
}
