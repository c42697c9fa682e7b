// The number of values that are not null.
import { Type } from '../core/abi';
import { Batch } from '../core/batch';
import { FALSE, newVector, nullsOf, setWord, truthAt, Vector } from '../core/vector';
import { readCount, readVarint, writeVarint } from '../delta/stream';
import { Expression } from '../expr/expression';
import { addCount, countOf } from '../hash/hash-table';
import { Aggregate, stateAt } from './aggregate';

export function countAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = sizeof<u64>();
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skip;
  aggregate.finish = finish;
}

function update(aggregate: Aggregate, values: Vector, entries: usize, batch: Batch): void {
  const nulls = nullsOf(values, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    addCount(stateAt<usize>(aggregate, entries, row), <u64>(truthAt(nulls, row) == FALSE));
  }
}

function encode(_: Aggregate, state: usize): void {
  writeVarint(countOf(state));
}

function merge(_: Aggregate, state: usize): void {
  addCount(state, readCount());
}

function skip(_: Aggregate): void {
  readVarint();
}

function finish(aggregate: Aggregate, _: Expression, entries: usize, rows: i32): Vector {
  const result = newVector(Type.Decimal, rows);
  for (let row = 0; row < rows; row++) setWord(result.values, row, countOf(stateAt<usize>(aggregate, entries, row)));
  return result;
}
