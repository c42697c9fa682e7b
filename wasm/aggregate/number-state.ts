// One group's state in the `numbers` aggregate: how it takes in one value exactly, and gives its sum and extremes.
import { Statistic } from '../core/abi';
import { createIn } from '../core/arena';
import { addBig, BigDecimal, newBig, normalize } from '../core/big-decimal';
import { compareBytes } from '../core/bytes';
import {
  addAlike,
  addDecimal,
  addToBig,
  compareDecimals,
  copyDecimal,
  copyDecimalTo,
  Decimal,
  Kind,
  powerOfTen,
  roughValue,
  setDecimal,
  setFromBig,
  tryAdd,
  WORD_DIGITS,
} from '../core/decimal';
import { productFits, UNBOXED_LIMIT } from '../core/decimal-words';
import { lengthOf, startOf } from '../core/span';
import { NULL_WORD } from '../core/vector';
import { Aggregate } from './aggregate';

export const EXTREMES = Statistic.Min | Statistic.Max;

/** What most groups never need: whatever does not fit the state's own words. As a decimal, it is that part of the sum. */
@unmanaged
export class Overflow extends Decimal {
  /** Those of `min` and `max`, by which most values are turned away. */
  roughMax: f64;
  roughMin: f64;
  /** Rows with no value. A count is the group's less this, so ordinary rows need no count of their own. */
  skipped: u64;
  /** What did not fit 128 bits either. */
  limbs: BigDecimal | null;
  min: Decimal | null;
  max: Decimal | null;
}

/** Ends after `overflow` when neither extreme is wanted. */
@unmanaged
export class State {
  sum: i64;
  /** The scale of the three words plus one, or 0 while they hold nothing. */
  scalePlusOne: i32;
  overflow: Overflow | null;
  min: i64;
  max: i64;
}

/** Beyond every unboxed word. */
const NO_MIN = i64.MAX_VALUE;
const NO_MAX = i64.MIN_VALUE;

/** Two rough values that differ by more than this share are surely in the same order as the exact ones. */
const ROUGH_MARGIN: f64 = 1e-12;

const WORKING = memory.data(offsetof<Decimal>(), 8);
const TOTAL = memory.data(offsetof<Decimal>(), 8);

// @inline
export function overflows(a: i64, b: i64): bool {
  return ((a ^ (a + b)) & (b ^ (a + b))) < 0;
}

export function overflowOf(aggregate: Aggregate, state: State): Overflow {
  if (state.overflow === null) {
    state.overflow = createIn<Overflow>(aggregate.arena);
    state.overflow!.roughMin = state.overflow!.roughMax = NaN;
  }
  return state.overflow!;
}

/** Takes one value into some of the statistics. */
export function take(aggregate: Aggregate, state: State, value: Decimal, statistics: i32): void {
  if (!takeInWords(aggregate, state, value, statistics)) takeBoxed(aggregate, state, value, statistics);
}

// @inline
export function takeBoxed(aggregate: Aggregate, state: State, value: Decimal, statistics: i32): void {
  const overflow = state.overflow !== null ? state.overflow! : overflowOf(aggregate, state);
  if (statistics & Statistic.Sum && !addAlike(overflow, value)) addToOverflow(aggregate, state, value);
  if (statistics & EXTREMES) {
    const rough = roughValue(value);
    const margin = abs(rough) * ROUGH_MARGIN;
    if (statistics & Statistic.Min && !(rough - margin > overflow.roughMin))
      offerExtreme(aggregate, state, value, false);
    if (statistics & Statistic.Max && !(rough + margin < overflow.roughMax))
      offerExtreme(aggregate, state, value, true);
  }
}

function takeInWords(aggregate: Aggregate, state: State, value: Decimal, statistics: i32): bool {
  if ((value.high | value.text) != 0 || value.big !== null || value.kind != Kind.Number) return false;
  if (value.low >= <u64>UNBOXED_LIMIT) return false;
  let word = value.negative ? -(<i64>value.low) : <i64>value.low;
  if (value.scale >= state.scalePlusOne) raiseStateScale(aggregate, state, value.scale);
  const places = state.scalePlusOne - 1 - value.scale;
  if (places > 0) {
    if (places > WORD_DIGITS || !productFits(word, <i64>powerOfTen(places))) return false;
    word *= <i64>powerOfTen(places);
  }
  if (statistics & Statistic.Sum) {
    if (overflows(state.sum, word)) moveSumToOverflow(aggregate, state);
    state.sum += word;
  } else if (!(aggregate.option & Statistic.Sum)) {
    // The loop adds regardless, and would go on stopping here.
    state.sum = 0;
  }
  if (statistics & Statistic.Min) state.min = min(state.min, word);
  if (statistics & Statistic.Max) state.max = max(state.max, word);
  return true;
}

