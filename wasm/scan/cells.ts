// Turns the separators around a column's cells into the spans of their values.
import { byteAt } from '../core/ascii';
import { find, splat, VECTOR_BYTES } from '../core/bytes';
import { newline, withoutReturn } from '../core/input';
import { scratch, trimScratch } from '../core/memory';
import { POSITION_BYTES, positionAt } from '../core/positions';
import { endAt, setSpan, setText, span, Span, startAt } from '../core/span';
import { hasQuotes, isPadding, padded, quote } from './delimited-index';

/** Zeros on both sides of an empty text, for the cells that a short row lacks. */
const ABSENT_CELL = memory.data(2 * <i32>VECTOR_BYTES) + VECTOR_BYTES;

let lastPlace = 0;
/** Some line of the batch may end in CRLF. */
let hasReturns: bool = false;
/** Some row of the batch is short: its last separator is repeated for the cells that it lacks. */
let hasShortRows: bool = false;
/** Each column's place in the rows, where a later header has changed their order. Otherwise 0. */
export let columnOrder: usize = 0;

export function describeRows(width: i32, returns: bool, shortRows: bool): void {
  lastPlace = width - 1;
  hasReturns = returns;
  hasShortRows = shortRows;
}

export function setColumnOrder(places: usize): void {
  columnOrder = places;
}

// @inline
export function placeOf(column: i32): i32 {
  return columnOrder == 0 ? column : <i32>positionAt(columnOrder, column);
}

/** The rows' separators start at `base`, and lie `stride` bytes apart. */
export function takeCells(spans: usize, rows: i32, base: usize, stride: usize, column: i32): void {
  const place = placeOf(column);
  gather(spans, rows, base + <usize>place * POSITION_BYTES, stride);
  if (hasShortRows) fillAbsentCells(spans, rows);
  if (hasReturns && (place == lastPlace || hasShortRows)) dropReturns(spans, rows);
  if (padded) dropPadding(spans, rows);
  if (hasQuotes) dropQuotes(spans, rows);
}

// @inline
export function fieldEnd(start: usize, separator: usize): usize {
  return byteAt(separator) == newline ? withoutReturn(start, separator) : separator;
}

// @inline
export function skipPadding(start: usize, end: usize): usize {
  let at = start;
  while (at < end && isPadding(byteAt(at))) at++;
  return at;
}

function fillAbsentCells(spans: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) {
    if (startAt(spans, row) > endAt(spans, row)) setText(spans, row, ABSENT_CELL, ABSENT_CELL);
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
