// Finds the records in a stream of joined, indented or listed JSON objects. With a root path, the records are in an
// array within each document, which may be far larger than the input buffer.
import { LayerOption, MAX_ROOT_STEPS, Problem, WINDOW_BYTES } from '../core/abi';
import {
  BACKSLASH,
  byteAt,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isWhite,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  spells,
} from '../core/ascii';
import { malformed, unreadable } from '../core/diagnostics';
import { advanceTo, afterByteOrderMark, cursor, inputEnd, inputEnded, newline } from '../core/input';
import { POSITION_BYTES, setPosition } from '../core/positions';
import { endOf, startOf } from '../core/span';
import { brokeAt, validValueEnd, wellFormedValueEnd } from './json-check';
import {
  addEnvelope,
  clearEnvelope,
  decodedString,
  holdEnvelopeValue,
  keepEnvelope,
  restoreEnvelope,
} from './json-envelope';
import { buildIndex, entryPosition, JsonIndex, seekEntry, skipContainer } from './json-index';
import { beginJsonBatch, readRecord } from './json-record';
import { BROKEN, isJsonNull, skipJsonSpace } from './json-tokens';
import { keyNamed, KeyNode, KeySet } from './keys';
import { clearRow, hasOption, Layer } from './layer';
import { rowStarts } from './lines';

/**
 * A record that was cut short seems to go on into those after it. So one that has not closed within this many bytes
 * has its grammar checked, which finds the cut. The length is fixed, so that the buffer's size changes no result.
 */
const LONGEST_UNCHECKED_RECORD: usize = 4 * WINDOW_BYTES;
/** A value that breaks this near the end of the input was cut short, perhaps inside a word or an escape. */
const LONGEST_CUT_TOKEN: usize = 32;
/** In place of a position: more input is needed. */
const UNFINISHED: usize = 0;

/** An object or array that is open around the records. */
@unmanaged
class Frame {
  /** Holds the next key of the root path. Null in an array of records. */
  path: KeyNode | null;
  isArray: bool;
}
const FRAME_BYTES: usize = 8;
/** An array of documents, and an object and an array for each step. */
const FRAMES = memory.data((2 * MAX_ROOT_STEPS + 1) * <i32>FRAME_BYTES, 8);

let openFrames = 0;
let hasRoot: bool = false;
let isControlMessage: bool = false;
let rows = 0;

export function beginJsonStream(): void {
  openFrames = 0;
  isControlMessage = false;
}

// @inline
function innermostFrame(): Frame {
  return changetype<Frame>(FRAMES + <usize>(openFrames - 1) * FRAME_BYTES);
}

function inArray(): bool {
  return openFrames > 0 && innermostFrame().isArray;
}

/** Returns the position after the bracket. */
function openFrame(at: usize, path: KeyNode | null): usize {
  openFrames++;
  innermostFrame().path = path;
  innermostFrame().isArray = byteAt(at) == OPEN_BRACKET;
  return at + 1;
}

export function scanJsonStream(layer: Layer): i32 {
  const index = beginJsonBatch(layer);
  const root = changetype<KeySet>(layer.syntax).root;
  const windowEnd = min<usize>(cursor + WINDOW_BYTES, inputEnd);
  restoreEnvelope(layer);
  rows = 0;
  let at = cursor;
  while (at < windowEnd) {
    const byte = byteAt(at);
    const path = openFrames > 0 ? innermostFrame().path : root;
    let next = at + 1;
    if (isWhite(byte) || byte == COMMA || byte == 0) {
      // Between values.
    } else if (openFrames > 0 && !inArray()) {
      next = byte == CLOSE_BRACE ? closeObject(at, root!) : readMember(layer, index, at, path!);
    } else if (byte == CLOSE_BRACKET) {
      if (openFrames > 0) openFrames--;
    } else if (byte == OPEN_BRACKET && openFrames == 0) {
      openFrame(at, root);
    } else if (byte == OPEN_BRACE && path !== null) {
      next = path === root ? openDocument(layer, at, path) : openFrame(at, path);
    } else {
      next = afterByteOrderMark(at) != at ? afterByteOrderMark(at) : takeRecord(layer, index, at);
    }
    if (next == UNFINISHED) break;
    at = next;
  }
  keepEnvelope(layer);
  advanceTo(at);
  return rows;
}

function openDocument(layer: Layer, start: usize, root: KeyNode): usize {
  if (hasOption(LayerOption.WholeDocuments) && wellFormedValueEnd(start) == BROKEN && isCutShort()) return UNFINISHED;
  hasRoot = isControlMessage = false;
  clearEnvelope(layer);
  return openFrame(start, root);
}

function closeObject(at: usize, root: KeyNode): usize {
  if (innermostFrame().path === root && !hasRoot) malformed(Problem.NoRoot, at, at, 0);
  openFrames--;
  return at + 1;
}

function isCutShort(): bool {
  return brokeAt + LONGEST_CUT_TOKEN >= inputEnd;
}

