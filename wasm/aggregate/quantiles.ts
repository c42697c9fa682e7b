// A log-linear histogram of decimals or doubles, for percentiles. It merges by addition, and the host reads it.
// A bucket is cut from a double's exponent and top mantissa bits.
import { decimalToDouble } from '../cast/quotient';
import { BUCKET_EXPONENT_BIAS, BUCKET_MANTISSA_BITS, Type } from '../core/abi';
import { allocateZeroedIn, Arena } from '../core/arena';
import { Batch } from '../core/batch';
import { DECIMAL_BASE, limbAt, topPower } from '../core/big-decimal';
import { keepPrefetched } from '../core/bytes';
import { Decimal } from '../core/decimal';
import { firstDecimal } from '../core/decimal-words';
import { rewindScratch, scratchArray, scratchPosition } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { numberOfPair, PAIR_BYTES, setPair, sortPairs } from '../core/radix-sort';
import { NULL_WORD, Vector, wordAt } from '../core/vector';
import { expect, readLength, readVarint, writeVarint } from '../delta/stream';
import { addCount, countOf } from '../hash/hash-table';
import { Aggregate, stateAt } from './aggregate';
import { readNextKey, skipPairs } from './pairs';

/** Negative numbers lie below zero's bucket and positive ones above, so buckets are in the order of their values. */
const ZERO_BUCKET: u32 = (2 * BUCKET_EXPONENT_BIAS) << BUCKET_MANTISSA_BITS;
const DOUBLE_MANTISSA_BITS: u64 = 52;
const DOUBLE_BIAS = 1023;
/** Two to this power makes every subnormal double normal, so that its mantissa starts with its first digit. */
const SUBNORMAL_SHIFT = 64;
const SUBNORMAL_FACTOR: f64 = 18446744073709551616.0;
/** Near the decimal base, so that scaling by one and the inverse of the other stays within a double's range. */
const BASE_BITS = 30;
const BASE_RATIO: f64 = <f64>DECIMAL_BASE / <f64>(1 << BASE_BITS);

/** An item is a bucket and its count. */
const ITEM_BYTES: usize = 12;
const COUNT_AT: usize = 4;

/** No value has this bucket. */
const NO_BUCKET: u32 = 0;
const FIRST_CAPACITY: u32 = 2;
const GOLDEN_RATIO: u32 = 0x9e3779b9;

/** An open-addressed table of items, which are sorted only to be encoded. */
@unmanaged
class Histogram {
  items: usize;
  size: u32;
  capacity: u32;
}

export function quantilesAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = offsetof<Histogram>();
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skipPairs;
}

/** NaN has no place in the order, and is left out. */
function update(aggregate: Aggregate, values: Vector, entries: usize, batch: Batch): void {
  const isDouble = values.type == Type.Double;
  const buckets = scratchArray(batch.rows, POSITION_BYTES);
  for (let row = 0; row < batch.rows; row++) {
    const word = wordAt(values.values, row);
    if (word == NULL_WORD || (isDouble && isNaN(reinterpret<f64>(word)))) setPosition(buckets, row, NO_BUCKET);
    else if (isDouble) setPosition(buckets, row, bucketOfDouble(reinterpret<f64>(word)));
    else setPosition(buckets, row, bucketOfDecimal(firstDecimal(word, values.scale)));
  }
  prefetchItems(aggregate, buckets, entries, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    const bucket = <u32>positionAt(buckets, row);
    if (bucket != NO_BUCKET) addToBucket(stateAt<Histogram>(aggregate, entries, row), bucket, 1, aggregate.arena);
  }
}

function prefetchItems(aggregate: Aggregate, buckets: usize, entries: usize, rows: i32): void {
  let touched: u32 = 0;
  for (let row = 0; row < rows; row++) {
    const histogram = stateAt<Histogram>(aggregate, entries, row);
    touched ^= bucketAt(histogram, homeOf(histogram, <u32>positionAt(buckets, row)));
  }
  keepPrefetched(touched);
}

/** A job module's accumulator calls it too. */
// @inline
export function bucketOfDouble(value: f64): u32 {
  if (abs(value) >= f64.MIN_NORMAL_VALUE) return bucketOfScaled(value, 0);
  return value == 0 ? ZERO_BUCKET : bucketOfScaled(value * SUBNORMAL_FACTOR, -SUBNORMAL_SHIFT);
}

