// HyperLogLog registers over texts, which merge by maximum. The host makes the estimate.
//
// A group starts with a small open-addressed set of the registers in use, and gets a byte for every register only when
// that would be no larger. An item lies at or after the place that its register's top bits give, so the set is nearly
// sorted.
import { REGISTER_BITS } from '../core/abi';
import { allocateZeroedIn, Arena } from '../core/arena';
import { byteAt } from '../core/ascii';
import { Batch } from '../core/batch';
import { keepPrefetched } from '../core/bytes';
import { scratchArray } from '../core/memory';
import { positionAt, setPosition } from '../core/positions';
import { isNullText, lengthOf, spanAt, startOf } from '../core/span';
import { Vector } from '../core/vector';
import { expect, readLength, readVarint, writeVarint } from '../delta/stream';
import { fixedHash } from '../hash/fixed-hash';
import { Aggregate, stateAt } from './aggregate';
import { readNextKey, skipPairs } from './pairs';

const REGISTER_COUNT: u32 = 1 << REGISTER_BITS;
const RANK_BITS: u64 = 64 - REGISTER_BITS;
/** An item is a register's number above its rank. 0 is none. */
const ITEM_BYTES: usize = 4;
const REGISTER_SHIFT: u32 = 8;
const RANK_MASK: u32 = 0xff;
const FIRST_CAPACITY: u32 = 4;
/** At this capacity the items are the dense registers. */
const DENSE: u32 = REGISTER_COUNT / <u32>ITEM_BYTES;

@unmanaged
class HyperLogLog {
  items: usize;
  size: u16;
  capacity: u16;
}

const SORTED = memory.data(<i32>REGISTER_COUNT * <i32>ITEM_BYTES, 4);

export function hyperLogLogAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = offsetof<HyperLogLog>();
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skipPairs;
}

function update(aggregate: Aggregate, values: Vector, entries: usize, batch: Batch): void {
  const items = scratchArray(batch.rows, ITEM_BYTES);
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(values.values, row);
    setPosition(items, row, isNullText(text) ? 0 : hyperLogLogItem(startOf(text), lengthOf(text)));
  }
  prefetchItems(aggregate, items, entries, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    const item = <u32>positionAt(items, row);
    if (item != 0)
      raise(stateAt<HyperLogLog>(aggregate, entries, row), item >> REGISTER_SHIFT, item & RANK_MASK, aggregate.arena);
  }
}

function prefetchItems(aggregate: Aggregate, items: usize, entries: usize, rows: i32): void {
  let touched: u32 = 0;
  for (let row = 0; row < rows; row++) {
    const sketch = stateAt<HyperLogLog>(aggregate, entries, row);
    const register = (<u32>positionAt(items, row)) >> REGISTER_SHIFT;
    touched ^= <u32>positionAt(sketch.items, (register * <u32>sketch.capacity) >> REGISTER_BITS);
  }
  keepPrefetched(touched);
}

/** A text's register and rank. A job module's accumulator calls it too. */
// @inline
export function hyperLogLogItem(start: usize, length: usize): u32 {
  const hash = fixedHash(start, length);
  const rank = min(clz(hash << REGISTER_BITS), RANK_BITS) + 1;
  return ((<u32>(hash >> RANK_BITS)) << REGISTER_SHIFT) | (<u32>rank);
}

function raise(sketch: HyperLogLog, register: u32, rank: u32, arena: Arena): void {
  if (sketch.capacity != DENSE && <u32>sketch.size * 4 >= <u32>sketch.capacity * 3) grow(sketch, arena);
  const capacity = <u32>sketch.capacity;
  if (capacity == DENSE) {
    if (byteAt(sketch.items + register) < rank) store<u8>(sketch.items + register, rank);
    return;
  }
  let index = (register * capacity) >> REGISTER_BITS;
  let item = <u32>positionAt(sketch.items, index);
  while (item != 0 && item >> REGISTER_SHIFT != register) {
    index = (index + 1) & (capacity - 1);
    item = <u32>positionAt(sketch.items, index);
  }
  sketch.size += <u16>(item == 0);
  setPosition(sketch.items, index, max(item, (register << REGISTER_SHIFT) | rank));
}

function grow(sketch: HyperLogLog, arena: Arena): void {
  const old = sketch.items;
  const oldCapacity = <u32>sketch.capacity;
  sketch.capacity = <u16>max(FIRST_CAPACITY, 2 * oldCapacity);
  sketch.items = allocateZeroedIn(arena, <usize>sketch.capacity * ITEM_BYTES);
  sketch.size = 0;
  for (let index: u32 = 0; index < oldCapacity; index++) {
    const item = <u32>positionAt(old, index);
    if (item != 0) raise(sketch, item >> REGISTER_SHIFT, item & RANK_MASK, arena);
  }
}

/** Lists the items in SORTED, and returns their number. */
function listItems(sketch: HyperLogLog): i32 {
  const isDense = sketch.capacity == DENSE;
  const places = isDense ? REGISTER_COUNT : <u32>sketch.capacity;
  let size = 0;
  for (let index: u32 = 0; index < places; index++) {
    const item = isDense
      ? (index << REGISTER_SHIFT) | byteAt(sketch.items + index)
      : <u32>positionAt(sketch.items, index);
    if ((item & RANK_MASK) == 0) continue;
    let at = size++;
    for (; at > 0 && <u32>positionAt(SORTED, at - 1) > item; at--) setPosition(SORTED, at, positionAt(SORTED, at - 1));
    setPosition(SORTED, at, item);
  }
  return size;
}

function encode(_: Aggregate, state: usize): void {
  const size = listItems(changetype<HyperLogLog>(state));
  writeVarint(size);
  for (let index = 0, previous: u32 = 0; index < size; index++) {
    const item = <u32>positionAt(SORTED, index);
    writeVarint((item >> REGISTER_SHIFT) - previous);
    writeVarint(item & RANK_MASK);
    previous = item >> REGISTER_SHIFT;
  }
}

function merge(aggregate: Aggregate, state: usize): void {
  const sketch = changetype<HyperLogLog>(state);
  let left = readLength();
  // Registers come in order, and would pile up at the front of a set that grew only as they came.
  while (sketch.capacity != DENSE && <usize>sketch.capacity * 3 < left * 4) grow(sketch, aggregate.arena);
  for (let register: u32 = 0; left > 0; left--) {
    register = readNextKey(register, REGISTER_COUNT);
    const rank = readVarint();
    expect(rank - 1 <= RANK_BITS);
    raise(sketch, register, <u32>rank, aggregate.arena);
  }
}
