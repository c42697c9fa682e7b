// Reads one JSON record from the structural index. Objects that hold no wanted key, and arrays, are skipped by depth.
// A wanted value is checked in full. The rest of the record needs only closed strings and balanced brackets.
import { LayerOption, MAX_JSON_DEPTH } from '../core/abi';
import { BACKSLASH, byteAt, CLOSE_BRACE, COLON, COMMA, isLetter, OPEN_BRACE, OPEN_BRACKET, QUOTE } from '../core/ascii';
import { sameBytes } from '../core/bytes';
import { POSITION_BYTES } from '../core/positions';
import { endOf, nullSpan, setSpan, setText, span, Span, startOf } from '../core/span';
import { validValueEnd } from './json-check';
import { createJsonIndex, entryPosition, JsonIndex, skipContainer } from './json-index';
import {
  BROKEN,
  isJsonNull,
  isJsonSpace,
  numberEnd,
  plainTextEnd,
  repeated,
  Repeated,
  skipJsonSpace,
  stringEnd,
  unescapeString,
  wordEnd,
} from './json-tokens';
import { Key, keyEndingAt, keyNamed, KeyNode, KeySet } from './keys';
import { Column, fillWithNulls, hasOption, Layer, readsLegacyText, recordColumn } from './layer';
import { asUtf8 } from './legacy-text';

/** `":`, as the high half of the four bytes that end with a colon. */
const QUOTE_AND_COLON: u32 = 0x3a22;
/** The nodes of the objects that are open. The host makes no deeper tree. */
const OPEN_NODES = memory.data(MAX_JSON_DEPTH * sizeof<u32>(), 4);
const OPEN_NODE_BYTES: usize = sizeof<u32>();
/** A value's priority is its record's, less its depth in bytes of `OPEN_NODES`, less 1 for a key in another case. */
const RECORD_PRIORITY_STEP: u64 = 1 << 16;
/** Rows that are set to null at a time. MAX_ROWS is a multiple. */
const NULL_FILL_ROWS = 64;

let recordPriority: u64 = 0;
// For the current batch.
let layer: Layer | null = null;
let exactKeys: KeyNode | null = null;
let anyCaseKeys: KeyNode | null = null;
let recordSpans: usize = 0;
let checksAll: bool = false;
/** What precedes a key that can be compared as it is written; if none can, a value that nothing has. */
let plainKeyEnd: u32 = QUOTE_AND_COLON;
let nullRows = 0;
/** The text of the key that `decodedKey` found last. */
let decodedKeyStart: usize = 0;

/** Returns the layer's index. */
export function beginJsonBatch(next: Layer): JsonIndex {
  const keys = changetype<KeySet>(next.syntax);
  layer = next;
  anyCaseKeys = keys.anyCase.keys === null ? null : keys.anyCase;
  exactKeys = keys.exact.keys !== null || anyCaseKeys === null ? keys.exact : null;
  recordSpans = recordColumn(next);
  checksAll = recordSpans != 0 || hasOption(LayerOption.Strict);
  plainKeyEnd = keys.hasOddKey || (keys.hasNonAsciiKey && readsLegacyText(next)) ? u32.MAX_VALUE : QUOTE_AND_COLON;
  nullRows = 0;
  if (keys.index === null) keys.index = createJsonIndex();
  return keys.index!;
}

/** To be called when the input buffer has new bytes in it. */
export function forgetJsonIndex(outermost: Layer): void {
  const index = changetype<KeySet>(outermost.syntax).index;
  if (index !== null) index.end = 0;
}

/** Every row up to this one has a value or null in each column. */
// @inline
export function prepareRow(row: i32): void {
  if (row < nullRows) return;
  fillWithNulls(layer!, nullRows, NULL_FILL_ROWS);
  nullRows += NULL_FILL_ROWS;
}

/**
 * Takes the entry of the record's opening brace, and returns the entry after its closing one. After BROKEN the row
 * may hold some of its values.
 */
// @inline
export function readRecord(opening: usize, row: i32): usize {
  prepareRow(row);
  recordPriority += RECORD_PRIORITY_STEP;
  const start = entryPosition(opening);
  if (byteAt(start + 1) != QUOTE && !beginsAsObject(start)) return BROKEN;
  let after = opening;
  if (exactKeys !== null) after = readMembers(changetype<KeyNode>(exactKeys), opening + POSITION_BYTES, row);
  if (anyCaseKeys !== null && after != BROKEN) {
    after = readMembers(changetype<KeyNode>(anyCaseKeys), opening + POSITION_BYTES, row);
  }
  return checksAll && after != BROKEN ? checkRecord(start, after, row) : after;
}

function beginsAsObject(start: usize): bool {
  const first = byteAt(skipJsonSpace(start + 1));
  return first == QUOTE || first == CLOSE_BRACE;
}

