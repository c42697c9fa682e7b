// The text that goes with the least sort key: min_by and max_by, and the extremes of text and booleans.
// The argument is a tuple of a sort key and a text, or null to leave the row out. Of equal keys, the least text wins.
import { KEY_SEPARATOR, NULL_BYTE, Type } from '../core/abi';
import { allocateIn, Arena } from '../core/arena';
import { byteAt } from '../core/ascii';
import { Batch } from '../core/batch';
import { afterLast, compareBytes } from '../core/bytes';
import { isNullText, lengthOf, nullSpan, setSpan, span, Span, spanAt, startOf } from '../core/span';
import { newVector, Vector } from '../core/vector';
import { readText, writeText } from '../delta/stream';
import { Expression } from '../expr/expression';
import { Aggregate, stateAt } from './aggregate';

@unmanaged
class State {
  bytes: usize;
  /** 0 for none. */
  length: usize;
  capacity: usize;
}

export function firstByKeyAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = offsetof<State>();
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skip;
  aggregate.finish = finish;
}

// @inline
function offer(state: State, candidate: Span, arena: Arena): void {
  const length = lengthOf(candidate);
  if (state.length != 0 && compareBytes(startOf(candidate), length, state.bytes, state.length) >= 0) return;
  if (length > state.capacity) {
    state.capacity = max(length, 2 * state.capacity);
    state.bytes = allocateIn(arena, state.capacity);
  }
  memory.copy(state.bytes, startOf(candidate), length);
  state.length = length;
}

function update(aggregate: Aggregate, values: Vector, entries: usize, batch: Batch): void {
  for (let row = 0; row < batch.rows; row++) {
    const candidate = spanAt(values.values, row);
    if (!isNullText(candidate)) offer(stateAt<State>(aggregate, entries, row), candidate, aggregate.arena);
  }
}

function encode(_: Aggregate, state: usize): void {
  writeText(changetype<State>(state).bytes, changetype<State>(state).length);
}

function merge(aggregate: Aggregate, state: usize): void {
  const candidate = readText();
  if (lengthOf(candidate) > 0) offer(changetype<State>(state), candidate, aggregate.arena);
}

function skip(_: Aggregate): void {
  readText();
}

function finish(aggregate: Aggregate, _: Expression, entries: usize, rows: i32): Vector {
  const result = newVector(Type.Text, rows);
  for (let row = 0; row < rows; row++) {
    const state = stateAt<State>(aggregate, entries, row);
    const end = state.bytes + state.length;
    const start = afterLast(state.bytes, end, KEY_SEPARATOR);
    const isNull = state.length == 0 || (end - start == 1 && byteAt(start) == <u32>NULL_BYTE);
    setSpan(result.values, row, isNull ? nullSpan() : span(start, end));
  }
  return result;
}