/** One key and value of an object around the records. A value on the root path is only opened. */
function readMember(layer: Layer, index: JsonIndex, start: usize, path: KeyNode): usize {
  const keyEnd = wellFormedValueEnd(start);
  if (keyEnd == BROKEN) return brokenMember(start, brokeAt);
  const colon = skipJsonSpace(keyEnd);
  if (byteAt(start) != QUOTE || byteAt(colon) != COLON) return brokenMember(start, colon);
  const value = skipJsonSpace(colon + 1);
  const first = byteAt(value);
  const name = decodedString(layer, start, keyEnd);
  const step = keyNamed(path, startOf(name), endOf(name));
  if (step !== null && (first == OPEN_BRACKET || first == OPEN_BRACE)) {
    if (first == OPEN_BRACKET || step.child === null) hasRoot = true;
    if (first == OPEN_BRACKET || step.child !== null) return openFrame(value, step.child);
    return takeRecord(layer, index, value);
  }

  const end = wellFormedValueEnd(value);
  if (end == BROKEN || end == inputEnd) return brokenMember(start, end == BROKEN ? brokeAt : end);
  if (hasOption(LayerOption.Strict) && validValueEnd(value) != end) malformed(Problem.BrokenJson, start, end, 0);
  if (step !== null && isJsonNull(value)) hasRoot = true;
  if (path === changetype<KeySet>(layer.syntax).root) {
    holdEnvelopeValue(layer, name, value, end);
    // CloudWatch Logs sends these to see whether a destination can be reached.
    if (spells(start, '"messageType"') && spells(value, '"CONTROL_MESSAGE"')) isControlMessage = true;
  }
  return end;
}

function brokenMember(start: usize, fault: usize): usize {
  if (fault + LONGEST_CUT_TOKEN < inputEnd) unreadable(Problem.RunawayJson, start, inputEnd);
  return UNFINISHED;
}

/** Adds a row or reports a malformed record, and returns its end. */
function takeRecord(layer: Layer, index: JsonIndex, start: usize): usize {
  if (byteAt(start) != OPEN_BRACE) return skipBroken(start, start, Problem.NotAnObject);
  if (start < index.end) index.next = seekEntry(index.next, start);
  if (start >= index.end || entryPosition(index.next) != start) indexFrom(index, start, WINDOW_BYTES);

  let after = readRecord(index.next, rows);
  let end = after != BROKEN ? entryPosition(after - POSITION_BYTES) + 1 : BROKEN;
  if (after == BROKEN || end - start > LONGEST_UNCHECKED_RECORD) {
    clearRow(layer, rows);
    end = closedEnd(index, start);
    if (end == BROKEN) {
      if (inputEnd - start <= LONGEST_UNCHECKED_RECORD && !inputEnded) return UNFINISHED;
      end = wellFormedValueEnd(start);
      if (end == BROKEN) return skipBroken(start, brokeAt, Problem.BrokenJson);
      if (end > index.end) indexFrom(index, start, end - start);
    }
    after = readRecord(index.next, rows);
  }

  if (after == BROKEN || isControlMessage) {
    clearRow(layer, rows);
    if (after == BROKEN) malformed(Problem.BrokenJson, start, end, 0);
  } else {
    index.next = after;
    addEnvelope(layer, rows);
    setPosition(rowStarts, rows++, start);
  }
  return end;
}

function indexFrom(index: JsonIndex, start: usize, bytes: usize): void {
  buildIndex(index, start, min(start + bytes, inputEnd), false);
}

/** Where the record's brackets balance, or BROKEN if they do not within the length that goes unchecked. */
function closedEnd(index: JsonIndex, start: usize): usize {
  const limit = min(start + LONGEST_UNCHECKED_RECORD, inputEnd);
  while (true) {
    const after = skipContainer(index.next + POSITION_BYTES);
    if (after != BROKEN) {
      const end = entryPosition(after - POSITION_BYTES) + 1;
      return end <= limit ? end : BROKEN;
    }
    if (index.end >= limit) return BROKEN;
    indexFrom(index, start, max<usize>(WINDOW_BYTES, 2 * (index.end - start)));
  }
}

function skipBroken(start: usize, fault: usize, problem: Problem): usize {
  const end = brokenValueEnd(start, fault);
  if (end != UNFINISHED) malformed(problem, start, end, 0);
  return end;
}

/**
 * Where the next record may start after something that is not one: when its brackets balance, or at a `{` that can
 * only begin a record. An object may hold anything, so nothing before the fault is taken for a record.
 */
function brokenValueEnd(start: usize, fault: usize): usize {
  if (fault >= inputEnd) return UNFINISHED;
  let depth = 0;
  let inString = false;
  for (let at = start; at < inputEnd; at++) {
    const byte = byteAt(at);
    if (byte == OPEN_BRACE && at > start && at >= fault && openFrames == 0) {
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
  return UNFINISHED;
}

/** At the end of the file: a last record that was cut short is malformed, but one that swallowed others is fatal. */
export function finishJsonStream(): void {
  if (cursor < inputEnd) {
    const isRunaway = byteAt(cursor) == OPEN_BRACE && wellFormedValueEnd(cursor) == BROKEN && !isCutShort();
    if (isRunaway) unreadable(Problem.RunawayJson, cursor, inputEnd);
    malformed(Problem.BrokenJson, cursor, inputEnd, 0);
  } else if (openFrames > 0) {
    malformed(inArray() ? Problem.OpenArray : Problem.OpenDocument, cursor, cursor, 0);
  }
}