function bucketOfDecimal(decimal: Decimal): u32 {
  const value = decimalToDouble(decimal);
  const big = decimal.big;
  if (big === null || (isFinite(value) && abs(value) >= f64.MIN_NORMAL_VALUE)) return bucketOfDouble(value);
  const top = topPower(big);
  const base = <f64>DECIMAL_BASE;
  let scaled = <f64>limbAt(big, top) + (<f64>limbAt(big, top - 1) + <f64>limbAt(big, top - 2) / base) / base;
  for (let power = 0; power < abs(top); power++) scaled = top > 0 ? scaled * BASE_RATIO : scaled / BASE_RATIO;
  return bucketOfScaled(scaled, top * BASE_BITS);
}

/** The bucket of `value` times two to the power of `exponent`. The outermost buckets take all that lies beyond them. */
// @inline
function bucketOfScaled(value: f64, exponent: i32): u32 {
  const topBits = <i32>(reinterpret<u64>(abs(value)) >> (DOUBLE_MANTISSA_BITS - BUCKET_MANTISSA_BITS));
  const distance = topBits + ((exponent + BUCKET_EXPONENT_BIAS - DOUBLE_BIAS) << BUCKET_MANTISSA_BITS);
  const clamped = <u32>min(max(distance, 1), <i32>ZERO_BUCKET - 1);
  return value < 0 ? ZERO_BUCKET - clamped : ZERO_BUCKET + clamped;
}

// @inline
function itemAt(histogram: Histogram, index: u32): usize {
  return histogram.items + <usize>index * ITEM_BYTES;
}

// @inline
function bucketAt(histogram: Histogram, index: u32): u32 {
  return load<u32>(itemAt(histogram, index));
}

// @inline
function homeOf(histogram: Histogram, bucket: u32): u32 {
  return <u32>((<u64>(bucket * GOLDEN_RATIO) * <u64>histogram.capacity) >> 32);
}

/** The bucket's item, or the empty one where it belongs. */
// @inline
function itemFor(histogram: Histogram, bucket: u32): usize {
  let index = homeOf(histogram, bucket);
  while (bucketAt(histogram, index) != bucket && bucketAt(histogram, index) != NO_BUCKET) {
    index = (index + 1) & (histogram.capacity - 1);
  }
  return itemAt(histogram, index);
}

// @inline
function addToBucket(histogram: Histogram, bucket: u32, amount: u64, arena: Arena): void {
  if (histogram.size * 4 >= histogram.capacity * 3) grow(histogram, arena);
  const item = itemFor(histogram, bucket);
  histogram.size += <u32>(load<u32>(item) == NO_BUCKET);
  store<u32>(item, bucket);
  addCount(item + COUNT_AT, amount);
}

function grow(histogram: Histogram, arena: Arena): void {
  const old = histogram.items;
  const oldEnd = itemAt(histogram, histogram.capacity);
  histogram.capacity = max(FIRST_CAPACITY, 2 * histogram.capacity);
  histogram.items = allocateZeroedIn(arena, <usize>histogram.capacity * ITEM_BYTES);
  for (let item = old; item < oldEnd; item += ITEM_BYTES) {
    if (load<u32>(item) == NO_BUCKET) continue;
    const moved = itemFor(histogram, load<u32>(item));
    store<u32>(moved, load<u32>(item));
    addCount(moved + COUNT_AT, countOf(item + COUNT_AT));
  }
}

function encode(_: Aggregate, state: usize): void {
  const histogram = changetype<Histogram>(state);
  const position = scratchPosition();
  let pairs = scratchArray(histogram.size, PAIR_BYTES);
  for (let index: u32 = 0, size: u32 = 0; index < histogram.capacity; index++) {
    if (bucketAt(histogram, index) != NO_BUCKET) setPair(pairs, size++, bucketAt(histogram, index), index);
  }
  pairs = sortPairs(pairs, histogram.size);
  writeVarint(histogram.size);
  for (let place: u32 = 0, previous: u32 = 0; place < histogram.size; place++) {
    const index = numberOfPair(pairs, place);
    writeVarint(bucketAt(histogram, index) - previous);
    writeVarint(countOf(itemAt(histogram, index) + COUNT_AT));
    previous = bucketAt(histogram, index);
  }
  rewindScratch(position);
}

function merge(aggregate: Aggregate, state: usize): void {
  for (let left = readLength(), bucket: u32 = 0; left > 0; left--) {
    bucket = readNextKey(bucket, 2 * ZERO_BUCKET);
    expect(bucket != NO_BUCKET);
    addToBucket(changetype<Histogram>(state), bucket, readVarint(), aggregate.arena);
  }
}
