// A vector: one value of one type for each row of a batch.
//
// | Type                 | A value                                     | Null                 |
// | text                 | a span                                      | the span NULL_TEXT   |
// | boolean              | a byte: FALSE or TRUE                       | UNKNOWN              |
// | decimal, mixed       | a 64-bit word, see decimal-words.ts         | NULL_WORD            |
// | time, date           | microseconds since 1970                     | NULL_WORD            |
// | double               | its bits; a negative zero is stored as zero | NULL_WORD            |
//
// Nulls are kept among the values, so a loop needs no second array for validity.
import { Type } from './abi';
import { VECTOR_BYTES } from './bytes';
import { createInScratch, scratchArray } from './memory';
import { positionAt } from './positions';
import { nullSpan } from './span';

export const WORD_BYTES: usize = 8;
export const NULL_WORD: i64 = i64.MIN_VALUE;

/** Three-valued, as in SQL, and ordered so that `and` is the lesser of two and `or` the greater. */
export const FALSE: u32 = 0;
export const UNKNOWN: u32 = 1;
export const TRUE: u32 = 2;

@unmanaged
export class Vector {
  type: Type;
  /** With a dictionary, 32-bit codes into it. */
  values: usize;
  /** The decimal places of a decimal's unboxed words. */
  scale: i32;
  dictionary: Dictionary | null;
  /** Every row has the same value. */
  constant: bool;
}

/** Values that outlive a batch. Null may be one of them. */
@unmanaged
export class Dictionary {
  entries: Vector;
  /** May grow between batches. */
  size: u32;
  /** From `nextDictionaryId`, anew whenever an entry changes, so that work done for each entry can be kept. */
  id: u32;
}

let lastDictionaryId: u32 = 0;

export function nextDictionaryId(): u32 {
  return ++lastDictionaryId;
}

/** Over values that exist already. Like every vector, it lasts for this batch. */
export function vectorOf(type: Type, values: usize, scale: i32 = 0): Vector {
  const vector = createInScratch<Vector>();
  vector.type = type;
  vector.values = values;
  vector.scale = scale;
  return vector;
}

/** Its values are not yet set. */
export function newVector(type: Type, rows: i32, scale: i32 = 0): Vector {
  return vectorOf(type, scratchArray(rows, type == Type.Boolean ? 1 : WORD_BYTES), scale);
}

// @inline
export function wordAt(values: usize, row: i32): i64 {
  return load<i64>(values + <usize>row * WORD_BYTES);
}

// @inline
export function setWord(values: usize, row: i32, word: i64): void {
  store<i64>(values + <usize>row * WORD_BYTES, word);
}

// @inline
export function doubleAt(values: usize, row: i32): f64 {
  return load<f64>(values + <usize>row * WORD_BYTES);
}

/** Adding zero turns a negative zero, whose bits are NULL_WORD's, into zero. */
// @inline
export function setDouble(values: usize, row: i32, value: f64): void {
  store<f64>(values + <usize>row * WORD_BYTES, value + 0.0);
}

// @inline
export function truthAt(values: usize, row: i32): u32 {
  return <u32>load<u8>(values + <usize>row);
}

// @inline
export function setTruth(values: usize, row: i32, truth: u32): void {
  store<u8>(values + <usize>row, truth);
}

// @inline
export function truthOf(holds: bool): u32 {
  return <u32>holds * TRUE;
}

/** For any type but boolean. */
// @inline
export function nullWordOf(type: Type): i64 {
  return type == Type.Text ? <i64>nullSpan() : NULL_WORD;
}

/** May write up to three words more. */
export function fillWords(values: usize, rows: i32, word: i64): void {
  const pair = i64x2.splat(word);
  for (let at = values; at < values + <usize>rows * WORD_BYTES; at += 2 * VECTOR_BYTES) {
    v128.store(at, pair);
    v128.store(at, pair, VECTOR_BYTES);
  }
}

