// The second stage of reading delimited text: which lines are records, and where their wanted fields lie.
import { Counter, Problem } from '../core/abi';
import { byteAt, CARRIAGE_RETURN, LINE_FEED, SPACE, TAB } from '../core/ascii';
import { Batch, setRows } from '../core/batch';
import { find, sameBytes, splat } from '../core/bytes';
import { count, malformed, unreadable } from '../core/diagnostics';
import { scannedFields } from '../core/field';
import { advanceTo, afterByteOrderMark, cursor, inputEnd, isBlank, newline, stop, withoutReturn } from '../core/input';
import { allocate, scratch, trimScratch } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endAt, setSpan, setText, span, Span, startAt } from '../core/span';
import {
  delimiter,
  droppedSeparators,
  hasQuotes,
  hasTextAfterQuote,
  INDEX_CAPACITY,
  indexDelimited,
  isPadding,
  lineCount,
  padded,
  quote,
  separatorCount,
  separators,
  setDelimitedSyntax,
} from './delimited-index';

const BYTE_VALUES = 256;
const BOM_FIRST_BYTE: u32 = 0xef;
/** 1 for the bytes that an empty row or a byte-order mark may begin with. */
const oddFirstBytes = memory.data(BYTE_VALUES);

let width = 0;
/** Some line of the batch may end in CRLF. */
let hasReturns: bool = false;
let header: usize = 0;
let headerLength: usize = 0;
/** When some lines are not records: the separators of those that are, `width + 1` to a row. */
let goodRows: usize = 0;

export function setDelimited(
  delimiterByte: u32,
  quoteByte: u32,
  isPadded: bool,
  columns: i32,
  headerText: usize,
  headerBytes: usize,
): void {
  setDelimitedSyntax(delimiterByte, quoteByte, isPadded);
  width = columns;
  header = headerText;
  // In a single column, a value may well equal the column's name.
  headerLength = columns > 1 ? headerBytes : 0;
  if (goodRows == 0) goodRows = allocate(2 * INDEX_CAPACITY * POSITION_BYTES);
  for (let byte: u32 = 0; byte < <u32>BYTE_VALUES; byte++) {
    const isBreak = byte == delimiter || byte == LINE_FEED || byte == CARRIAGE_RETURN;
    store<u8>(oddFirstBytes + byte, <u8>(isBreak || byte == SPACE || byte == TAB || byte == BOM_FIRST_BYTE));
  }
}

export function scanDelimited(batch: Batch): void {
  indexDelimited();
  if (lineCount == 0) return;
  hasReturns = false;
  if (isRegular()) {
    takeFields(batch, lineCount, separators, <usize>width * POSITION_BYTES);
    advanceTo(positionAt(separators, lineCount * width) + 1);
  } else {
    hasReturns = true;
    takeFields(batch, separateRecords(), goodRows, <usize>(width + 1) * POSITION_BYTES);
  }
}

/** What is left at the end of the file lies in an open quote. On the last line, that loses one record at most. */
export function finishDelimited(): void {
  const lineEnd = find(cursor, inputEnd, splat(newline));
  if (!isBlank(lineEnd, inputEnd)) unreadable(Problem.RunawayQuote, cursor, lineEnd);
  malformed(Problem.OpenQuote, cursor, lineEnd, 0);
}

/** Whether every line is a record: then the index has the same stride throughout and serves as it is. */
function isRegular(): bool {
  if (hasTextAfterQuote || droppedSeparators != 0 || <u64>lineCount * <u64>width > <u64>separatorCount) return false;
  const stride = <usize>width * POSITION_BYTES;
  const end = separators + <usize>lineCount * stride;
  if (positionAt(end - stride, 0) + 1 >= stop) return false;
  for (let row = skipPlainRows(separators, end, stride); row < end; row = skipPlainRows(row + stride, end, stride)) {
    const lineEnd = positionAt(row, width);
    const start = positionAt(row, 0) + 1;
    hasReturns = true;
    if (byteAt(lineEnd) != newline || afterByteOrderMark(start) != start) return false;
    if (areEmpty(row, 0, width) || isHeader(start, lineEnd)) return false;
  }
  return true;
}

/** Stops at a row that does not end in a newline, or whose first bytes could be those of an empty row or the header. */
function skipPlainRows(from: usize, end: usize, stride: usize): usize {
  const terminator = newline;
  const emptyQuotes = quote | (quote << 8);
  const headerMask: u32 = headerLength > 0 && headerLength < 4 ? (1 << ((<u32>headerLength) << 3)) - 1 : ~0;
  const headerStart = headerLength > 0 ? load<u32>(header) & headerMask : 0;
  let before = positionAt(from, 0);
  let returns: u32 = 0;
  let row = from;
  for (; row < end; row += stride) {
    const first = load<u32>(before + 1);
    before = positionAt(row + stride, 0);
    if (byteAt(before) != terminator) break;
    returns |= <u32>(byteAt(before - 1) == CARRIAGE_RETURN);
    if (load<u8>(first & 0xff, oddFirstBytes) != 0) break;
    if ((first & 0xffff) == emptyQuotes || (first & headerMask) == headerStart) break;
  }
  if (returns != 0) hasReturns = true;
  return row;
}

