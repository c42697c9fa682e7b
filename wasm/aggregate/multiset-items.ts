// The items of a multiset, each a value and its count, and how they are compared, sorted and ranked.
import { Type } from '../core/abi';
import { compareBytes } from '../core/bytes';
import { compareDecimals, MAX_SCALE, powerOfTen, roughValue, WORD_DIGITS } from '../core/decimal';
import { firstDecimal, isUnboxed, secondDecimal } from '../core/decimal-words';
import { createInScratch, scratchArray } from '../core/memory';
import { numberOfPair, PAIR_BYTES, setPair, sortPairs } from '../core/radix-sort';
import { lengthOf, Span, startOf } from '../core/span';
import { orderedBits } from '../core/vector';

/** An item's tally is its count above a byte for its scale. */
export const SCALE_BITS: u64 = 8;
export const SCALE_MASK: u64 = 0xff;
/** Far more than the relative error of scaling a word as a double. */
const CLEAR_DIFFERENCE = 1e-12;
const SIGN_BIT: u64 = 0x8000000000000000;

/** Equal decimals may be several items, if their scales differ or they are boxed. Sorting joins them. */
@unmanaged
export class Item {
  /** A decimal's word, a double's ordered bits or a span. */
  word: i64;
  /** 0 in an empty place. */
  tally: u64;
}

// @inline
export function itemAt(items: usize, index: u32): Item {
  return changetype<Item>(items + <usize>index * offsetof<Item>());
}

// @inline
export function scaleOf(item: Item): i32 {
  return <i32>(item.tally & SCALE_MASK);
}

// @inline
export function copyItem(to: Item, from: Item): void {
  v128.store(changetype<usize>(to), v128.load(changetype<usize>(from)));
}

export function compareTexts(a: Span, b: Span): i32 {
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

/** How many items `sortedItems` returned. */
export let sortedSize: u32 = 0;

/** One item for each value, in order, in scratch memory. It may overwrite the given ones. */
export function sortedItems(items: usize, size: u32, type: Type): usize {
  const sorted = hasOnlyWords(items, size, type) ? sortWords(items, size, type) : mergeSort(items, size, type);
  sortedSize = min<u32>(size, 1);
  for (let index: u32 = 1; index < size; index++) {
    const item = itemAt(sorted, index);
    if (compareItems(itemAt(sorted, sortedSize - 1), item, type) != 0) copyItem(itemAt(sorted, sortedSize++), item);
    else itemAt(sorted, sortedSize - 1).tally += item.tally & ~SCALE_MASK;
  }
  return sorted;
}

function hasOnlyWords(items: usize, size: u32, type: Type): bool {
  for (let index: u32 = 0; index < size && type == Type.Decimal; index++) {
    if (!isUnboxed(itemAt(items, index).word) || scaleOf(itemAt(items, index)) > MAX_SCALE) return false;
  }
  return type != Type.Text;
}

/** Words of several scales are sorted by their rough values, after which each is a few places from its own at most. */
function sortWords(items: usize, size: u32, type: Type): usize {
  let hasOneScale = true;
  for (let index: u32 = 1; index < size; index++) {
    if (scaleOf(itemAt(items, index)) != scaleOf(itemAt(items, 0))) hasOneScale = false;
  }
  let pairs = scratchArray(size, PAIR_BYTES);
  for (let index: u32 = 0; index < size; index++) {
    const item = itemAt(items, index);
    const key = hasOneScale
      ? item.word
      : orderedBits(reinterpret<i64>(roughValue(firstDecimal(item.word, scaleOf(item)))));
    setPair(pairs, index, (<u64>key) ^ SIGN_BIT, index);
  }
  pairs = sortPairs(pairs, size);
  const sorted = scratchArray(size, offsetof<Item>());
  for (let index: u32 = 0; index < size; index++)
    copyItem(itemAt(sorted, index), itemAt(items, numberOfPair(pairs, index)));
  for (let next: u32 = 1; next < size && !hasOneScale; next++) {
    for (let at = next; at > 0 && compareItems(itemAt(sorted, at - 1), itemAt(sorted, at), type) > 0; at--) {
      swapItems(itemAt(sorted, at - 1), itemAt(sorted, at));
    }
  }
  return sorted;
}

function mergeSort(items: usize, size: u32, type: Type): usize {
  let from = items;
  let to = scratchArray(size, offsetof<Item>());
  for (let width: u32 = 1; width < size; width *= 2) {
    for (let start: u32 = 0; start < size; start += 2 * width) {
      mergeRuns(to, from, start, min(start + width, size), min(start + 2 * width, size), type);
    }
    const merged = to;
    to = from;
    from = merged;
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

/** A copy of the item that has the value of this rank, from 0, by quickselect. Items lie in the order of their hashes. */
export function itemRanked(items: usize, size: u32, rank: u64, type: Type): Item {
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
