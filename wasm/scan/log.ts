// Log lines, cut by a list of shapes. Each token is cut from all the lines of a batch before the next: the loop then
// has one shape to know, and no line waits for the one before.
import { LOG_PARTS, MAX_ROWS, Problem, Shape, SPAN_BYTES } from '../core/abi';
import { byteAt, HASH } from '../core/ascii';
import { Batch, setRows } from '../core/batch';
import { splat } from '../core/bytes';
import { malformed } from '../core/diagnostics';
import { scannedFields } from '../core/field';
import { directive } from '../core/host';
import { advanceTo, afterByteOrderMark, cursor, isBlank, stop, withoutReturn } from '../core/input';
import { allocate } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { nullSpan, setSpan, spanAt } from '../core/span';
import { indexLines, lineEnds, rowStarts } from './lines';
import { cutToken, delimiter, NOT_FOUND, setLogDelimiter } from './log-tokens';

const WHOLE_LINE = i32.MAX_VALUE;

@unmanaged
class Line {
  /** The start of its next token; past `end` if it has no more. */
  at: usize;
  end: usize;
  /** How many tokens it has, once that is known to be fewer than are read. */
  tokens: i32;
}
/** The spans of the current token and its parts follow each `Line`. */
const PARTS_AT: usize = 16;
const LINE_BYTES: usize = PARTS_AT + LOG_PARTS * SPAN_BYTES;

let shapes: usize = 0;
let shapeCapacity = 0;
let tokenCount = 0;
let requiredTokens = 0;
let hasDirectives: bool = false;
let lines: usize = 0;
let hasMalformed: bool = false;

/** Only the first `tokens` are read. Returns where the host is to write their shapes, a byte each. */
export function setLog(delimiterByte: u32, tokens: i32, required: i32, directives: bool): usize {
  setLogDelimiter(delimiterByte);
  tokenCount = tokens;
  requiredTokens = required;
  hasDirectives = directives;
  if (lines == 0) lines = allocate(<usize>MAX_ROWS * LINE_BYTES);
  if (tokens > shapeCapacity) {
    shapeCapacity = tokens;
    shapes = allocate(tokens);
  }
  return shapes;
}

export function scanLog(batch: Batch): void {
  const rows = listLines();
  hasMalformed = false;
  for (let field = scannedFields; field !== null; field = field!.next) {
    for (let row = 0; field.place < 0 && row < rows; row++) setSpan(field.values, row, nullSpan());
  }
  for (let token = 0; token < tokenCount; token++) {
    cutColumn(<Shape>load<u8>(shapes + token), token, lines + <usize>rows * LINE_BYTES);
    for (let field = scannedFields; field !== null; field = field!.next) {
      const part = <u32>(field.place - token * LOG_PARTS);
      if (part < <u32>LOG_PARTS) takePart(field.values, lines + PARTS_AT + <usize>part * SPAN_BYTES, rows);
    }
  }
  setRows(batch, hasMalformed ? dropMalformed(rows) : rows, rowStarts, POSITION_BYTES, 0);
}

// @inline
function lineAt(row: i32): Line {
  return changetype<Line>(lines + <usize>row * LINE_BYTES);
}

function listLines(): i32 {
  const count = indexLines();
  let rows = 0;
  let lineStart = cursor;
  for (let index = 0; index < count && lineStart < stop; index++) {
    const lineEnd = positionAt(lineEnds, index);
    const start = afterByteOrderMark(lineStart);
    const end = withoutReturn(start, lineEnd);
    if (hasDirectives && byteAt(start) == HASH) {
      // The rows so far keep the fields that they were read with.
      if (rows > 0) break;
      directive(start, end);
    } else if (!isBlank(start, end)) {
      const line = lineAt(rows);
      line.at = start;
      line.end = end;
      line.tokens = WHOLE_LINE;
      setPosition(rowStarts, rows++, lineStart);
    }
    lineStart = lineEnd + 1;
  }
  advanceTo(lineStart);
  return rows;
}

/** The common shapes have a copy of the loop each, from which the compiler drops the code of the others. */
function cutColumn(shape: Shape, token: i32, end: usize): void {
  if (shape == Shape.Bare) cutBare(token, end);
  else if (shape == Shape.Status) cutStatuses(token, end);
  else if (shape == Shape.BeforeBracket) cutBeforeBrackets(token, end);
  else if (shape == Shape.Bracketed) cutBracketed(token, end);
  else if (shape == Shape.Request) cutRequests(token, end);
  else cutAny(shape, token, end);
}

function cutBare(token: i32, end: usize): void {
  cutEach(Shape.Bare, token, end);
}

function cutStatuses(token: i32, end: usize): void {
  cutEach(Shape.Status, token, end);
}

function cutBeforeBrackets(token: i32, end: usize): void {
  cutEach(Shape.BeforeBracket, token, end);
}

function cutBracketed(token: i32, end: usize): void {
  cutEach(Shape.Bracketed, token, end);
}

function cutRequests(token: i32, end: usize): void {
  cutEach(Shape.Request, token, end);
}

function cutAny(shape: Shape, token: i32, end: usize): void {
  cutEach(shape, token, end);
}

// @inline
function cutEach(shape: Shape, token: i32, end: usize): void {
  const delimiters = splat(delimiter);
  const optional = token >= requiredTokens;
  for (let next = lines; next < end; next += LINE_BYTES) {
    const line = changetype<Line>(next);
    const after =
      line.at > line.end ? NOT_FOUND : cutToken(shape, next + PARTS_AT, line.at, line.end, delimiters, optional);
    if (after != NOT_FOUND) line.at = after + 1;
    else endLine(line, token);
  }
}

/** This token and all after it are null. */
// @inline
function endLine(line: Line, token: i32): void {
  line.at = line.end + 1;
  line.tokens = min(line.tokens, token);
  if (token < requiredTokens) hasMalformed = true;
  for (let part = 0; part < LOG_PARTS; part++) setSpan(changetype<usize>(line) + PARTS_AT, part, nullSpan());
}

function takePart(spans: usize, first: usize, rows: i32): void {
  for (let row = 0, at = first; row < rows; row++, at += LINE_BYTES) setSpan(spans, row, load<u64>(at));
}

function dropMalformed(rows: i32): i32 {
  let kept = 0;
  for (let row = 0; row < rows; row++) {
    const line = lineAt(row);
    if (line.tokens < requiredTokens) {
      malformed(Problem.LogToken, positionAt(rowStarts, row), line.end, line.tokens);
      continue;
    }
    for (let field = scannedFields; field !== null; field = field!.next) {
      setSpan(field.values, kept, spanAt(field.values, row));
    }
    setPosition(rowStarts, kept++, positionAt(rowStarts, row));
  }
  return kept;
}
