// The two codes of a DEFLATE block (RFC 1951): one for literals and match lengths, and one for distances.
import { byteAt } from '../../core/ascii';
import { positionAt, setPosition } from '../../core/positions';
import {
  buildTable,
  CONSUMED_MASK,
  END_OF_BLOCK_FLAG,
  INVALID_FLAG,
  LITERAL_FLAG,
  MAX_SYMBOLS,
  VALUE_SHIFT,
} from './huffman';

export const LITERAL_TABLE_BITS: u32 = 11;
export const DISTANCE_TABLE_BITS: u32 = 8;

const END_OF_BLOCK_SYMBOL = 256;
const LONGEST_MATCH_SYMBOL = 285;
const LONGEST_MATCH: u32 = 258;
const DISTANCE_SYMBOLS = 32;
const USABLE_DISTANCE_SYMBOLS = 30;

/** The code in which a dynamic block spells its two codes' lengths. */
const LENGTH_SYMBOLS = 19;
const LENGTH_TABLE_BITS: u32 = 7;
const LENGTH_SYMBOL_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
const REPEAT_PREVIOUS: u32 = 16;
const SHORT_ZERO_RUN: u32 = 17;

/** Each has room for a subtable for every symbol. */
export const LITERAL_TABLE = memory.data(((1 << 11) + MAX_SYMBOLS * (1 << 4)) * 4, 16);
export const DISTANCE_TABLE = memory.data(((1 << 8) + DISTANCE_SYMBOLS * (1 << 7)) * 4, 16);
const LITERAL_MEANINGS = memory.data(MAX_SYMBOLS * 4, 4);
const DISTANCE_MEANINGS = memory.data(DISTANCE_SYMBOLS * 4, 4);
const LENGTHS = memory.data(MAX_SYMBOLS + DISTANCE_SYMBOLS);

/** Where the next bit of input is: a byte's address times eight, plus the bit's number. */
export let bitPosition: u64 = 0;

export function setBitPosition(position: u64): void {
  bitPosition = position;
}

// @inline
function peekBits(): u32 {
  return <u32>(load<u64>(<usize>(bitPosition >> 3)) >> (bitPosition & 7));
}

export function readBits(count: u32): u32 {
  const bits = peekBits() & ((1 << count) - 1);
  bitPosition += count;
  return bits;
}

function describeSymbols(): void {
  if (positionAt(LITERAL_MEANINGS, 0) != 0) return;
  for (let symbol = 0, base: u32 = 3; symbol < MAX_SYMBOLS; symbol++) {
    const extraBits = <u32>max(0, (symbol - END_OF_BLOCK_SYMBOL - 1) / 4 - 1);
    let meaning = INVALID_FLAG;
    if (symbol < END_OF_BLOCK_SYMBOL) meaning = (symbol << VALUE_SHIFT) | LITERAL_FLAG;
    else if (symbol == END_OF_BLOCK_SYMBOL) meaning = END_OF_BLOCK_FLAG;
    else if (symbol == LONGEST_MATCH_SYMBOL) meaning = LONGEST_MATCH << VALUE_SHIFT;
    else if (symbol < LONGEST_MATCH_SYMBOL) meaning = (base << VALUE_SHIFT) | extraBits;
    if (symbol > END_OF_BLOCK_SYMBOL) base += 1 << extraBits;
    setPosition(LITERAL_MEANINGS, symbol, meaning);
  }
  for (let symbol = 0, base: u32 = 1; symbol < DISTANCE_SYMBOLS; symbol++) {
    const extraBits = <u32>max(0, symbol / 2 - 1);
    setPosition(
      DISTANCE_MEANINGS,
      symbol,
      symbol < USABLE_DISTANCE_SYMBOLS ? (base << VALUE_SHIFT) | extraBits : INVALID_FLAG,
    );
    base += 1 << extraBits;
  }
}

function buildTables(literalSymbols: i32, distanceSymbols: i32): bool {
  if (!buildTable(LITERAL_TABLE, LITERAL_TABLE_BITS, LENGTHS, literalSymbols, LITERAL_MEANINGS)) return false;
  return buildTable(DISTANCE_TABLE, DISTANCE_TABLE_BITS, LENGTHS + literalSymbols, distanceSymbols, DISTANCE_MEANINGS);
}

export function useFixedCodes(): void {
  describeSymbols();
  for (let symbol = 0; symbol < MAX_SYMBOLS; symbol++) {
    store<u8>(LENGTHS + symbol, symbol < 144 ? 8 : symbol < END_OF_BLOCK_SYMBOL ? 9 : symbol < 280 ? 7 : 8);
  }
  memory.fill(LENGTHS + MAX_SYMBOLS, 5, DISTANCE_SYMBOLS);
  buildTables(MAX_SYMBOLS, DISTANCE_SYMBOLS);
}

/** Returns false if they are damaged. */
export function readDynamicCodes(): bool {
  describeSymbols();
  const literalSymbols = <i32>readBits(5) + END_OF_BLOCK_SYMBOL + 1;
  const distanceSymbols = <i32>readBits(5) + 1;
  const lengthSymbols = <i32>readBits(4) + 4;
  if (literalSymbols > LONGEST_MATCH_SYMBOL + 1 || distanceSymbols > USABLE_DISTANCE_SYMBOLS) return false;
  for (let index = 0; index < LENGTH_SYMBOLS; index++) {
    store<u8>(LENGTHS + byteAt(LENGTH_SYMBOL_ORDER + index), index < lengthSymbols ? readBits(3) : 0);
  }
  // Its symbols stand for themselves, as literals do.
  if (!buildTable(DISTANCE_TABLE, LENGTH_TABLE_BITS, LENGTHS, LENGTH_SYMBOLS, LITERAL_MEANINGS)) return false;

  const symbols = literalSymbols + distanceSymbols;
  for (let filled = 0; filled < symbols;) {
    const entry = <u32>positionAt(DISTANCE_TABLE, peekBits() & ((1 << LENGTH_TABLE_BITS) - 1));
    const symbol = entry >> VALUE_SHIFT;
    bitPosition += entry & CONSUMED_MASK;
    if (entry & INVALID_FLAG || (symbol == REPEAT_PREVIOUS && filled == 0)) return false;
    let run = 1;
    if (symbol >= REPEAT_PREVIOUS)
      run = symbol == REPEAT_PREVIOUS ? 3 + readBits(2) : symbol == SHORT_ZERO_RUN ? 3 + readBits(3) : 11 + readBits(7);
    if (filled + run > symbols) return false;
    const length = symbol < REPEAT_PREVIOUS ? symbol : symbol == REPEAT_PREVIOUS ? byteAt(LENGTHS + filled - 1) : 0;
    for (; run > 0; run--) store<u8>(LENGTHS + filled++, length);
  }
  return byteAt(LENGTHS + END_OF_BLOCK_SYMBOL) != 0 && buildTables(literalSymbols, distanceSymbols);
}
