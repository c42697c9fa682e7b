// The structural index of JSON text: the addresses of its brackets, colons and line ends outside strings. A reader
// goes from entry to entry, and never looks at the bytes of a key or value that it does not want.
//
// The closing quote of a string with escapes has an entry too, since such a key cannot be compared as it is written.
// Commas have none. The last entry is `inputEnd`, where there is a zero.
import { WINDOW_BYTES } from '../core/abi';
import {
  byteAt,
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
} from '../core/ascii';
import { splat } from '../core/bytes';
import { inputEnd, newline } from '../core/input';
import { allocate, checkedSize, create, release } from '../core/memory';
import { POSITION_BYTES } from '../core/positions';
import { BLOCK_BYTES, blockMask, blockMatches, LAST_BIT, POSITION_OVERRUN, storeFour } from './block';
import { BROKEN, repeated, Repeated } from './json-tokens';

const ENTRY_BYTES = POSITION_BYTES;
const EVEN_BITS: u64 = 0x5555555555555555;
/** More than any nesting, so that one step ends a count of depth. */
const FAULT_STEP: i32 = -(1 << 30);
/** For each byte that can have an entry, what it does to the depth. */
const DEPTH_STEPS = memory.data(256 * sizeof<i32>(), 4);

@unmanaged
export class JsonIndex {
  entries: usize;
  capacityBytes: usize;
  /** The first entry that has not been read. */
  next: usize;
  /** The entry for `inputEnd`. */
  last: usize;
  /** The text before here is indexed. 0 when the input has changed. */
  end: usize;
}

// What one block leaves to the next.
/** All ones within a string. */
let stringCarry: u64 = 0;
/** 1 if the block's first byte is escaped. */
let escapeCarry: u64 = 0;
/** 1 within a string that has had an escape. */
let escapedStringCarry: u64 = 0;

export function createJsonIndex(): JsonIndex {
  setDepthStep(OPEN_BRACE, 1);
  setDepthStep(OPEN_BRACKET, 1);
  setDepthStep(CLOSE_BRACE, -1);
  setDepthStep(CLOSE_BRACKET, -1);
  setDepthStep(LINE_FEED, FAULT_STEP);
  setDepthStep(CARRIAGE_RETURN, FAULT_STEP);
  setDepthStep(0, FAULT_STEP);
  return create<JsonIndex>();
}

function setDepthStep(byte: u32, step: i32): void {
  store<i32>(DEPTH_STEPS + <usize>byte * sizeof<i32>(), step);
}

// @inline
export function entryPosition(entry: usize): usize {
  return <usize>load<u32>(entry);
}

/** The first entry at or after `position`. */
// @inline
export function seekEntry(from: usize, position: usize): usize {
  let entry = from;
  while (entryPosition(entry) < position) entry += ENTRY_BYTES;
  return entry;
}

/** Takes the entry after an opening bracket, and returns the one after its closing bracket, or BROKEN. */
// @inline
export function skipContainer(first: usize): usize {
  let entry = first;
  let depth = 1;
  do {
    depth += load<i32>(<usize>byteAt(entryPosition(entry)) * sizeof<i32>(), DEPTH_STEPS);
    entry += ENTRY_BYTES;
  } while (depth > 0);
  return depth == 0 ? entry : BROKEN;
}

/**
 * `start` lies outside strings. A line end always ends a string, so that each line is indexed alike wherever the
 * indexing began; one that does so has an entry even without `withLineEnds`.
 */
export function buildIndex(index: JsonIndex, start: usize, end: usize, withLineEnds: bool): void {
  stringCarry = escapeCarry = escapedStringCarry = 0;
  let usedBytes: usize = 0;
  for (let from = start; from < end; from += WINDOW_BYTES) {
    const to = min<usize>(from + WINDOW_BYTES, end);
    const neededBytes = usedBytes + (to - from + BLOCK_BYTES + POSITION_OVERRUN) * ENTRY_BYTES;
    if (neededBytes > index.capacityBytes) growIndex(index, usedBytes, neededBytes);
    usedBytes = indexBlocks(from, to, index.entries + usedBytes, withLineEnds ? u64.MAX_VALUE : 0) - index.entries;
  }
  let last = index.entries + usedBytes;
  while (last > index.entries && entryPosition(last - ENTRY_BYTES) >= end) last -= ENTRY_BYTES;
  store<u32>(last, inputEnd);
  index.next = index.entries;
  index.last = last;
  index.end = end;
}