/** Goes line by line, copies the records to `goodRows` and returns their number. */
function separateRecords(): i32 {
  let rows = 0;
  let row = separators;
  for (let line = 0; line < lineCount && cursor < stop; line++) {
    let fields = 1;
    while (byteAt(positionAt(row, fields)) != newline) fields++;
    const lineEnd = positionAt(row, fields);
    setPosition(row, 0, afterByteOrderMark(cursor) - 1);
    if (line == 0 && droppedSeparators != 0) {
      malformed(Problem.FieldCount, cursor, lineEnd, fields + droppedSeparators);
    } else if (isRecord(row, fields, lineEnd)) {
      const copy = goodRows + <usize>(rows++ * (width + 1)) * POSITION_BYTES;
      for (let at = 0; at <= width; at++) store<u32>(copy + <usize>at * POSITION_BYTES, positionAt(row, at));
    }
    row += <usize>fields * POSITION_BYTES;
    advanceTo(lineEnd + 1);
  }
  return rows;
}

/** Counts the line if it is malformed or repeats the header. */
function isRecord(row: usize, fields: i32, lineEnd: usize): bool {
  if (areEmpty(row, 0, fields)) return false;
  if (isHeader(cursor, lineEnd)) {
    count(Counter.RepeatedHeaders, 1);
  } else if (fields < width || !areEmpty(row, width, fields)) {
    malformed(Problem.FieldCount, cursor, lineEnd, fields);
  } else if (hasTextAfterQuote && !quotesEndFields(row)) {
    malformed(Problem.TextAfterQuote, cursor, lineEnd, 0);
  } else {
    return true;
  }
  return false;
}

function isHeader(lineStart: usize, lineEnd: usize): bool {
  const start = afterByteOrderMark(lineStart);
  const length = withoutReturn(start, lineEnd) - start;
  return headerLength > 0 && length == headerLength && sameBytes(start, header, length);
}

// @inline
function fieldEnd(start: usize, separator: usize): usize {
  return byteAt(separator) == newline ? withoutReturn(start, separator) : separator;
}

// @inline
function skipPadding(start: usize, end: usize): usize {
  let at = start;
  while (at < end && isPadding(byteAt(at))) at++;
  return at;
}

function areEmpty(row: usize, from: i32, to: i32): bool {
  for (let column = from; column < to; column++) {
    const start = positionAt(row, column) + 1;
    const end = fieldEnd(start, positionAt(row, column + 1));
    let at = skipPadding(start, end);
    if (quote != 0 && at + 1 < end && byteAt(at) == quote && byteAt(at + 1) == quote) at = skipPadding(at + 2, end);
    if (at < end) return false;
  }
  return true;
}

/** Whether each quoted field of a row has nothing but padding after its closing quote. */
function quotesEndFields(row: usize): bool {
  for (let column = 0; column < width; column++) {
    let start = positionAt(row, column) + 1;
    const end = fieldEnd(start, positionAt(row, column + 1));
    if (padded) start = skipPadding(start, end);
    if (start == end || byteAt(start) != quote) continue;
    let closer = find(start + 1, end, splat(quote));
    while (closer + 1 < end && byteAt(closer + 1) == quote) closer = find(closer + 2, end, splat(quote));
    if (closer == end || skipPadding(closer + 1, end) < end) return false;
  }
  return true;
}

function takeFields(batch: Batch, rows: i32, base: usize, stride: usize): void {
  setRows(batch, rows, base, stride, 1);
  for (let field = scannedFields; field !== null; field = field!.next) {
    const spans = field.values;
    gather(spans, rows, base + <usize>field.place * POSITION_BYTES, stride);
    if (field.place == width - 1 && hasReturns) dropReturns(spans, rows);
    if (padded) dropPadding(spans, rows);
    if (hasQuotes) dropQuotes(spans, rows);
  }
}

/** Two neighbouring separators are a span, but for the first one's own byte. */
function gather(spans: usize, rows: i32, first: usize, stride: usize): void {
  for (let row = 0, at = first; row < rows; row++, at += stride) setSpan(spans, row, load<u64>(at) + 1);
}

function dropReturns(spans: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) {
    const start = startAt(spans, row);
    setText(spans, row, start, fieldEnd(start, endAt(spans, row)));
  }
}

function dropPadding(spans: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) {
    let end = endAt(spans, row);
    const start = skipPadding(startAt(spans, row), end);
    while (end > start && isPadding(byteAt(end - 1))) end--;
    setText(spans, row, start, end);
  }
}

function dropQuotes(spans: usize, rows: i32): void {
  for (let row = dropSimpleQuotes(spans, 0, rows); row < rows; row = dropSimpleQuotes(spans, row + 1, rows)) {
    setSpan(spans, row, unescape(startAt(spans, row) + 1, endAt(spans, row)));
  }
}

/** Stops at a field with an escaped quote in it, or padding after it. An empty field starts on a separator. */
function dropSimpleQuotes(spans: usize, from: i32, rows: i32): i32 {
  const quoteByte = quote;
  const quotes = splat(quoteByte);
  for (let row = from; row < rows; row++) {
    const start = startAt(spans, row);
    if (byteAt(start) != quoteByte) continue;
    const end = endAt(spans, row);
    if (find(start + 1, end, quotes) != end - 1) return row;
    setText(spans, row, start + 1, end - 1);
  }
  return rows;
}

function unescape(start: usize, end: usize): Span {
  const copy = scratch(end - start);
  let out = copy;
  for (let at = start; at < end; at++) {
    if (byteAt(at) == quote && byteAt(++at) != quote) break;
    store<u8>(out++, load<u8>(at));
  }
  trimScratch(out);
  return span(copy, out);
}
