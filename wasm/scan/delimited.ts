// The second stage of reading delimited text: which lines are records, and where their wanted fields lie.
import { Counter, Problem, WINDOW_BYTES } from '../core/abi';
import { byteAt, CARRIAGE_RETURN, HASH } from '../core/ascii';
import { Batch, setRows } from '../core/batch';
import { find, sameBytes, splat } from '../core/bytes';
import { count, malformed, NO_FIELD, unreadable } from '../core/diagnostics';
import { MAX_SKIPPED_RANGES, Observation } from '../core/evidence-abi';
import { scannedFields } from '../core/field';
import { observe } from '../core/host';
import {
  advanceTo,
  afterByteOrderMark,
  cursor,
  inputEnd,
  inputStart,
  isBlank,
  newline,
  stop,
  withoutReturn,
} from '../core/input';
import { allocate } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { columnOrder, describeRows, fieldEnd, setColumnOrder, skipPadding, takeCells } from './cells';
import { resetColumnSums, sumColumns } from './column-sums';
import {
  droppedSeparators,
  hasTextAfterQuote,
  INDEX_CAPACITY,
  indexDelimited,
  lineCount,
  padded,
  quote,
  separatorCount,
  separators,
  setDelimitedSyntax,
} from './delimited-index';
import {
  afterEmptyRow,
  checkEscapes,
  checkRow,
  noteEmptyRow,
  quotesMayHoldRows,
  setRowChecks,
  wants,
} from './row-checks';
import { addColumnNames, addFirstByte, mayBeColumnName, resetRowStarts, startsUnusually } from './row-starts';

let width = 0;
/** Rows may have fewer or more cells than `width`. */
let ragged: bool = false;
let header: usize = 0;
let headerLength: usize = 0;
/** Lines that begin with this are skipped. */
let comment: usize = 0;
let commentLength: usize = 0;
/** Pairs of offsets into the input on offer. Rows that start between the two of a pair are skipped. */
const SKIPPED_RANGES = memory.data(2 * MAX_SKIPPED_RANGES * <i32>POSITION_BYTES, 4);
let skippedRanges = 0;

/** When some lines are not records: the separators of those that are, `width + 1` to a row. */
let goodRows: usize = 0;
/** Where the separators of the last batch's records are. */
let recordBase: usize = 0;
let recordStride: usize = 0;
let hasReturns: bool = false;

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
  resetRowStarts();
  addColumnNames(header, header + headerLength);
  setRowRules(false, 0, 0);
  setRowChecks(0, 0, false);
  setColumnOrder(0);
  resetColumnSums(false);
  skippedRanges = 0;
}

export function setRowRules(isRagged: bool, commentStart: usize, commentEnd: usize): void {
  ragged = isRagged;
  comment = commentStart;
  commentLength = commentEnd - commentStart;
  if (commentLength > 0) addFirstByte(byteAt(comment));
}

/** Sets the last of the ranges. */
export function skipRows(index: i32, from: usize, to: usize): void {
  setPosition(SKIPPED_RANGES, 2 * index, from);
  setPosition(SKIPPED_RANGES, 2 * index + 1, to);
  skippedRanges = index + 1;
}

export function scanDelimited(batch: Batch): void {
  // A quote in a comment opens nothing, so the index must not start in one.
  while (cursor < stop && isComment(cursor)) {
    const lineEnd = find(cursor, inputEnd, splat(newline));
    if (lineEnd == inputEnd) return;
    noteEmptyRow(false);
    advanceTo(lineEnd + 1);
  }
  if (cursor >= min(stop, inputEnd)) return;
  indexDelimited();
  if (lineCount == 0) return;
  hasReturns = false;
  if (isRegular()) {
    describeRows(width, hasReturns, false);
    takeFields(batch, lineCount, separators, <usize>width * POSITION_BYTES);
    advanceTo(positionAt(separators, lineCount * width) + 1);
  } else {
    describeRows(width, true, ragged);
    takeFields(batch, separateRecords(), goodRows, <usize>(width + 1) * POSITION_BYTES);
  }
}

/** What is left at the end of the file lies in an open quote. On the last line, that loses one record at most. */
export function finishDelimited(): void {
  if (isSkipped(cursor, cursor + 1)) return;
  const lineEnd = find(cursor, inputEnd, splat(newline));
  // If escapes explain it, the file is read again.
  if (!checkEscapes(cursor, inputEnd) && !isBlank(lineEnd, inputEnd)) unreadable(Problem.RunawayQuote, cursor, lineEnd);
  malformed(Problem.OpenQuote, cursor, lineEnd, 0);
}

/** Whether every line is a record: then the index has the same stride throughout and serves as it is. */
function isRegular(): bool {
  if (hasTextAfterQuote || droppedSeparators != 0 || <u64>lineCount * <u64>width > <u64>separatorCount) return false;
  if (afterEmptyRow || quotesMayHoldRows(width)) return false;
  const stride = <usize>width * POSITION_BYTES;
  const end = separators + <usize>lineCount * stride;
  if (positionAt(end - stride, 0) + 1 >= stop || isSkipped(cursor, positionAt(end, 0))) return false;
  for (let row = skipPlainRows(separators, end, stride); row < end; row = skipPlainRows(row + stride, end, stride)) {
    const lineEnd = positionAt(row, width);
    const start = positionAt(row, 0) + 1;
    hasReturns = true;
    if (byteAt(lineEnd) != newline || afterByteOrderMark(start) != start) return false;
    if (isComment(start) || (byteAt(start) == HASH && wants(Observation.CommentLine))) return false;
    if (areEmpty(row, 0, width) || isHeader(start, lineEnd) || beginsWithNames(row, width)) return false;
  }
  return true;
}

