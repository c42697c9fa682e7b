// Every distinct value with its count, for the exact median and for lists. The option is the values' `Type`: decimal,
// double or text. They lie in an open-addressed table, and are sorted only to be encoded.
import { Type } from '../core/abi';
import { allocateZeroedIn, Arena, copyTextTo, createIn } from '../core/arena';
import { Batch } from '../core/batch';
import { compareBytes } from '../core/bytes';
import {
  addDecimal,
  compareDecimals,
  copyDecimal,
  copyDecimalTo,
  Decimal,
  Kind,
  powerOfTen,
  WORD_DIGITS,
} from '../core/decimal';
import { boxOf, firstDecimal, isUnboxed, packDecimal, secondDecimal, wordOfBox } from '../core/decimal-words';
import { checkedSize, createInScratch, rewindScratch, scratchArray, scratchPosition } from '../core/memory';
import { lengthOf, Span, startOf } from '../core/span';
import { nullVector, nullWordOf, orderedBits, setDouble, setWord, Vector, wordAt } from '../core/vector';
import { readDecimal, skipNumber, writeDecimal } from '../delta/numbers';
import {
  expect,
  readLength,
  readSigned,
  readText,
  readVarint,
  writeSigned,
  writeText,
  writeVarint,
} from '../delta/stream';
import { Expression } from '../expr/expression';
import { hashText } from '../hash/hash';
import { Aggregate, stateAt } from './aggregate';

const FIRST_CAPACITY: u32 = 4;
const GOLDEN_RATIO: u64 = 0x9e3779b97f4a7c15;
/** An item's tally is its count above a byte for its scale. */
const SCALE_BITS: u64 = 8;
const SCALE_MASK: u64 = 0xff;
/** Far more than the relative error of scaling a word as a double. */
const CLEAR_DIFFERENCE = 1e-12;
const MIDDLE = memory.data(offsetof<Decimal>(), 8);

/** Equal decimals may be several items, if their scales differ or they are boxed. Sorting joins them. */
@unmanaged
class Item {
  /** A decimal's word, a double's ordered bits or a span. */
  word: i64;
  /** 0 in an empty place. */
  tally: u64;
}

@unmanaged
class Multiset {
  items: usize;
  size: u32;
  capacity: u32;
}

/** How many items `sortedItems` returned. */
let sortedSize: u32 = 0;

export function multisetAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = offsetof<Multiset>();
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skip;
  if (aggregate.option != Type.Text) aggregate.finish = finishMedian;
}

// @inline
function itemAt(items: usize, index: u32): Item {
  return changetype<Item>(items + <usize>index * offsetof<Item>());
}

// @inline
function scaleOf(item: Item): i32 {
  return <i32>(item.tally & SCALE_MASK);
}

// @inline
function copyItem(to: Item, from: Item): void {
  v128.store(changetype<usize>(to), v128.load(changetype<usize>(from)));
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
}

function addNumber(aggregate: Aggregate, set: Multiset, value: Decimal, count: u64): void {
  const word = packDecimal(value, value.scale);
  if (isUnboxed(word) && <u64>value.scale <= SCALE_MASK) add(aggregate, set, word, value.scale, count);
  else
    add(aggregate, set, wordOfBox(copyDecimalTo(aggregate.arena, createIn<Decimal>(aggregate.arena), value)), 0, count);
}

function add(aggregate: Aggregate, set: Multiset, word: i64, scale: i32, count: u64): void {
  const isText = aggregate.option == Type.Text;
  if (<u64>set.size * 4 >= <u64>set.capacity * 3) grow(set, aggregate.arena, isText);
  const item = placeFor(set, word, scale, isText);
  if (item.tally == 0) {
    item.word = isText ? <i64>copyTextTo(aggregate.arena, <Span>word) : word;
    item.tally = <u64>scale;
    set.size++;
  }
  item.tally += count << SCALE_BITS;
}

