// An exact sum of doubles: a 64-bit part for whole numbers, and a superaccumulator for all else. The host rounds it.
import { Arena } from '../core/arena';
import { Batch } from '../core/batch';
import { addBig, addDouble, addInteger, BigDecimal, newBig, NOT_AN_INTEGER } from '../core/big-decimal';
import { doubleAt, Vector } from '../core/vector';
import { readBinarySum, readLimbs, skipNumber, writeBinarySum } from '../delta/numbers';
import { Aggregate, stateAt } from './aggregate';
import { overflows } from './number-state';

/** Doubles up to this are added as 64-bit integers, if they are whole. */
const MAX_WHOLE_AMOUNT: f64 = 9007199254740992;

@unmanaged
export class DoubleSum {
  whole: i64;
  rest: BigDecimal | null;
}

export function doubleSumAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = offsetof<DoubleSum>();
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skip;
}

function restOf(sum: DoubleSum, arena: Arena): BigDecimal {
  if (sum.rest === null) sum.rest = newBig(arena, true);
  return sum.rest!;
}

// @inline
function addWhole(sum: DoubleSum, amount: i64, arena: Arena): void {
  if (overflows(sum.whole, amount)) addInteger(restOf(sum, arena), amount);
  else sum.whole += amount;
}

/** A null has the bits of a negative zero, and adds nothing. */
// @inline
export function addAmount(sum: DoubleSum, amount: f64, arena: Arena): void {
  if (abs(amount) <= MAX_WHOLE_AMOUNT && trunc(amount) == amount) addWhole(sum, <i64>amount, arena);
  else addDouble(restOf(sum, arena), amount);
}

function update(aggregate: Aggregate, values: Vector, entries: usize, batch: Batch): void {
  for (let row = 0; row < batch.rows; row++) {
    addAmount(stateAt<DoubleSum>(aggregate, entries, row), doubleAt(values.values, row), aggregate.arena);
  }
}

function encode(_: Aggregate, state: usize): void {
  writeBinarySum(changetype<DoubleSum>(state).whole, changetype<DoubleSum>(state).rest);
}

function merge(aggregate: Aggregate, state: usize): void {
  const whole = readBinarySum();
  if (whole != NOT_AN_INTEGER) addWhole(changetype<DoubleSum>(state), whole, aggregate.arena);
  else addBig(restOf(changetype<DoubleSum>(state), aggregate.arena), readLimbs(true));
}

function skip(_: Aggregate): void {
  skipNumber();
}
