// The least of some doubles, or with the option `Statistic.Max` the greatest. NaN is greater than every number.
// The state is a rank that is higher for a better value, and 0 for none.
import { Statistic, Type } from '../core/abi';
import { Batch } from '../core/batch';
import { newVector, NULL_WORD, orderedBits, setWord, Vector, wordAt } from '../core/vector';
import { readVarint, writeVarint } from '../delta/stream';
import { Expression } from '../expr/expression';
import { Aggregate, stateAt } from './aggregate';

const SIGN_BIT: u64 = 0x8000000000000000;

export function doubleExtremeAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = sizeof<u64>();
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skip;
  aggregate.finish = finish;
}

/** Takes ordered bits to a rank, and back. */
// @inline
function rankMask(aggregate: Aggregate): u64 {
  return aggregate.option == Statistic.Max ? SIGN_BIT : ~SIGN_BIT;
}

// @inline
function raise(state: usize, rank: u64): void {
  store<u64>(state, max(load<u64>(state), rank));
}

function update(aggregate: Aggregate, values: Vector, entries: usize, batch: Batch): void {
  const mask = rankMask(aggregate);
  for (let row = 0; row < batch.rows; row++) {
    const bits = wordAt(values.values, row);
    if (bits != NULL_WORD) raise(stateAt<usize>(aggregate, entries, row), (<u64>orderedBits(bits)) ^ mask);
  }
}

function encode(_: Aggregate, state: usize): void {
  writeVarint(load<u64>(state));
}

function merge(_: Aggregate, state: usize): void {
  raise(state, readVarint());
}

function skip(_: Aggregate): void {
  readVarint();
}

function finish(aggregate: Aggregate, _: Expression, entries: usize, rows: i32): Vector {
  const result = newVector(Type.Double, rows);
  for (let row = 0; row < rows; row++) {
    const rank = load<u64>(stateAt<usize>(aggregate, entries, row));
    const ordered = <i64>(rank ^ rankMask(aggregate));
    setWord(result.values, row, rank == 0 ? NULL_WORD : ordered < 0 ? ordered ^ i64.MAX_VALUE : ordered);
  }
  return result;
}
