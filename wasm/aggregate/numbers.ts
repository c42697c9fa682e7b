// The sum, count, minimum and maximum of one argument, in one state so that one loop serves them all. The option is
// the set of `Statistic` that are wanted. The argument is a decimal; for the extremes also a time or a mixed value.
import { Statistic, Type } from '../core/abi';
import { Batch } from '../core/batch';
import { keepPrefetched } from '../core/bytes';
import { Decimal, Kind, WORD_DIGITS } from '../core/decimal';
import { boxOf, firstDecimal, isUnboxed, packDecimal } from '../core/decimal-words';
import { positionAt } from '../core/positions';
import { newVector, NULL_WORD, setWord, Vector, wordAt } from '../core/vector';
import { readDecimal, skipNumber, writeDecimal, writeNone } from '../delta/numbers';
import { expect, readCount, readVarint, writeVarint } from '../delta/stream';
import { Expression } from '../expr/expression';
import { countOf } from '../hash/hash-table';
import { Aggregate, stateAt } from './aggregate';
import { batchMax, batchMin, batchSum, findExtremeWords, isOneGroup, sumSmallWords } from './batch-summary';
import {
  EXTREMES,
  extremeOf,
  Overflow,
  overflowOf,
  overflows,
  skippedOf,
  State,
  sumOf,
  take,
  takeBoxed,
} from './number-state';

export function numbersAggregate(aggregate: Aggregate): void {
  aggregate.stateBytes = aggregate.option & EXTREMES ? offsetof<State>() : offsetof<State>('min');
  aggregate.update = update;
  aggregate.encode = encode;
  aggregate.merge = merge;
  aggregate.skip = skip;
  aggregate.finish = finish;
  aggregate.prefetch = prefetchOverflows;
}

function update(aggregate: Aggregate, values: Vector, entries: usize, batch: Batch): void {
  const rows = batch.rows;
  const words = values.values;
  const scale = values.scale;
  const wanted = aggregate.option;
  if (isOneGroup(entries, rows) && sumSmallWords(words, rows)) {
    return takeWholeBatch(aggregate, stateAt<State>(aggregate, entries, 0), values, rows);
  }
  if (!isUnboxed(wordAt(words, 0))) prefetchOverflows(aggregate, entries, rows);
  for (let row = 0; row < rows; row++) {
    if (isUnboxed(wordAt(words, row))) {
      row =
        wanted & EXTREMES
          ? addWithExtremes(words, scale + 1, entries, aggregate.offset, row, rows)
          : addSums(words, scale + 1, entries, aggregate.offset, row, rows);
      if (row == rows) break;
    }
    const state = stateAt<State>(aggregate, entries, row);
    const word = wordAt(words, row);
    if (word != NULL_WORD && !isUnboxed(word)) takeBoxed(aggregate, state, boxOf(word), wanted);
    else if (word != NULL_WORD) take(aggregate, state, firstDecimal(word, scale), wanted);
    else if (wanted & Statistic.Count) overflowOf(aggregate, state).skipped++;
  }
}

/** Follows `sumSmallWords`. */
function takeWholeBatch(aggregate: Aggregate, state: State, values: Vector, rows: i32): void {
  const wanted = aggregate.option;
  if (wanted & Statistic.Sum) take(aggregate, state, firstDecimal(batchSum, values.scale), Statistic.Sum);
  if (wanted & EXTREMES) findExtremeWords(values.values, rows);
  if (wanted & Statistic.Min) take(aggregate, state, firstDecimal(batchMin, values.scale), Statistic.Min);
  if (wanted & Statistic.Max) take(aggregate, state, firstDecimal(batchMax, values.scale), Statistic.Max);
}

/** Where there is no overflow yet, it loads from the start of memory. */
function prefetchOverflows(aggregate: Aggregate, entries: usize, rows: i32): void {
  const offset = aggregate.offset;
  let touched: u32 = 0;
  for (let row = 0; row < rows; row++) {
    const overflow = changetype<usize>(changetype<State>(positionAt(entries, row) - offset).overflow);
    touched ^= load<u32>(overflow) ^ load<u32>(overflow, offsetof<Overflow>('roughMin'));
  }
  keepPrefetched(touched);
}

