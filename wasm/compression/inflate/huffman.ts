// Decoding tables for DEFLATE's Huffman codes. The next bits of input index a table directly. A code longer than the
// table's bits leads to a subtable, which the bits after those index.
//
// An entry:  value (16) | flags (4) | the code's length (4) | the bits to consume, extra bits included (8).
import { byteAt } from '../../core/ascii';
import { POSITION_BYTES, positionAt, setPosition } from '../../core/positions';

export const ENTRY_BYTES: usize = 4;
export const CONSUMED_MASK: u32 = 0xff;
export const CODE_LENGTH_SHIFT: u32 = 8;
export const CODE_LENGTH_MASK: u32 = 0xf;
export const VALUE_SHIFT: u32 = 16;

export const LITERAL_FLAG: u32 = 0x8000;
/** The value is the subtable's index, and the code's length is the subtable's bits. */
export const SUBTABLE_FLAG: u32 = 0x4000;
export const END_OF_BLOCK_FLAG: u32 = 0x2000;
export const INVALID_FLAG: u32 = 0x1000;

export const MAX_CODE_BITS: u32 = 15;
export const MAX_SYMBOLS = 288;

const COUNTS = memory.data((<i32>MAX_CODE_BITS + 2) * <i32>POSITION_BYTES, 4);
const SORTED_SYMBOLS = memory.data(MAX_SYMBOLS * <i32>POSITION_BYTES, 4);

/**
 * `lengths` has a byte for each symbol, and `meanings` its entry with only the extra bits to consume.
 * Returns false for lengths that make no complete code, other than one with a single symbol or none.
 */
export function buildTable(table: usize, tableBits: u32, lengths: usize, symbols: i32, meanings: usize): bool {
  const used = sortSymbols(lengths, symbols);
  const longest = used > 0 ? byteAt(lengths + positionAt(SORTED_SYMBOLS, used - 1)) : 0;
  let unassigned = 1 << MAX_CODE_BITS;
  for (let index = 0; index < used; index++)
    unassigned -= 1 << (MAX_CODE_BITS - byteAt(lengths + positionAt(SORTED_SYMBOLS, index)));
  if (unassigned != 0 && (unassigned < 0 || longest > 1)) return false;

  // The table starts with two entries, and doubles by copying as the codes get longer.
  setPosition(table, 0, INVALID_FLAG);
  setPosition(table, 1, INVALID_FLAG);
  const subtableBits = longest > tableBits ? longest - tableBits : 0;
  let filledBits: u32 = 1;
  let subtable: u32 = (1 << tableBits) - (1 << subtableBits);
  let prefix = u32.MAX_VALUE;
  for (let index = 0, reversedCode: u32 = 0; index < used; index++) {
    const symbol = <i32>positionAt(SORTED_SYMBOLS, index);
    const length = byteAt(lengths + symbol);
    const meaning = <u32>positionAt(meanings, symbol);
    filledBits = doubleUpTo(table, filledBits, min(length, tableBits));
    if (length <= tableBits) {
      setPosition(table, reversedCode, entryOf(meaning, length));
    } else {
      if ((reversedCode & ((1 << tableBits) - 1)) != prefix) {
        prefix = reversedCode & ((1 << tableBits) - 1);
        subtable += 1 << subtableBits;
        setPosition(
          table,
          prefix,
          (subtable << VALUE_SHIFT) | SUBTABLE_FLAG | (subtableBits << CODE_LENGTH_SHIFT) | tableBits,
        );
      }
      for (let at = reversedCode >> tableBits; at >> subtableBits == 0; at += 1 << (length - tableBits)) {
        setPosition(table, subtable + at, entryOf(meaning, length - tableBits));
      }
    }
    reversedCode = nextReversed(reversedCode, length);
  }
  doubleUpTo(table, filledBits, tableBits);
  return true;
}

// @inline
function entryOf(meaning: u32, codeBits: u32): u32 {
  return meaning + (codeBits << CODE_LENGTH_SHIFT) + codeBits;
}

// @inline
function doubleUpTo(table: usize, filledBits: u32, bits: u32): u32 {
  for (let filled = filledBits; filled < bits; filled++)
    memory.copy(table + (ENTRY_BYTES << filled), table, ENTRY_BYTES << filled);
  return max(filledBits, bits);
}

/** Adds one to a code that is written backwards, as the stream has it. */
// @inline
function nextReversed(code: u32, length: u32): u32 {
  const highestZero: u32 = 1 << (31 - clz(~code & ((1 << length) - 1)));
  return (code & (highestZero - 1)) | highestZero;
}

/** Lists the symbols that have a code, by length and then by number. Returns how many. */
function sortSymbols(lengths: usize, symbols: i32): i32 {
  memory.fill(COUNTS, 0, <usize>(MAX_CODE_BITS + 2) * POSITION_BYTES);
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = byteAt(lengths + symbol);
    if (length != 0) setPosition(COUNTS, length + 1, positionAt(COUNTS, length + 1) + 1);
  }
  for (let length: u32 = 1; length <= MAX_CODE_BITS; length++) {
    setPosition(COUNTS, length + 1, positionAt(COUNTS, length + 1) + positionAt(COUNTS, length));
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = byteAt(lengths + symbol);
    if (length == 0) continue;
    setPosition(SORTED_SYMBOLS, <i32>positionAt(COUNTS, length), symbol);
    setPosition(COUNTS, length, positionAt(COUNTS, length) + 1);
  }
  return <i32>positionAt(COUNTS, MAX_CODE_BITS);
}