function growIndex(index: JsonIndex, usedBytes: usize, neededBytes: usize): void {
  const capacityBytes = checkedSize(<u64>neededBytes * 2);
  const entries = allocate(capacityBytes);
  memory.copy(entries, index.entries, usedBytes);
  release(index.entries, index.capacityBytes);
  index.entries = entries;
  index.capacityBytes = capacityBytes;
}

/** Reads up to a block past `end`, and may index what is there. */
function indexBlocks(start: usize, end: usize, first: usize, wantedLineEnds: u64): usize {
  const quoteBytes = repeated(Repeated.Quote);
  const backslashBytes = repeated(Repeated.Backslash);
  const newlineBytes = splat(newline);
  const lowBits = repeated(Repeated.LastControl);
  const lastPlain = repeated(Repeated.LastPlain);
  let carry = stringCarry;
  let isAfterEscape = (escapeCarry | escapedStringCarry) != 0;
  let out = first;
  for (let block = start; block < end; block += BLOCK_BYTES) {
    const a = v128.load(block);
    const b = v128.load(block, 16);
    const c = v128.load(block, 32);
    const d = v128.load(block, 48);
    const hasBackslash = v128.any_true(
      v128.or(
        v128.or(i8x16.eq(a, backslashBytes), i8x16.eq(b, backslashBytes)),
        v128.or(i8x16.eq(c, backslashBytes), i8x16.eq(d, backslashBytes)),
      ),
    );
    let quotes = blockMatches(block, quoteBytes);
    let backslashes: u64 = 0;
    if ((<u32>hasBackslash) | (<u32>isAfterEscape)) {
      backslashes = blockMatches(block, backslashBytes);
      quotes &= ~escapedBytes(backslashes);
    }

    // A string's bits run from its opening quote to the byte before its closing one.
    let inString = prefixParity(quotes) ^ carry;
    const lineEnds = blockMatches(block, newlineBytes);
    let marks = lineEnds & wantedLineEnds;
    for (let open = lineEnds & inString; open != 0; open = lineEnds & inString) {
      const lowest = open & (0 - open);
      marks |= lowest;
      inString ^= 0 - lowest;
    }
    carry = <u64>((<i64>inString) >> LAST_BIT);

    if ((<u32>hasBackslash) | (<u32>isAfterEscape)) {
      // Adding a bit within a string carries to the bit after it.
      const sum = inString + ((backslashes & inString) | escapedStringCarry);
      escapedStringCarry = <u64>(sum < inString);
      marks |= sum & ~inString & quotes;
      isAfterEscape = (escapeCarry | escapedStringCarry) != 0;
    }
    // Outside strings, only `:[]{}` of JSON's bytes have their low five bits so high. Any other that has is an error.
    const punctuation = blockMask(
      i8x16.gt_s(v128.and(a, lowBits), lastPlain),
      i8x16.gt_s(v128.and(b, lowBits), lastPlain),
      i8x16.gt_s(v128.and(c, lowBits), lastPlain),
      i8x16.gt_s(v128.and(d, lowBits), lastPlain),
    );
    out = appendEntries(out, block, marks | (punctuation & ~inString));
  }
  stringCarry = carry;
  return out;
}

/** Each bit becomes the parity of the bits up to it. */
// @inline
function prefixParity(bits: u64): u64 {
  let parity = bits ^ (bits << 1);
  parity ^= parity << 2;
  parity ^= parity << 4;
  parity ^= parity << 8;
  parity ^= parity << 16;
  return parity ^ (parity << 32);
}

/** Every second byte from the start of a run of backslashes is escaped. */
// @inline
function escapedBytes(all: u64): u64 {
  const backslashes = all & ~escapeCarry;
  const runStarts = backslashes & ~(backslashes << 1);
  // Adding its first bit clears a run.
  const runsFromEvenBits = backslashes & ~(backslashes + (runStarts & EVEN_BITS));
  const escapers = backslashes & ~(runsFromEvenBits ^ EVEN_BITS);
  const escaped = (escapers << 1) | escapeCarry;
  escapeCarry = escapers >> LAST_BIT;
  return escaped;
}

/** Eight are written whether they exist or not: most blocks have fewer, and a loop's end would be mispredicted. */
// @inline
function appendEntries(out: usize, block: usize, bits: u64): usize {
  const end = out + <usize>popcnt(bits) * ENTRY_BYTES;
  let rest = storeFour(out + 4 * ENTRY_BYTES, block, storeFour(out, block, bits));
  for (let at = out + 8 * ENTRY_BYTES; rest != 0; at += 4 * ENTRY_BYTES) rest = storeFour(at, block, rest);
  return end;
}