// @inline
function placeFor(set: Multiset, word: i64, scale: i32, isText: bool): Item {
  const hash = isText
    ? hashText(startOf(word), lengthOf(word))
    : <u32>((((<u64>word) ^ ((<u64>word) >> 32)) * GOLDEN_RATIO) >> 32);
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

function compareTexts(a: Span, b: Span): i32 {
  return compareBytes(startOf(a), lengthOf(a), startOf(b), lengthOf(b));
}

// @inline
function compareItems(a: Item, b: Item, type: Type): i32 {
  if (type == Type.Text) return compareTexts(a.word, b.word);
  if (type == Type.Double || (scaleOf(a) == scaleOf(b) && isUnboxed(min(a.word, b.word)))) {
    return <i32>(a.word > b.word) - <i32>(a.word < b.word);
  }
  const places = scaleOf(a) - scaleOf(b);
  if (isUnboxed(min(a.word, b.word)) && abs(places) <= WORD_DIGITS) {
    const x = <f64>a.word * <f64>(<i64>powerOfTen(max(-places, 0)));
    const y = <f64>b.word * <f64>(<i64>powerOfTen(max(places, 0)));
    if (abs(x - y) > abs(x) * CLEAR_DIFFERENCE) return <i32>(x > y) - <i32>(x < y);
  }
  return compareDecimals(firstDecimal(a.word, scaleOf(a)), secondDecimal(b.word, scaleOf(b)));
}

/** In scratch memory. */
function listItems(set: Multiset): usize {
  const items = scratchArray(set.size, offsetof<Item>());
  for (let index: u32 = 0, size: u32 = 0; index < set.capacity; index++) {
    if (itemAt(set.items, index).tally != 0) copyItem(itemAt(items, size++), itemAt(set.items, index));
  }
  return items;
}

/** One item for each value, in order, in scratch memory. */
function sortedItems(set: Multiset, type: Type): usize {
  let from = listItems(set);
  let to = scratchArray(set.size, offsetof<Item>());
  for (let width: u32 = 1; width < set.size; width *= 2) {
    for (let start: u32 = 0; start < set.size; start += 2 * width) {
      mergeRuns(to, from, start, min(start + width, set.size), min(start + 2 * width, set.size), type);
    }
    const merged = to;
    to = from;
    from = merged;
  }
  sortedSize = min<u32>(set.size, 1);
  for (let index: u32 = 1; index < set.size; index++) {
    const item = itemAt(from, index);
    if (compareItems(itemAt(from, sortedSize - 1), item, type) != 0) copyItem(itemAt(from, sortedSize++), item);
    else itemAt(from, sortedSize - 1).tally += item.tally & ~SCALE_MASK;
  }
  return from;
}

function mergeRuns(to: usize, from: usize, start: u32, middle: u32, end: u32, type: Type): void {
  for (let out = start, left = start, right = middle; out < end; out++) {
    const takesLeft =
      right == end || (left < middle && compareItems(itemAt(from, left), itemAt(from, right), type) <= 0);
    copyItem(itemAt(to, out), itemAt(from, select(left, right, takesLeft)));
    left += <u32>takesLeft;
    right += <u32>!takesLeft;
  }
}

/** The number of values, then each with its count. */
function encode(aggregate: Aggregate, state: usize): void {
  const type = <Type>aggregate.option;
  const position = scratchPosition();
  const items = sortedItems(changetype<Multiset>(state), type);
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
  for (let left = readLength(); left > 0; left--) {
    if (aggregate.option == Type.Decimal) {
      const value = readDecimal();
      expect(value !== null && value.kind == Kind.Number);
      addNumber(aggregate, set, value!, readCount());
    } else {
      const word = aggregate.option == Type.Text ? <i64>readText() : readSigned();
      add(aggregate, set, word, 0, readCount());
    }
  }
}

function readCount(): u64 {
  const count = readVarint();
  expect(count > 0 && count < (<u64>1) << (64 - SCALE_BITS));
  return count;
}

function skip(aggregate: Aggregate): void {
  for (let left = readLength(); left > 0; left--) {
    if (aggregate.option == Type.Decimal) skipNumber();
    else if (aggregate.option == Type.Text) readText();
    else readSigned();
    readCount();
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

/** A copy of the item that has the value of this rank, from 0, by quickselect. Items lie in the order of their hashes. */
function itemRanked(items: usize, size: u32, rank: u64, type: Type): Item {
  const pivot = createInScratch<Item>();
  let start: u32 = 0;
  let end = size;
  for (let left = rank; ;) {
    copyItem(pivot, itemAt(items, start + (end - start) / 2));
    let lessEnd = start;
    let greaterStart = end;
    let less: u64 = 0;
    let equal: u64 = 0;
    for (let index = start; index < greaterStart;) {
      const item = itemAt(items, index);
      const order = compareItems(item, pivot, type);
      if (order < 0) less += item.tally >> SCALE_BITS;
      else if (order == 0) equal += item.tally >> SCALE_BITS;
      if (order != 0) swapItems(item, itemAt(items, order < 0 ? lessEnd++ : --greaterStart));
      if (order <= 0) index++;
    }
    if (left < less) {
      end = lessEnd;
      continue;
    }
    if (left < less + equal) break;
    left -= less + equal;
    start = greaterStart;
  }
  return pivot;
}

// @inline
function swapItems(a: Item, b: Item): void {
  const saved = v128.load(changetype<usize>(a));
  copyItem(a, b);
  v128.store(changetype<usize>(b), saved);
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
