// Every distinct value with its count, for the exact median and for lists. The option is the values' `Type`: decimal,
// double or text. They lie in an open-addressed table, and are sorted only to be encoded.
import { Type } from '../core/abi';
import { allocateZeroedIn, Arena, copyTextTo, createIn } from '../core/arena';
import { Batch } from '../core/batch';
import { keepPrefetched } from '../core/bytes';
import { addDecimal, copyDecimal, copyDecimalTo, Decimal, Kind } from '../core/decimal';
import { boxOf, firstDecimal, isUnboxed, packDecimal, wordOfBox } from '../core/decimal-words';
import { checkedSize, rewindScratch, scratchArray, scratchPosition } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { lengthOf, Span, startOf } from '../core/span';
import { nullVector, nullWordOf, orderedBits, setDouble, setWord, Vector, wordAt } from '../core/vector';
import { readDecimal, skipNumber, writeDecimal } from '../delta/numbers';
import {
  expect,
  readCount,
  readLength,
  readSigned,
  readText,
  writeSigned,
  writeText,
  writeVarint,
} from '../delta/stream';
import { Expression } from '../expr/expression';
import { hashText } from '../hash/hash';
import { Aggregate, stateAt } from './aggregate';
import {
  compareTexts,
  copyItem,
  Item,
  itemAt,
  itemRanked,
  SCALE_BITS,
  SCALE_MASK,
  scaleOf,
  sortedItems,
  sortedSize,
} from './multiset-items';

const FIRST_CAPACITY: u32 = 4;
const GOLDEN_RATIO: u64 = 0x9e3779b97f4a7c15;
/** So many values are looked for at a time, so that their waits for memory overlap. */
const PENDING_ITEMS: u32 = 128;
const PENDING = memory.data(<i32>PENDING_ITEMS * offsetof<Item>(), 16);
const PENDING_SETS = memory.data(<i32>PENDING_ITEMS * <i32>POSITION_BYTES, 4);
const MIDDLE = memory.data(offsetof<Decimal>(), 8);

@unmanaged
class Multiset {
  items: usize;
  size: u32;
  capacity: u32;
}

let pending: u32 = 0;

export function multisetAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = offsetof<Multiset>();
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skip;
  if (aggregate.option != Type.Text) aggregate.finish = finishMedian;
}

function update(aggregate: Aggregate, values: Vector, entries: usize, batch: Batch): void {
  const type = values.type;
  for (let row = 0; row < batch.rows; row++) {
    const word = wordAt(values.values, row);
    if (word == nullWordOf(type)) continue;
    const set = stateAt<Multiset>(aggregate, entries, row);
    if (type != Type.Decimal) add(aggregate, set, type == Type.Double ? orderedBits(word) : word, 0, 1);
    else if (isUnboxed(word)) add(aggregate, set, word, values.scale, 1);
    else addNumber(aggregate, set, boxOf(word), 1);
  }
  addPending(aggregate);
}

function addNumber(aggregate: Aggregate, set: Multiset, value: Decimal, count: u64): void {
  const word = packDecimal(value, value.scale);
  if (isUnboxed(word) && <u64>value.scale <= SCALE_MASK) add(aggregate, set, word, value.scale, count);
  else
    add(aggregate, set, wordOfBox(copyDecimalTo(aggregate.arena, createIn<Decimal>(aggregate.arena), value)), 0, count);
}

/** To be followed by `addPending`, while a text is still where it was. */
// @inline
function add(aggregate: Aggregate, set: Multiset, word: i64, scale: i32, count: u64): void {
  itemAt(PENDING, pending).word = word;
  itemAt(PENDING, pending).tally = (count << SCALE_BITS) | (<u64>scale);
  setPosition(PENDING_SETS, pending, changetype<usize>(set));
  if (++pending == PENDING_ITEMS) addPending(aggregate);
}

function addPending(aggregate: Aggregate): void {
  const isText = aggregate.option == Type.Text;
  const count = pending;
  pending = 0;
  if (!isText) prefetchPending(count);
  for (let index: u32 = 0; index < count; index++) {
    const set = changetype<Multiset>(positionAt(PENDING_SETS, index));
    const added = itemAt(PENDING, index);
    if (<u64>set.size * 4 >= <u64>set.capacity * 3) grow(set, aggregate.arena, isText);
    const item = placeFor(set, added.word, scaleOf(added), isText);
    if (item.tally == 0) {
      item.word = isText ? <i64>copyTextTo(aggregate.arena, <Span>added.word) : added.word;
      item.tally = added.tally;
      set.size++;
    } else item.tally += added.tally & ~SCALE_MASK;
  }
}

function prefetchPending(count: u32): void {
  let touched: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const set = changetype<Multiset>(positionAt(PENDING_SETS, index));
    const home = hashWord(itemAt(PENDING, index).word) & (max<u32>(set.capacity, 1) - 1);
    touched ^= <u32>itemAt(set.items, home).tally;
  }
  keepPrefetched(touched);
}

