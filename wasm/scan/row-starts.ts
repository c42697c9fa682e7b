// Two quick tests that spare most rows of delimited text a closer look: by their first bytes, and by their first cells.
import { byteAt, CARRIAGE_RETURN, CASE_BIT, isLetter, isWhite, LINE_FEED, SPACE, TAB } from '../core/ascii';
import { find, splat } from '../core/bytes';
import { endOf, lengthOf, span, Span, startOf } from '../core/span';
import { delimiter, quote } from './delimited-index';

const BYTE_VALUES: usize = 256;
const PREFIX_BYTES: usize = 3;
const TABLE_BYTES = BYTE_VALUES * sizeof<u32>();
/** A table for each of a row's first bytes. Each bit stands for some prefixes, and a row that has it in all three is unusual. */
const PREFIXES = memory.data(<i32>(PREFIX_BYTES * TABLE_BYTES), 4);
const ANY_AFTER_FIRST: u32 = 1 << 31;
const EMPTY_QUOTES: u32 = 1 << 30;
/** Column names share this many bits, and quoted names as many again. */
const NAME_BITS = 15;
const BOM_FIRST_BYTE: u32 = 0xef;

/** A Bloom filter of the column names, without case, quotes or padding. */
const NAME_FILTER_BYTES: usize = 1024;
const NAME_FILTER = memory.data(<i32>NAME_FILTER_BYTES);
const HASHED_BYTES: usize = 32;
const HASH_FACTOR: u32 = 0x01000193;

/** From here on, only rows that may be empty or begin with a byte-order mark are unusual. */
export function resetRowStarts(): void {
  memory.fill(PREFIXES, 0, TABLE_BYTES);
  memory.fill(NAME_FILTER, 0, NAME_FILTER_BYTES);
  for (let byte: usize = 0; byte < BYTE_VALUES; byte++) {
    store<u32>(PREFIXES + TABLE_BYTES + byte * sizeof<u32>(), ANY_AFTER_FIRST);
    store<u32>(PREFIXES + 2 * TABLE_BYTES + byte * sizeof<u32>(), ANY_AFTER_FIRST | EMPTY_QUOTES);
  }
  addFirstByte(delimiter);
  addFirstByte(LINE_FEED);
  addFirstByte(CARRIAGE_RETURN);
  addFirstByte(SPACE);
  addFirstByte(TAB);
  addFirstByte(BOM_FIRST_BYTE);
  allow(0, quote, EMPTY_QUOTES);
  allow(1, quote, EMPTY_QUOTES);
}

export function addFirstByte(byte: u32): void {
  allow(0, byte, ANY_AFTER_FIRST);
}

/** Makes rows unusual that begin with any name of this header line. */
export function addColumnNames(start: usize, end: usize): void {
  for (let at = start, column = 0; at < end; column++) {
    const cellEnd = find(at, end, splat(delimiter));
    const name = bareCell(at, cellEnd);
    const hash = hashOf(name);
    store<u8>(NAME_FILTER + (hash >> 3), byteAt(NAME_FILTER + (hash >> 3)) | bitOf(hash));
    const bit: u32 = 1 << (column % NAME_BITS);
    addPrefix(name, 0, bit);
    if (quote != 0) {
      allow(0, quote, bit << NAME_BITS);
      addPrefix(name, 1, bit << NAME_BITS);
    }
    at = cellEnd + 1;
  }
}

function addPrefix(name: Span, from: usize, bit: u32): void {
  for (let index = from; index < PREFIX_BYTES; index++) {
    const at = startOf(name) + index - from;
    if (at < endOf(name)) {
      allow(index, byteAt(at), bit);
      if (isLetter(byteAt(at))) allow(index, byteAt(at) ^ CASE_BIT, bit);
    } else if (at == endOf(name)) {
      allow(index, delimiter, bit);
      allow(index, quote, bit);
      allow(index, SPACE, bit);
    } else for (let byte: u32 = 0; byte < <u32>BYTE_VALUES; byte++) allow(index, byte, bit);
  }
}

function allow(index: usize, byte: u32, bit: u32): void {
  const at = PREFIXES + index * TABLE_BYTES + <usize>byte * sizeof<u32>();
  store<u32>(at, load<u32>(at) | bit);
}

// @inline
export function startsUnusually(start: usize): bool {
  const first = load<u32>(<usize>byteAt(start) * sizeof<u32>(), PREFIXES);
  const second = load<u32>(<usize>byteAt(start + 1) * sizeof<u32>(), PREFIXES + TABLE_BYTES);
  return (first & second & load<u32>(<usize>byteAt(start + 2) * sizeof<u32>(), PREFIXES + 2 * TABLE_BYTES)) != 0;
}

export function mayBeColumnName(start: usize, end: usize): bool {
  const hash = hashOf(bareCell(start, end));
  return (byteAt(NAME_FILTER + (hash >> 3)) & bitOf(hash)) != 0;
}

// @inline
function bitOf(hash: u32): u32 {
  return 1 << (hash & 7);
}

function bareCell(start: usize, end: usize): Span {
  let from = start;
  let to = end;
  while (from < to && (isWhite(byteAt(from)) || byteAt(from) == quote)) from++;
  while (from < to && (isWhite(byteAt(to - 1)) || byteAt(to - 1) == quote)) to--;
  return span(from, to);
}

function hashOf(name: Span): u32 {
  let hash = <u32>lengthOf(name);
  const end = min(endOf(name), startOf(name) + HASHED_BYTES);
  for (let at = startOf(name); at < end; at++) hash = (hash ^ (byteAt(at) | CASE_BIT)) * HASH_FACTOR;
  return (hash ^ (hash >> 16)) % <u32>(NAME_FILTER_BYTES * 8);
}