// The two loops stop at a row that is null or boxed, that would overflow, or whose group has another scale.

function addSums(words: usize, scalePlusOne: i32, entries: usize, offset: usize, from: i32, rows: i32): i32 {
  for (let row = from; row < rows; row++) {
    const state = changetype<State>(positionAt(entries, row) - offset);
    const word = wordAt(words, row);
    if (state.scalePlusOne != scalePlusOne) return row;
    if (!isUnboxed(word)) return row;
    if (overflows(state.sum, word)) return row;
    state.sum += word;
  }
  return rows;
}

function addWithExtremes(words: usize, scalePlusOne: i32, entries: usize, offset: usize, from: i32, rows: i32): i32 {
  for (let row = from; row < rows; row++) {
    const state = changetype<State>(positionAt(entries, row) - offset);
    const word = wordAt(words, row);
    if (state.scalePlusOne != scalePlusOne) return row;
    if (!isUnboxed(word)) return row;
    if (overflows(state.sum, word)) return row;
    state.sum += word;
    if (word < state.min) state.min = word;
    if (word > state.max) state.max = word;
  }
  return rows;
}

function encode(aggregate: Aggregate, at: usize): void {
  const state = changetype<State>(at);
  if (aggregate.option & Statistic.Sum) writeDecimal(sumOf(state));
  if (aggregate.option & Statistic.Count) writeVarint(skippedOf(state));
  if (aggregate.option & Statistic.Min) encodeExtreme(extremeOf(state, false));
  if (aggregate.option & Statistic.Max) encodeExtreme(extremeOf(state, true));
}

function encodeExtreme(value: Decimal | null): void {
  if (value !== null) writeDecimal(value);
  else writeNone();
}

function merge(aggregate: Aggregate, at: usize): void {
  const state = changetype<State>(at);
  for (let statistic = Statistic.Sum; statistic <= Statistic.Max; statistic <<= 1) {
    if (!(aggregate.option & statistic)) continue;
    if (statistic == Statistic.Count) {
      const skipped = readCount();
      if (skipped != 0) overflowOf(aggregate, state).skipped += skipped;
      continue;
    }
    const value = readDecimal();
    expect(statistic != Statistic.Sum || (value !== null && value.kind == Kind.Number && value.text == 0));
    if (value !== null) take(aggregate, state, value, statistic);
  }
}

function skip(aggregate: Aggregate): void {
  if (aggregate.option & Statistic.Sum) skipNumber();
  if (aggregate.option & Statistic.Count) readVarint();
  if (aggregate.option & Statistic.Min) skipNumber();
  if (aggregate.option & Statistic.Max) skipNumber();
}

/** The result's option is one `Statistic`. The sum of nothing is 0. */
function finish(aggregate: Aggregate, result: Expression, entries: usize, rows: i32): Vector {
  const statistic = result.option;
  const isTime = result.type == Type.Time || result.type == Type.Date;
  const vector = newVector(result.type, rows);
  prefetchOverflows(aggregate, entries, rows);
  for (let row = 0; row < rows && statistic != Statistic.Count && !isTime; row++) {
    vector.scale = max(vector.scale, min(stateAt<State>(aggregate, entries, row).scalePlusOne - 1, WORD_DIGITS / 2));
  }
  for (let row = 0; row < rows; row++) {
    const state = stateAt<State>(aggregate, entries, row);
    if (statistic == Statistic.Count) {
      setWord(vector.values, row, countOf(positionAt(entries, row)) - skippedOf(state));
    } else {
      const value = statistic == Statistic.Sum ? sumOf(state) : extremeOf(state, statistic == Statistic.Max);
      setWord(vector.values, row, value !== null ? packDecimal(value, vector.scale) : NULL_WORD);
    }
  }
  return vector;
}
