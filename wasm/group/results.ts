// Functions that read finished groups. The argument of each is a slot that holds the groups' entries.
import { Aggregate, finishInHost } from '../aggregate/aggregate';
import { Type } from '../core/abi';
import { Batch } from '../core/batch';
import { scratchArray } from '../core/memory';
import { POSITION_BYTES, setPosition } from '../core/positions';
import { setSpan } from '../core/span';
import { newVector, setWord, Vector, wordAt } from '../core/vector';
import { evaluateArgument, Expression } from '../expr/expression';
import { countOf, keyOf } from '../hash/hash-table';

function entriesOf(expression: Expression, batch: Batch): usize {
  const words = evaluateArgument(expression, 0, batch).values;
  const entries = scratchArray(batch.rows, POSITION_BYTES);
  for (let row = 0; row < batch.rows; row++) setPosition(entries, row, <usize>wordAt(words, row));
  return entries;
}

/** A tuple. */
export function groupKey(expression: Expression, batch: Batch): Vector {
  const entries = evaluateArgument(expression, 0, batch).values;
  const result = newVector(Type.Text, batch.rows);
  for (let row = 0; row < batch.rows; row++) setSpan(result.values, row, keyOf(<usize>wordAt(entries, row)));
  return result;
}

export function groupSize(expression: Expression, batch: Batch): Vector {
  const entries = evaluateArgument(expression, 0, batch).values;
  const result = newVector(Type.Decimal, batch.rows);
  for (let row = 0; row < batch.rows; row++) setWord(result.values, row, countOf(<usize>wordAt(entries, row)));
  return result;
}

/** `setAggregate` says whose. */
export function aggregateResult(expression: Expression, batch: Batch): Vector {
  const aggregate = changetype<Aggregate>(expression.state);
  const finish = aggregate.finish;
  const entries = entriesOf(expression, batch);
  return finish !== null
    ? finish(aggregate, expression, entries, batch.rows)
    : finishInHost(aggregate, expression, entries, batch.rows);
}

export function setAggregate(expression: Expression, aggregate: Aggregate): void {
  expression.state = changetype<usize>(aggregate);
}
