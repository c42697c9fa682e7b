// Log lines, cut by a list of tokens. Each token is cut from all the lines of a batch before the next: the loop then
// has one shape to know, and no line waits for the one before.
import { LOG_PARTS, MAX_ROWS, Place, Problem, Shape, SPAN_BYTES } from '../core/abi';
import { Batch } from '../core/batch';
import { splat } from '../core/bytes';
import { allocate } from '../core/memory';
import { endOf, isNullText, nullSpan, setSpan, spanAt, startOf } from '../core/span';
import { fillWords } from '../core/vector';
import { Layer } from './layer';
import { cutPrefixToken } from './log-prefixes';
import { cutToken, logDelimiter, NOT_FOUND, setLogDelimiter } from './log-tokens';
import { cutLiteral, cutVariable } from './log-variables';
import { rejectRow } from './rejected-rows';
import { Token, TokenList } from './token-list';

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

let lines: usize = 0;
let linesEnd: usize = 0;
let hasMalformed: bool = false;

export function scanTokens(batch: Batch, layer: Layer, texts: usize): void {
  const list = changetype<TokenList>(layer.syntax);
  const rows = batch.rows;
  beginLines(texts, rows);
  setLogDelimiter(list.delimiter);
  for (let column = layer.columns; column !== null; column = column!.next) {
    if (column.place == Place.None) fillWords(column.values, rows, <i64>nullSpan());
  }
  for (let token = list.first; token !== null; token = token!.next) {
    cutColumn(token);
    for (let column = layer.columns; column !== null; column = column!.next) {
      const part = <u32>(column.place - token.number * LOG_PARTS);
      if (part < <u32>LOG_PARTS) takePart(column.values, lines + PARTS_AT + <usize>part * SPAN_BYTES, rows);
    }
  }
  for (let row = 0; hasMalformed && row < rows; row++) {
    const tokens = changetype<Line>(lines + <usize>row * LINE_BYTES).tokens;
    if (tokens < list.required) rejectRow(batch, layer, row, spanAt(texts, row), Problem.LogToken, tokens);
  }
}

function beginLines(texts: usize, rows: i32): void {
  if (lines == 0) lines = allocate(<usize>MAX_ROWS * LINE_BYTES);
  linesEnd = lines + <usize>rows * LINE_BYTES;
  hasMalformed = false;
  for (let row = 0, next = lines; row < rows; row++, next += LINE_BYTES) {
    const line = changetype<Line>(next);
    const text = spanAt(texts, row);
    line.at = isNullText(text) ? endOf(text) + 1 : startOf(text);
    line.end = endOf(text);
    line.tokens = WHOLE_LINE;
  }
}

/** The common shapes have a copy of the loop each, from which the compiler drops the code of the others. */
function cutColumn(token: Token): void {
  const shape = token.shape;
  if (shape == Shape.Bare) cutBare(token);
  else if (shape == Shape.Status) cutStatuses(token);
  else if (shape == Shape.BeforeBracket) cutBeforeBrackets(token);
  else if (shape == Shape.Bracketed) cutBracketedTokens(token);
  else if (shape == Shape.Quoted) cutQuotedTokens(token);
  else if (shape == Shape.Request) cutRequests(token);
  else if (shape == Shape.Literal) cutLiterals(token);
  else if (shape == Shape.Variable) cutVariables(token);
  else cutAny(token);
}

function cutBare(token: Token): void {
  cutEach(Shape.Bare, token);
}

function cutStatuses(token: Token): void {
  cutEach(Shape.Status, token);
}

function cutBeforeBrackets(token: Token): void {
  cutEach(Shape.BeforeBracket, token);
}

function cutBracketedTokens(token: Token): void {
  cutEach(Shape.Bracketed, token);
}

function cutQuotedTokens(token: Token): void {
  cutEach(Shape.Quoted, token);
}

function cutRequests(token: Token): void {
  cutEach(Shape.Request, token);
}

function cutLiterals(token: Token): void {
  cutEach(Shape.Literal, token);
}

function cutVariables(token: Token): void {
  cutEach(Shape.Variable, token);
}

function cutAny(token: Token): void {
  cutEach(token.shape, token);
}

// @inline
function cutEach(shape: Shape, token: Token): void {
  const delimiters = splat(logDelimiter);
  const end = linesEnd;
  for (let next = lines; next < end; next += LINE_BYTES) {
    const line = changetype<Line>(next);
    const place = next + PARTS_AT;
    let after = NOT_FOUND;
    if (line.at <= line.end) {
      if (shape == Shape.Literal) after = cutLiteral(token, line.at, line.end);
      else if (shape == Shape.Variable) after = cutVariable(token, place, line.at, line.end);
      else if (shape >= Shape.Timestamp) after = cutPrefixToken(token, place, line.at, line.end);
      else after = cutToken(shape, token, place, line.at, line.end, delimiters);
    }
    if (after != NOT_FOUND) line.at = after + 1;
    else endLine(line, token);
  }
}

/** This token and all after it are null. */
// @inline
function endLine(line: Line, token: Token): void {
  line.at = line.end + 1;
  line.tokens = min(line.tokens, token.number);
  if (!token.isOptional) hasMalformed = true;
  for (let part = 0; part < LOG_PARTS; part++) setSpan(changetype<usize>(line) + PARTS_AT, part, nullSpan());
}

function takePart(spans: usize, first: usize, rows: i32): void {
  for (let row = 0, at = first; row < rows; row++, at += LINE_BYTES) setSpan(spans, row, load<u64>(at));
}