export function nullVector(type: Type, rows: i32): Vector {
  const vector = newVector(type, rows);
  if (type == Type.Boolean) memory.fill(vector.values, <u8>UNKNOWN, rows);
  else fillWords(vector.values, rows, nullWordOf(type));
  return vector;
}

/** Repeats a vector's first value. */
export function broadcast(single: Vector, rows: i32): Vector {
  const vector = newVector(single.type, rows, single.scale);
  vector.constant = true;
  if (single.type == Type.Boolean) memory.fill(vector.values, load<u8>(single.values), rows);
  else fillWords(vector.values, rows, wordAt(single.values, 0));
  return vector;
}

/** TRUE where a flat vector is null, and FALSE elsewhere. */
export function nullsOf(vector: Vector, rows: i32): usize {
  const truths = scratchArray(rows, 1);
  const values = vector.values;
  if (vector.type == Type.Boolean) {
    for (let row = 0; row < rows; row++) setTruth(truths, row, truthOf(truthAt(values, row) == UNKNOWN));
  } else {
    const nullWord = nullWordOf(vector.type);
    for (let row = 0; row < rows; row++) setTruth(truths, row, truthOf(wordAt(values, row) == nullWord));
  }
  return truths;
}

/** The rows with these numbers, in that order. A dictionary is kept. */
export function gather(source: Vector, numbers: usize, rows: i32): Vector {
  const dictionary = source.dictionary;
  const vector = newVector(source.type, rows, source.scale);
  vector.dictionary = dictionary;
  if (dictionary !== null) gatherPositions(vector.values, source.values, numbers, rows);
  else if (source.type == Type.Boolean) gatherEach<u8>(vector.values, source.values, numbers, rows);
  else gatherEach<u64>(vector.values, source.values, numbers, rows);
  return vector;
}

/** The same values, with no dictionary. */
export function flatten(vector: Vector, rows: i32): Vector {
  const dictionary = vector.dictionary;
  return dictionary === null ? vector : gather(dictionary.entries, vector.values, rows);
}

export function gatherPositions(to: usize, from: usize, numbers: usize, rows: i32): void {
  gatherEach<u32>(to, from, numbers, rows);
}

/** Four rows to a round, since the loop's own steps cost more than a row does. */
function gatherEach<T>(to: usize, from: usize, numbers: usize, rows: i32): void {
  const end = numbers + <usize>rows * sizeof<u32>();
  let at = numbers;
  let out = to;
  for (; at + VECTOR_BYTES <= end; at += VECTOR_BYTES, out += 4 * sizeof<T>()) {
    store<T>(out, load<T>(from + load<u32>(at) * sizeof<T>()));
    store<T>(out, load<T>(from + load<u32>(at, 4) * sizeof<T>()), sizeof<T>());
    store<T>(out, load<T>(from + load<u32>(at, 8) * sizeof<T>()), 2 * sizeof<T>());
    store<T>(out, load<T>(from + load<u32>(at, 12) * sizeof<T>()), 3 * sizeof<T>());
  }
  for (; at < end; at += sizeof<u32>(), out += sizeof<T>()) store<T>(out, load<T>(from + load<u32>(at) * sizeof<T>()));
}

/** The inverse of `gather`, for flat vectors of one type and scale. */
export function scatter(target: Vector, source: Vector, numbers: usize, rows: i32): void {
  const to = target.values;
  const from = source.values;
  if (source.type == Type.Boolean) {
    for (let row = 0; row < rows; row++) store<u8>(to + positionAt(numbers, row), load<u8>(from + row));
  } else {
    for (let row = 0; row < rows; row++) setWord(to, <i32>positionAt(numbers, row), wordAt(from, row));
  }
}

const NAN_BITS: i64 = 0x7ff8000000000000;

/** A double's bits as an integer in the same order, with every NaN alike and last. */
// @inline
export function orderedBits(bits: i64): i64 {
  return isNaN(reinterpret<f64>(bits)) ? NAN_BITS : bits ^ (<i64>((<u64>(bits >> 63)) >> 1));
}