function checkRecord(start: usize, after: usize, row: i32): usize {
  const end = entryPosition(after - POSITION_BYTES) + 1;
  if (recordSpans != 0) setText(recordSpans, row, start, end);
  return validValueEnd(start) == end ? after : BROKEN;
}

function readMembers(top: KeyNode, first: usize, row: i32): usize {
  let node = top;
  let openBytes: usize = 0;
  let entry = first;
  while (true) {
    let at = entryPosition(entry);
    entry += POSITION_BYTES;
    const lastBytes = load<u32>(at - 3);
    let key: Key | null;
    let isDecoded = false;
    if (lastBytes >> 16 == plainKeyEnd) {
      key = keyEndingAt(node, at, lastBytes);
    } else {
      const mark = lastBytes >> 24;
      if (mark == CLOSE_BRACE) {
        if (openBytes == 0) return entry;
        openBytes -= OPEN_NODE_BYTES;
        node = load<KeyNode>(openBytes, OPEN_NODES);
        continue;
      }
      if (mark == OPEN_BRACE || mark == OPEN_BRACKET) {
        entry = skipContainer(entry);
        if (entry == BROKEN) return BROKEN;
        continue;
      }
      if (mark == QUOTE) {
        // A string with escapes: a key if a colon follows.
        const colon = entryPosition(entry);
        if (byteAt(colon) != COLON || skipJsonSpace(at + 1) != colon) continue;
        key = decodedKey(node, at);
        at = colon;
        entry += POSITION_BYTES;
      } else {
        const quote = mark == COLON ? quoteBefore(at) : BROKEN;
        if (quote == BROKEN) return BROKEN;
        key = decodedKey(node, quote);
      }
      isDecoded = true;
    }
    if (key === null) continue;

    const start = skipJsonSpace(at + 1);
    const column = key.column;
    if (column !== null) {
      const text = valueAt(start, entry, column);
      if (text == <Span>BROKEN) return BROKEN;
      let priority = recordPriority - <u64>openBytes;
      if (key.anyCase)
        priority -= <u64>!sameBytes(isDecoded ? decodedKeyStart : at - 1 - key.length, key.text, key.length);
      if (priority >= column.priority) {
        column.priority = priority;
        setSpan(column.values, row, text);
      }
    }
    const child = key.child;
    if (child !== null && entryPosition(entry) == start && byteAt(start) == OPEN_BRACE) {
      store<KeyNode>(openBytes, node, OPEN_NODES);
      openBytes += OPEN_NODE_BYTES;
      node = child;
      entry += POSITION_BYTES;
    }
  }
}

/** A string without its quotes, and any other value as it is written. `entry` is the first after the colon. */
// @inline
function valueAt(start: usize, entry: usize, column: Column): Span {
  const first = byteAt(start);
  let end: usize;
  let text: Span;
  if (first == QUOTE) {
    const quotes = repeated(Repeated.Quote);
    end = plainTextEnd(start + 1, quotes, repeated(Repeated.Backslash), repeated(Repeated.LastControl)) + 1;
    if (byteAt(end - 1) != QUOTE) {
      column.hasEscapes = true;
      end = stringEnd(start);
    }
    text = span(start + 1, end - 1);
  } else if (first <= COLON) {
    end = numberEnd(start);
    text = span(start, end);
  } else {
    end = isLetter(first) ? wordEnd(start) : containerEnd(start, entry);
    text = isJsonNull(start) ? nullSpan() : span(start, end);
  }
  if (end == BROKEN) return <Span>BROKEN;
  const next = byteAt(skipJsonSpace(end));
  return (<u32>(next == COMMA)) | (<u32>(next == CLOSE_BRACE)) ? text : <Span>BROKEN;
}

/** The index is asked first, so that the check never leaves the record. */
function containerEnd(start: usize, entry: usize): usize {
  if (entryPosition(entry) != start || skipContainer(entry + POSITION_BYTES) == BROKEN) return BROKEN;
  return validValueEnd(start);
}

/** The record's opening brace ends the search. */
function quoteBefore(colon: usize): usize {
  let at = colon - 1;
  while (isJsonSpace(byteAt(at))) at--;
  return byteAt(at) == QUOTE ? at : BROKEN;
}

/** The slow way to a key, for one with escapes, legacy bytes or a space after it. */
function decodedKey(node: KeyNode, closingQuote: usize): Key | null {
  if (node.keys === null) return null;
  let start = closingQuote;
  let hasEscapes = false;
  // The record began with a quote that no backslash precedes, so this ends within it.
  for (; byteAt(start - 1) != QUOTE || byteAt(start - 2) == BACKSLASH; start--) {
    if (byteAt(start - 1) == BACKSLASH) hasEscapes = true;
  }
  let text = span(start, closingQuote);
  if (readsLegacyText(layer!)) text = asUtf8(text);
  if (hasEscapes) text = unescapeString(startOf(text), endOf(text));
  decodedKeyStart = startOf(text);
  return keyNamed(node, startOf(text), endOf(text));
}