// @inline
function hashWord(word: i64): u32 {
  return <u32>((((<u64>word) ^ ((<u64>word) >> 32)) * GOLDEN_RATIO) >> 32);
}

// @inline
function placeFor(set: Multiset, word: i64, scale: i32, isText: bool): Item {
  const hash = isText ? hashText(startOf(word), lengthOf(word)) : hashWord(word);
  let index = hash & (set.capacity - 1);
  for (; ; index = (index + 1) & (set.capacity - 1)) {
    const item = itemAt(set.items, index);
    if (item.tally == 0 || (isText ? compareTexts(item.word, word) == 0 : item.word == word && scaleOf(item) == scale))
      break;
  }
  return itemAt(set.items, index);
}

function grow(set: Multiset, arena: Arena, isText: bool): void {
  const old = set.items;
  const oldCapacity = set.capacity;
  set.capacity = max(FIRST_CAPACITY, 2 * oldCapacity);
  set.items = allocateZeroedIn(arena, checkedSize(<u64>set.capacity * <u64>offsetof<Item>()));
  for (let index: u32 = 0; index < oldCapacity; index++) {
    const item = itemAt(old, index);
    if (item.tally != 0) copyItem(placeFor(set, item.word, scaleOf(item), isText), item);
  }
}

/** In scratch memory. */
function listItems(set: Multiset): usize {
  const items = scratchArray(set.size, offsetof<Item>());
  for (let index: u32 = 0, size: u32 = 0; index < set.capacity; index++) {
    if (itemAt(set.items, index).tally != 0) copyItem(itemAt(items, size++), itemAt(set.items, index));
  }
  return items;
}

/** The number of values, then each with its count. */
function encode(aggregate: Aggregate, state: usize): void {
  const type = <Type>aggregate.option;
  const position = scratchPosition();
  const set = changetype<Multiset>(state);
  const items = sortedItems(listItems(set), set.size, type);
  writeVarint(sortedSize);
  for (let index: u32 = 0; index < sortedSize; index++) {
    const item = itemAt(items, index);
    if (type == Type.Text) writeText(startOf(item.word), lengthOf(item.word));
    else if (type == Type.Double) writeSigned(item.word);
    else writeDecimal(firstDecimal(item.word, scaleOf(item)));
    writeVarint(item.tally >> SCALE_BITS);
  }
  rewindScratch(position);
}

function merge(aggregate: Aggregate, state: usize): void {
  const set = changetype<Multiset>(state);
  // A corrupt segment may have left some behind.
  pending = 0;
  for (let left = readLength(); left > 0; left--) {
    if (aggregate.option == Type.Decimal) {
      const value = readDecimal();
      expect(value !== null && value.kind == Kind.Number);
      addNumber(aggregate, set, value!, readItemCount());
    } else {
      const word = aggregate.option == Type.Text ? <i64>readText() : readSigned();
      add(aggregate, set, word, 0, readItemCount());
    }
  }
  addPending(aggregate);
}

function readItemCount(): u64 {
  const count = readCount();
  expect(count > 0);
  return count;
}

function skip(aggregate: Aggregate): void {
  for (let left = readLength(); left > 0; left--) {
    if (aggregate.option == Type.Decimal) skipNumber();
    else if (aggregate.option == Type.Text) readText();
    else readSigned();
    readItemCount();
  }
}

/** The mean of the two middle values, which are one and the same if the count is odd. Of decimals, their sum. */
function finishMedian(aggregate: Aggregate, _: Expression, entries: usize, rows: i32): Vector {
  const type = <Type>aggregate.option;
  const result = nullVector(type, rows);
  for (let row = 0; row < rows; row++) {
    const set = stateAt<Multiset>(aggregate, entries, row);
    const items = listItems(set);
    let total: u64 = 0;
    for (let index: u32 = 0; index < set.size; index++) total += itemAt(items, index).tally >> SCALE_BITS;
    if (total == 0) continue;
    const lower = itemRanked(items, set.size, (total - 1) / 2, type);
    const upper = total % 2 == 1 ? lower : itemRanked(items, set.size, total / 2, type);
    if (type == Type.Double) setDouble(result.values, row, meanOfDoubles(doubleOf(lower), doubleOf(upper)));
    else setWord(result.values, row, packDecimal(sumOfDecimals(lower, upper), 0));
  }
  return result;
}

function doubleOf(item: Item): f64 {
  return reinterpret<f64>(item.word < 0 ? item.word ^ i64.MAX_VALUE : item.word);
}

function meanOfDoubles(a: f64, b: f64): f64 {
  return isFinite(a + b) ? (a + b) / 2 : a / 2 + b / 2;
}

function sumOfDecimals(a: Item, b: Item): Decimal {
  const sum = copyDecimal(changetype<Decimal>(MIDDLE), firstDecimal(a.word, scaleOf(a)));
  addDecimal(sum, firstDecimal(b.word, scaleOf(b)));
  return sum;
}
