// Writes typed values as text. Keys such as hours and status codes have few values, so each is written once, into a
// dictionary, and rows stay integers from there to their groups.
import { SPAN_BYTES, Type } from '../core/abi';
import { Arena, copyTextTo, resetArena } from '../core/arena';
import { Batch } from '../core/batch';
import { isUnboxed } from '../core/decimal-words';
import { allocate, create, scratchArray } from '../core/memory';
import { POSITION_BYTES, setPosition } from '../core/positions';
import { setSpan } from '../core/span';
import {
  Dictionary,
  newVector,
  nextDictionaryId,
  NULL_WORD,
  setWord,
  truthAt,
  Vector,
  vectorOf,
  WORD_BYTES,
  wordAt,
} from '../core/vector';
import { formatBoolean, formatWord } from './format';

/** Past this many values, the next batches are written row by row. */
const MAX_ENTRIES: u32 = 2048;
const BATCHES_WITHOUT_DICTIONARY = 64;
const SLOT_BITS: u64 = 13;
const SLOT_COUNT: u32 = 8192;
const SLOT_BYTES: usize = 2;
const GOLDEN_RATIO: u64 = 0x9e3779b97f4a7c15;

@unmanaged
export class TextCache extends Dictionary {
  /** An open-addressed index: each slot has a code plus one, or 0. */
  slots: usize;
  /** The value of each code. */
  words: usize;
  scale: i32;
  type: Type;
  arena: Arena;
  batchesToSkip: i32;
  serial: u32;
}

export function newTextCache(): TextCache {
  const cache = create<TextCache>();
  cache.entries = create<Vector>();
  cache.entries.values = allocate(<usize>MAX_ENTRIES * SPAN_BYTES);
  cache.words = allocate(<usize>MAX_ENTRIES * WORD_BYTES);
  cache.slots = allocate(<usize>SLOT_COUNT * SLOT_BYTES);
  cache.arena = create<Arena>();
  clear(cache);
  return cache;
}

/** For a flat vector of any type. */
export function formatEach(source: Vector, rows: i32): Vector {
  if (source.type == Type.Text) return source;
  const result = newVector(Type.Text, rows);
  for (let row = 0; row < rows; row++) {
    if (source.type == Type.Boolean) setSpan(result.values, row, formatBoolean(truthAt(source.values, row)));
    else setSpan(result.values, row, formatWord(wordAt(source.values, row), source.type, source.scale));
  }
  return result;
}

export function formatOnce(cache: TextCache, source: Vector, batch: Batch): Vector {
  const rows = batch.rows;
  if (source.type == Type.Boolean) return formatEach(source, rows);
  const isCompatible = cache.type == source.type && cache.scale == source.scale && cache.size < MAX_ENTRIES;
  // Vectors of this batch may point into the dictionary, so it is emptied only when the next begins.
  if (cache.serial != batch.root.serial) {
    if (cache.batchesToSkip > 0) cache.batchesToSkip--;
    else if (!isCompatible) clear(cache);
    cache.serial = batch.root.serial;
  }
  if (cache.size == 0) {
    cache.type = source.type;
    cache.scale = source.scale;
  } else if (!isCompatible || cache.batchesToSkip > 0) {
    return formatEach(source, rows);
  }

  const codes = scratchArray(rows, POSITION_BYTES);
  for (let row = 0; (row = findCodes(cache, source.values, row, rows, codes)) < rows;) {
    if (addEntry(cache, wordAt(source.values, row))) continue;
    cache.batchesToSkip = BATCHES_WITHOUT_DICTIONARY;
    return formatEach(source, rows);
  }
  const result = vectorOf(Type.Text, codes);
  result.dictionary = cache;
  return result;
}

function clear(cache: TextCache): void {
  memory.fill(cache.slots, 0, <usize>SLOT_COUNT * SLOT_BYTES);
  resetArena(cache.arena);
  cache.size = 0;
  cache.id = nextDictionaryId();
}

/** The slot that has the word, or the empty one where it belongs. */
// @inline
function slotFor(slots: usize, words: usize, word: i64): usize {
  let index = <u32>((<u64>word * GOLDEN_RATIO) >> (64 - SLOT_BITS));
  for (; ; index = (index + 1) & (SLOT_COUNT - 1)) {
    const code = <i32>load<u16>(slots + <usize>index * SLOT_BYTES) - 1;
    if (code < 0) break;
    if (wordAt(words, code) == word) break;
  }
  return slots + <usize>index * SLOT_BYTES;
}

/** Stops at a value that the dictionary lacks. */
function findCodes(cache: TextCache, values: usize, from: i32, rows: i32, codes: usize): i32 {
  const slots = cache.slots;
  const words = cache.words;
  for (let row = from; row < rows; row++) {
    const slot = <u32>load<u16>(slotFor(slots, words, wordAt(values, row)));
    if (slot == 0) return row;
    setPosition(codes, row, slot - 1);
  }
  return rows;
}

/** Returns false if it is full, or if the word is a box's address, which means nothing in the next batch. */
function addEntry(cache: TextCache, word: i64): bool {
  const isBoxed = cache.type != Type.Double && word != NULL_WORD && !isUnboxed(word);
  if (cache.size == MAX_ENTRIES || isBoxed) return false;
  setWord(cache.words, cache.size, word);
  setSpan(cache.entries.values, cache.size, copyTextTo(cache.arena, formatWord(word, cache.type, cache.scale)));
  store<u16>(slotFor(cache.slots, cache.words, word), ++cache.size);
  return true;
}
