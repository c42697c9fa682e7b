// A tuple is texts with KEY_SEPARATOR between them. Composite keys, result rows and a host function's arguments are
// all tuples. One of a single text is that text.
import { KEY_SEPARATOR, NULL_BYTE, SPAN_BYTES, Type } from '../core/abi';
import { byteAt } from '../core/ascii';
import { Batch } from '../core/batch';
import { copyOver, find, splat } from '../core/bytes';
import { checkedSize, scratch, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endAt, lengthOf, nullSpan, setSpan, setText, span, spanAt, startAt, startOf } from '../core/span';
import { fillWords, newVector, Vector, vectorOf } from '../core/vector';
import { evaluateArgument, Expression } from './expression';

export function tuple(expression: Expression, batch: Batch): Vector {
  const parts = expression.argumentCount;
  const columns = scratchArray(parts, POSITION_BYTES);
  for (let index = 0; index < parts; index++)
    setPosition(columns, index, evaluateArgument(expression, index, batch).values);
  return vectorOf(Type.Text, joinTexts(columns, parts, batch.rows));
}

/** `columns` lists the spans of each part. Returns the spans of the tuples. */
export function joinTexts(columns: usize, parts: i32, rows: i32): usize {
  if (parts == 1) return positionAt(columns, 0);
  const tuples = scratchArray(rows, SPAN_BYTES);
  if (parts == 0) {
    fillWords(tuples, rows, <i64>span(tuples, tuples));
    return tuples;
  }
  let bytes = <u64>rows * <u64>parts;
  for (let index = 0; index < parts; index++) bytes += totalLength(positionAt(columns, index), rows);
  let out = scratch(checkedSize(bytes));
  for (let row = 0; row < rows; row++) {
    const start = out;
    for (let index = 0; index < parts; index++) {
      const part = spanAt(positionAt(columns, index), row);
      copyOver(out, startOf(part), lengthOf(part));
      out += lengthOf(part);
      store<u8>(out++, KEY_SEPARATOR);
    }
    setText(tuples, row, start, out - 1);
  }
  return tuples;
}

export function totalLength(spans: usize, rows: i32): u64 {
  let bytes: u64 = 0;
  for (let row = 0; row < rows; row++) bytes += <u64>(endAt(spans, row) - startAt(spans, row));
  return bytes;
}

/** The part whose number, from 0, is the option. Every part of a null is null. */
export function tuplePart(expression: Expression, batch: Batch): Vector {
  const tuples = evaluateArgument(expression, 0, batch).values;
  const result = newVector(Type.Text, batch.rows);
  const separators = splat(KEY_SEPARATOR);
  for (let row = 0; row < batch.rows; row++) {
    const end = endAt(tuples, row);
    let start = startAt(tuples, row);
    for (let before = expression.option; before > 0 && start <= end; before--) start = find(start, end, separators) + 1;
    const part = start <= end ? span(start, find(start, end, separators)) : nullSpan();
    setSpan(result.values, row, lengthOf(part) == 1 && byteAt(start) == <u32>NULL_BYTE ? nullSpan() : part);
  }
  return result;
}
