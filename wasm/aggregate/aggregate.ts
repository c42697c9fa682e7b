// What every kind of aggregate provides. A kind is one exported function that fills these members in.
import { Type } from '../core/abi';
import { Arena } from '../core/arena';
import { Batch } from '../core/batch';
import { callFunction } from '../core/host';
import { positionAt } from '../core/positions';
import { setSpan } from '../core/span';
import { newVector, Vector } from '../core/vector';
import { beginOutput, outputEnd, outputStart } from '../delta/stream';
import { Expression } from '../expr/expression';

@unmanaged
export class Aggregate {
  next: Aggregate | null;
  /** Each group's state starts as so many zero bytes. */
  stateBytes: usize;
  /** Takes in the argument's values for a batch. `entries` has each row's group. */
  update: (aggregate: Aggregate, values: Vector, entries: usize, batch: Batch) => void;
  /** Writes a state to the segment. Equal states must give equal bytes. */
  encode: (aggregate: Aggregate, state: usize) => void;
  /** Reads what `encode` wrote, and combines it with a state. */
  merge: (aggregate: Aggregate, state: usize) => void;
  /** Passes over what `encode` wrote. */
  skip: (aggregate: Aggregate) => void;
  /** Makes the result of each group. Without it the host does, from the encoded state. */
  finish: ((aggregate: Aggregate, result: Expression, entries: usize, rows: i32) => Vector) | null;
  /** If states point to other memory: loads it for some groups, ahead of `encode` or `merge`. */
  prefetch: ((aggregate: Aggregate, entries: usize, rows: i32) => void) | null;

  argument: Expression;
  /** A number whose meaning is the kind's. */
  option: i32;
  /** For whatever a state points to. It is freed when the task spills. */
  arena: Arena;
  /** How far before an entry's address its state lies. */
  offset: usize;
  /** For a DISTINCT aggregate: its `DistinctSet`. */
  distinct: usize;
}

// @inline
export function stateAt<State>(aggregate: Aggregate, entries: usize, row: i32): State {
  return changetype<State>(positionAt(entries, row) - aggregate.offset);
}

/** The default for `finish`: the result's option is the host's number for a function of the encoded state. */
export function finishInHost(aggregate: Aggregate, result: Expression, entries: usize, rows: i32): Vector {
  const texts = newVector(Type.Text, rows);
  for (let row = 0; row < rows; row++) {
    beginOutput();
    aggregate.encode(aggregate, stateAt<usize>(aggregate, entries, row));
    setSpan(texts.values, row, load<u64>(callFunction(result.option, outputStart(), outputEnd())));
  }
  return texts;
}