function moveSumToOverflow(aggregate: Aggregate, state: State): void {
  addToOverflow(aggregate, state, setDecimal(changetype<Decimal>(WORKING), state.sum, state.scalePlusOne - 1));
  state.sum = 0;
}

/** A word that does not fit the new scale moves to the overflow. */
function raiseStateScale(aggregate: Aggregate, state: State, scale: i32): void {
  const hasExtremes = (aggregate.option & EXTREMES) != 0;
  const oldScale = state.scalePlusOne - 1;
  if (oldScale >= 0) {
    const factor = scale - oldScale <= WORD_DIGITS ? <i64>powerOfTen(scale - oldScale) : NULL_WORD;
    if (!(aggregate.option & Statistic.Sum)) state.sum = 0;
    else if (productFits(state.sum, factor)) state.sum *= factor;
    else moveSumToOverflow(aggregate, state);
    if (hasExtremes) {
      state.min = rescaledExtreme(aggregate, state, state.min, factor, false);
      state.max = rescaledExtreme(aggregate, state, state.max, factor, true);
    }
  } else if (hasExtremes) {
    state.min = NO_MIN;
    state.max = NO_MAX;
  }
  state.scalePlusOne = scale + 1;
}

function rescaledExtreme(aggregate: Aggregate, state: State, word: i64, factor: i64, isMax: bool): i64 {
  const none = isMax ? NO_MAX : NO_MIN;
  if (word == none) return none;
  if (productFits(word, factor)) return word * factor;
  offerExtreme(aggregate, state, setDecimal(changetype<Decimal>(WORKING), word, state.scalePlusOne - 1), isMax);
  return none;
}

/** When 128 bits do not hold the two, the sum so far moves to limbs, so that later values are added quickly again. */
function addToOverflow(aggregate: Aggregate, state: State, value: Decimal): void {
  const overflow = overflowOf(aggregate, state);
  if (tryAdd(overflow, value)) return;
  if (overflow.limbs === null) overflow.limbs = newBig(aggregate.arena, false);
  addToBig(overflow.limbs!, value.big !== null ? value : overflow);
  if (value.big === null) copyDecimal(overflow, value);
}

function offerExtreme(aggregate: Aggregate, state: State, value: Decimal, isMax: bool): void {
  const overflow = overflowOf(aggregate, state);
  let kept = isMax ? overflow.max : overflow.min;
  if (kept !== null && !beats(value, kept, isMax)) return;
  if (kept === null) kept = createIn<Decimal>(aggregate.arena);
  copyDecimalTo(aggregate.arena, kept, value);
  if (isMax) {
    overflow.max = kept;
    overflow.roughMax = roughValue(kept);
  } else {
    overflow.min = kept;
    overflow.roughMin = roughValue(kept);
  }
}

/** Equal values that are spelled differently go by their spelling, so that the order of arrival does not matter. */
function beats(value: Decimal, other: Decimal, isMax: bool): bool {
  let order = compareDecimals(value, other);
  if (order == 0) order = <i32>other.isDate - <i32>value.isDate;
  if (order == 0)
    order = compareBytes(startOf(value.text), lengthOf(value.text), startOf(other.text), lengthOf(other.text));
  return isMax ? order > 0 : order < 0;
}

// Each of these results is good until the next call.

export function sumOf(state: State): Decimal {
  const total = setDecimal(changetype<Decimal>(TOTAL), state.sum, max(state.scalePlusOne - 1, 0));
  const overflow = state.overflow;
  if (overflow === null) return total;
  addDecimal(total, overflow);
  if (overflow.limbs !== null) {
    const limbs = newBig(null, false);
    addBig(limbs, normalize(overflow.limbs!));
    addToBig(limbs, total);
    setFromBig(total, normalize(limbs));
  }
  return total;
}

export function extremeOf(state: State, isMax: bool): Decimal | null {
  const overflow = state.overflow;
  const boxed = overflow !== null ? (isMax ? overflow.max : overflow.min) : null;
  const word = isMax ? state.max : state.min;
  if (state.scalePlusOne == 0 || word == (isMax ? NO_MAX : NO_MIN)) return boxed;
  const unboxed = setDecimal(changetype<Decimal>(TOTAL), word, state.scalePlusOne - 1);
  return boxed !== null && beats(boxed, unboxed, isMax) ? boxed : unboxed;
}

// @inline
export function skippedOf(state: State): u64 {
  return state.overflow !== null ? state.overflow!.skipped : 0;
}
