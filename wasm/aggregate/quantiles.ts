// A log-linear histogram of decimals or doubles, for percentiles. It merges by addition, and the host reads it.
// A bucket is cut from a double's exponent and top mantissa bits.
import { decimalToDouble } from '../cast/quotient';
import { BUCKET_EXPONENT_BIAS, BUCKET_MANTISSA_BITS, Type } from '../core/abi';
import { allocateIn, Arena } from '../core/arena';
import { Batch } from '../core/batch';
import { DECIMAL_BASE, limbAt, topPower } from '../core/big-decimal';
import { Decimal } from '../core/decimal';
import { firstDecimal } from '../core/decimal-words';
import { NULL_WORD, Vector, wordAt } from '../core/vector';
import { readLength, readVarint, writeVarint } from '../delta/stream';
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

/** Items in order of bucket. The capacity is the next power of two. */
@unmanaged
class Histogram {
  items: usize;
  size: u32;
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
  for (let row = 0; row < batch.rows; row++) {
    const word = wordAt(values.values, row);
    if (word == NULL_WORD || (isDouble && isNaN(reinterpret<f64>(word)))) continue;
    const bucket = isDouble
      ? bucketOfDouble(reinterpret<f64>(word))
      : bucketOfDecimal(firstDecimal(word, values.scale));
    addToBucket(stateAt<Histogram>(aggregate, entries, row), bucket, 1, aggregate.arena);
  }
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

function addToBucket(histogram: Histogram, bucket: u32, amount: u64, arena: Arena): void {
  let index: u32 = 0;
  let length = histogram.size;
  // Halving without a branch: the comparison would be a coin toss.
  for (; length > 1; length -= length >> 1) {
    index += (length >> 1) & -(<u32>(bucketAt(histogram, index + (length >> 1) - 1) < bucket));
  }
  if (length == 1 && bucketAt(histogram, index) < bucket) index++;
  if (index == histogram.size || bucketAt(histogram, index) != bucket) insert(histogram, index, bucket, arena);
  addCount(itemAt(histogram, index) + COUNT_AT, amount);
}

function insert(histogram: Histogram, index: u32, bucket: u32, arena: Arena): void {
  if (popcnt(histogram.size) <= 1) {
    const grown = allocateIn(arena, <usize>max<u32>(2 * histogram.size, 1) * ITEM_BYTES);
    memory.copy(grown, histogram.items, <usize>histogram.size * ITEM_BYTES);
    histogram.items = grown;
  }
  const item = itemAt(histogram, index);
  memory.copy(item + ITEM_BYTES, item, <usize>(histogram.size++ - index) * ITEM_BYTES);
  store<u32>(item, bucket);
  store<u64>(item, 0, COUNT_AT);
}

function encode(_: Aggregate, state: usize): void {
  const histogram = changetype<Histogram>(state);
  writeVarint(histogram.size);
  for (let index: u32 = 0; index < histogram.size; index++) {
    writeVarint(bucketAt(histogram, index) - (index > 0 ? bucketAt(histogram, index - 1) : 0));
    writeVarint(countOf(itemAt(histogram, index) + COUNT_AT));
  }
}

function merge(aggregate: Aggregate, state: usize): void {
  for (let left = readLength(), bucket: u32 = 0; left > 0; left--) {
    bucket = readNextKey(bucket, 2 * ZERO_BUCKET);
    addToBucket(changetype<Histogram>(state), bucket, readVarint(), aggregate.arena);
  }
}
