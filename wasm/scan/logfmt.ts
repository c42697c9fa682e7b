// Lines of `key=value` pairs. A value with spaces is quoted, and escaped as in JSON. Words without `=` are skipped.
import { Problem } from '../core/abi';
import { BACKSLASH, byteAt, CLOSE_BRACE, COLON, COMMA, literalAt, OPEN_BRACE, QUOTE, SPACE } from '../core/ascii';
import { Batch } from '../core/batch';
import { splat, VECTOR_BYTES } from '../core/bytes';
import { checkedSize, scratch } from '../core/memory';
import { endOf, lengthOf, setSpan, setText, span, Span, spanAt, startOf } from '../core/span';
import { escapeLength } from './json-tokens';
import { isNamed, KeyNode, KeySet } from './keys';
import { fillWithNulls, Layer, readsLegacyText, recordColumn } from './layer';
import { asUtf8 } from './legacy-text';
import { firstQuoteOrEscape } from './log-tokens';
import { rejectRow } from './rejected-rows';

const EQUALS: u32 = 0x3d;
const HEX_DIGITS = '0123456789abcdef';
/** The most JSON that one byte of a line becomes: `\u0000`. */
const MAX_JSON_EXPANSION: u64 = 6;

export function scanLogfmt(batch: Batch, layer: Layer, texts: usize): void {
  const records = recordColumn(layer);
  fillWithNulls(layer, 0, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(texts, row);
    if (!readPairs(layer, text, row, records)) rejectRow(batch, layer, row, text, Problem.NotLogfmt, 0);
  }
}

/** False if the line has no pair, or a quote that never closes. With `records`, the pairs also go there as JSON. */
function readPairs(layer: Layer, line: Span, row: i32, records: usize): bool {
  const keys = changetype<KeySet>(layer.syntax);
  const end = endOf(line);
  const json = records != 0 ? scratch(checkedSize(<u64>lengthOf(line) * MAX_JSON_EXPANSION + 2)) : 0;
  let out = json;
  let hasPair = false;
  for (let at = startOf(line); at < end; at++) {
    const keyStart = at;
    at = wordEndOr(at, end, EQUALS);
    if (at == end || at == keyStart || byteAt(at) != EQUALS) continue;
    const name = span(keyStart, at);
    const isQuoted = at + 1 < end && byteAt(at + 1) == QUOTE;
    const start = at + 1 + <usize>isQuoted;
    at = isQuoted ? firstQuoteOrEscape(start, end) : wordEndOr(start, end, SPACE);
    const hasEscapes = isQuoted && at < end && byteAt(at) == BACKSLASH;
    if (hasEscapes) at = unescapedQuote(at, end);
    if (isQuoted && at >= end) return false;

    const value = span(start, at);
    hasPair = true;
    if (records != 0) out = writePair(out, name, value, hasEscapes);
    const key = keys.hasNonAsciiKey && readsLegacyText(layer) ? asUtf8(name) : name;
    setValue(keys.exact, key, row, value, hasEscapes);
    setValue(keys.anyCase, key, row, value, hasEscapes);
  }
  if (records != 0 && hasPair) {
    store<u8>(json, OPEN_BRACE);
    store<u8>(out, CLOSE_BRACE);
    setText(records, row, json, out + 1);
  }
  return hasPair;
}

// @inline
function setValue(node: KeyNode, name: Span, row: i32, value: Span, hasEscapes: bool): void {
  for (let key = node.keys; key !== null; key = key!.nextInNode) {
    if (key.length != lengthOf(name) || !isNamed(key, startOf(name))) continue;
    const column = key.column!;
    column.priority = 1;
    if (hasEscapes) column.hasEscapes = true;
    setSpan(column.values, row, value);
  }
}

/** The first space, control character or `stopByte`, or `end`. */
// @inline
function wordEndOr(start: usize, end: usize, stopByte: u32): usize {
  let at = start;
  let stops: u32;
  do {
    const bytes = v128.load(at);
    stops = <u32>i8x16.bitmask(v128.or(i8x16.le_u(bytes, splat(SPACE)), i8x16.eq(bytes, splat(stopByte))));
    if (stops != 0) break;
    at += VECTOR_BYTES;
  } while (at < end);
  return min(at + <usize>ctz(stops), end);
}

function unescapedQuote(start: usize, end: usize): usize {
  let at = start;
  while (at < end && byteAt(at) != QUOTE) at += byteAt(at) == BACKSLASH ? 2 : 1;
  return at;
}

/** Writes `,"key":"value"`. */
function writePair(start: usize, key: Span, value: Span, hasEscapes: bool): usize {
  store<u8>(start, COMMA);
  const colon = writeString(start + 1, key, false);
  store<u8>(colon, COLON);
  return writeString(colon + 1, value, hasEscapes);
}

/** With `hasEscapes`, those that JSON has too are kept as they are. */
function writeString(start: usize, text: Span, hasEscapes: bool): usize {
  let out = start;
  store<u8>(out++, QUOTE);
  for (let at = startOf(text); at < endOf(text); at++) {
    const byte = byteAt(at);
    if (byte == BACKSLASH && hasEscapes && escapeLength(at) != 0) {
      store<u8>(out++, byte);
      store<u8>(out++, byteAt(++at));
    } else if (byte < SPACE || byte == QUOTE || byte == BACKSLASH) {
      for (let index = 0; index < 4; index++) store<u8>(out++, literalAt('\\u00', index));
      store<u8>(out++, literalAt(HEX_DIGITS, byte >> 4));
      store<u8>(out++, literalAt(HEX_DIGITS, byte & 0xf));
    } else {
      store<u8>(out++, byte);
    }
  }
  store<u8>(out++, QUOTE);
  return out;
}
