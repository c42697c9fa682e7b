// The loop that most functions share: up to three arguments, and null if any of them is.
import { Type } from '../core/abi';
import { Batch } from '../core/batch';
import { newVector, NULL_WORD, nullWordOf, setTruth, setWord, UNKNOWN, Vector, wordAt } from '../core/vector';
import { evaluateArgument, Expression } from './expression';
import { toIntegers } from './round';

/** Each argument is a span, a time, a double's bits or an integer. The result is a word or a truth value. */
export type RowFunction = (call: Expression, first: u64, second: u64, third: u64) => u64;

/** The result for a row that has none, whatever the type. */
export const NO_VALUE = <u64>NULL_WORD;

export function mapRows(call: Expression, batch: Batch, apply: RowFunction): Vector {
  const first = wordsOf(call, 0, batch);
  const second = call.argumentCount > 1 ? wordsOf(call, 1, batch) : first;
  const third = call.argumentCount > 2 ? wordsOf(call, 2, batch) : first;
  const result = newVector(call.type, batch.rows);
  applyToRows(call, apply, first, second, third, result.values, batch.rows);
  return result;
}

function wordsOf(call: Expression, index: i32, batch: Batch): Vector {
  const vector = evaluateArgument(call, index, batch);
  return vector.type == Type.Decimal ? toIntegers(vector, batch.rows) : vector;
}

function applyToRows(
  call: Expression,
  apply: RowFunction,
  first: Vector,
  second: Vector,
  third: Vector,
  out: usize,
  rows: i32,
): void {
  const firstNull = nullWordOf(first.type);
  const secondNull = nullWordOf(second.type);
  const thirdNull = nullWordOf(third.type);
  const resultNull = nullWordOf(call.type);
  const isBoolean = call.type == Type.Boolean;
  for (let row = 0; row < rows; row++) {
    const a = wordAt(first.values, row);
    const b = wordAt(second.values, row);
    const c = wordAt(third.values, row);
    const value = a == firstNull || b == secondNull || c == thirdNull ? NO_VALUE : apply(call, a, b, c);
    if (isBoolean) setTruth(out, row, value == NO_VALUE ? UNKNOWN : <u32>value);
    else setWord(out, row, value == NO_VALUE ? resultNull : <i64>value);
  }
}