/** Stops at a row that does not end in a newline, or whose first bytes could be those of anything but a record. */
function skipPlainRows(from: usize, end: usize, stride: usize): usize {
  const terminator = newline;
  let before = positionAt(from, 0);
  let returns: u32 = 0;
  let row = from;
  for (; row < end; row += stride) {
    if (startsUnusually(before + 1)) break;
    before = positionAt(row + stride, 0);
    if (byteAt(before) != terminator) break;
    returns |= <u32>(byteAt(before - 1) == CARRIAGE_RETURN);
  }
  if (returns != 0) hasReturns = true;
  return row;
}

/** Goes line by line, copies the records to `goodRows` and returns their number. */
function separateRecords(): i32 {
  // Short rows must not make a batch larger than full ones could.
  const mostRows = ragged ? WINDOW_BYTES / width + 1 : lineCount;
  let rows = 0;
  let row = separators;
  for (let line = 0; line < lineCount && cursor < stop && rows < mostRows; line++) {
    let fields = 1;
    while (byteAt(positionAt(row, fields)) != newline) fields++;
    const lineEnd = positionAt(row, fields);
    const start = afterByteOrderMark(cursor);
    setPosition(row, 0, start - 1);
    if (isComment(start)) {
      // The next scan skips it, and indexes anew what its quotes took in.
      if (find(start, lineEnd, splat(newline)) < lineEnd) break;
      noteEmptyRow(false);
    } else if (isSkipped(cursor, start + 1)) {
      noteEmptyRow(false);
    } else if (line == 0 && droppedSeparators != 0) {
      malformed(Problem.FieldCount, cursor, lineEnd, fields + droppedSeparators);
    } else if (areEmpty(row, 0, fields)) {
      noteEmptyRow(true);
    } else {
      if (columnOrder == 0 && isHeader(start, lineEnd)) count(Counter.RepeatedHeaders, 1);
      else if (
        beginsWithNames(row, fields) &&
        observe(Observation.HeaderNames, NO_FIELD, cursor, start, lineEnd, <i32>(rows == 0))
      ) {
        // All the records of a batch have one column order.
        if (rows > 0) break;
        count(Counter.RepeatedHeaders, 1);
      } else if (isRecord(row, fields, start, lineEnd)) {
        const copy = goodRows + <usize>(rows++ * (width + 1)) * POSITION_BYTES;
        for (let at = 0; at <= width; at++) setPosition(copy, at, positionAt(row, min(at, fields)));
      }
      noteEmptyRow(false);
    }
    row += <usize>fields * POSITION_BYTES;
    advanceTo(lineEnd + 1);
  }
  return rows;
}

/** Counts the line if it is malformed. */
function isRecord(row: usize, fields: i32, start: usize, lineEnd: usize): bool {
  checkRow(row, fields, width, start, lineEnd);
  const fits = ragged || (fields >= width && areEmpty(row, width, fields));
  if (fits && (!hasTextAfterQuote || quotesEndFields(row, min(fields, width)))) return true;
  checkEscapes(start, lineEnd);
  malformed(fits ? Problem.TextAfterQuote : Problem.FieldCount, cursor, lineEnd, fields);
  return false;
}

// @inline
function isComment(lineStart: usize): bool {
  return commentLength > 0 && sameBytes(afterByteOrderMark(lineStart), comment, commentLength);
}

/** Whether any address from `start` up to `end` lies in a skipped range. */
function isSkipped(start: usize, end: usize): bool {
  for (let range = 0; range < skippedRanges; range++) {
    const from = inputStart + positionAt(SKIPPED_RANGES, 2 * range);
    const to = inputStart + positionAt(SKIPPED_RANGES, 2 * range + 1);
    if (max(start, from) < min(end, to)) return true;
  }
  return false;
}

function beginsWithNames(row: usize, fields: i32): bool {
  if (headerLength == 0 || fields < 2 || !wants(Observation.HeaderNames)) return false;
  const second = positionAt(row, 1);
  return mayBeColumnName(positionAt(row, 0) + 1, second) && mayBeColumnName(second + 1, positionAt(row, 2));
}

function isHeader(lineStart: usize, lineEnd: usize): bool {
  const start = afterByteOrderMark(lineStart);
  const length = withoutReturn(start, lineEnd) - start;
  return headerLength > 0 && length == headerLength && sameBytes(start, header, length);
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
function quotesEndFields(row: usize, fields: i32): bool {
  for (let column = 0; column < fields; column++) {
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
    if (field.place >= 0) takeCells(field.values, rows, base, stride, field.place);
  }
  recordBase = base;
  recordStride = stride;
}

/** Follows the survey of the batch, which may settle how its numbers are spelled. */
export function sumDelimited(batch: Batch): void {
  if (batch.rows > 0) sumColumns(batch, recordBase, recordStride, width);
}
