// A direct-mapped cache from a key's number to its group's entry. Ids are mostly dense, and so they miss only once, and
// from then on need no text, hash or comparison.
import { formatWord } from '../cast/format';
import { SPAN_BYTES } from '../core/abi';
import { keepPrefetched } from '../core/bytes';
import { allocateZeroed, release, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { setSpan } from '../core/span';
import { Vector, wordAt } from '../core/vector';
import { addCount, HashTable } from '../hash/hash-table';
import { CHUNK_ROWS, findEntries } from '../hash/probe';

const FIRST_SLOTS: u32 = 16384;
const MAX_SLOTS: u32 = 1 << 22;
const GROWTH: u32 = 4;

@unmanaged
class Slot {
  word: u32;
  /** 0 while the slot is empty. */
  entry: usize;
}

@unmanaged
export class NumberKeys {
  slots: usize;
  slotCount: u32;
  /** That of the words in the slots. */
  scale: i32;
}

export function numberKeyBytes(cache: NumberKeys): usize {
  return <usize>cache.slotCount * offsetof<Slot>();
}

export function clearNumberKeys(cache: NumberKeys): void {
  release(cache.slots, numberKeyBytes(cache));
  cache.slotCount = 0;
}

/** Writes each row's entry, and counts the row in it. `numbers` is flat. */
export function findEntriesOfNumbers(
  cache: NumberKeys,
  table: HashTable,
  numbers: Vector,
  rows: i32,
  entries: usize,
): void {
  prepare(cache, table.size, numbers.scale);
  const missed = scratchArray(rows, POSITION_BYTES);
  const keys = scratchArray(rows, SPAN_BYTES);
  const found = scratchArray(rows, POSITION_BYTES);
  let misses = 0;
  for (let from = 0; from < rows; from += CHUNK_ROWS) {
    const to = min(rows, from + CHUNK_ROWS);
    lookUpWords(cache, numbers.values, from, to, entries);
    prefetchHits(entries, from, to, table.stateBytes);
    misses = countHits(entries, from, to, missed, misses);
  }
  findEntries(table, keys, formatRuns(numbers, missed, misses, keys), found, 0);
  for (let miss = 0, run = -1; miss < misses; miss++) {
    const row = <i32>positionAt(missed, miss);
    const word = wordAt(numbers.values, row);
    run += <i32>beginsRun(numbers.values, missed, miss);
    const entry = positionAt(found, run);
    addCount(entry, 1);
    setPosition(entries, row, entry);
    if (<u64>word > <u64>u32.MAX_VALUE) continue;
    const slot = slotOf(cache.slots, cache.slotCount, word);
    slot.word = <u32>word;
    slot.entry = entry;
  }
}

/** A table that is sorted by the key has each in a run of rows. */
// @inline
function beginsRun(words: usize, missed: usize, miss: i32): bool {
  return miss == 0 || wordAt(words, <i32>positionAt(missed, miss)) != wordAt(words, <i32>positionAt(missed, miss - 1));
}

/** Writes the key of each run, and returns how many there are. */
function formatRuns(numbers: Vector, missed: usize, misses: i32, keys: usize): i32 {
  let runs = 0;
  for (let miss = 0; miss < misses; miss++) {
    if (!beginsRun(numbers.values, missed, miss)) continue;
    setSpan(
      keys,
      runs++,
      formatWord(wordAt(numbers.values, <i32>positionAt(missed, miss)), numbers.type, numbers.scale),
    );
  }
  return runs;
}

function prepare(cache: NumberKeys, groups: u32, scale: i32): void {
  let slotCount = max(cache.slotCount, FIRST_SLOTS);
  while (slotCount < min(groups, MAX_SLOTS)) slotCount *= GROWTH;
  if (slotCount == cache.slotCount && scale == cache.scale) return;
  clearNumberKeys(cache);
  cache.slotCount = slotCount;
  cache.slots = allocateZeroed(numberKeyBytes(cache));
  cache.scale = scale;
}

// @inline
function slotOf(slots: usize, slotCount: u32, word: i64): Slot {
  return changetype<Slot>(slots + <usize>((<u32>word) & (slotCount - 1)) * offsetof<Slot>());
}

/** A row whose word is not in the cache gets 0. */
function lookUpWords(cache: NumberKeys, words: usize, from: i32, to: i32, entries: usize): void {
  const slots = cache.slots;
  const slotCount = cache.slotCount;
  for (let row = from; row < to; row++) {
    const word = wordAt(words, row);
    const slot = slotOf(slots, slotCount, word);
    setPosition(entries, row, select<usize>(slot.entry, 0, <i64>slot.word == word));
  }
}

function prefetchHits(entries: usize, from: i32, to: i32, stateBytes: usize): void {
  let touched: u32 = 0;
  for (let row = from; row < to; row++) {
    const entry = positionAt(entries, row);
    touched ^= load<u32>(max(entry, stateBytes) - stateBytes) ^ load<u32>(entry);
  }
  keepPrefetched(touched);
}

/** Appends the other rows to `missed`, and returns how many that then has. */
function countHits(entries: usize, from: i32, to: i32, missed: usize, missesBefore: i32): i32 {
  let misses = missesBefore;
  for (let row = from; row < to; row++) {
    const entry = positionAt(entries, row);
    if (entry != 0) addCount(entry, 1);
    else setPosition(missed, misses++, row);
  }
  return misses;
}
