// The leaves of an expression: fields, slots and literals.
import { isBackslashN, isMissing } from '../cast/padding';
import { MissingRule, Nulls, SPAN_BYTES, Type } from '../core/abi';
import { byteAt, SPACE } from '../core/ascii';
import { Batch } from '../core/batch';
import { endOf, lengthOf, nullSpan, setSpan, Span, spanAt, startOf } from '../core/span';
import { fillWords, flatten, gather, newVector, nullVector, Vector, vectorOf } from '../core/vector';
import { argumentAt, evaluateEncoded, Expression } from './expression';

export function column(expression: Expression, batch: Batch): Vector {
  const field = expression.field!;
  const read = field.read;
  if (read !== null) return read(field, batch);
  const whole = vectorOf(expression.type, field.values);
  return batch.parent === null ? whole : gather(whole, batch.rootRows, batch.rows);
}

/** A step provides a slot's values. Where none has, it is null. */
export function slot(expression: Expression, batch: Batch): Vector {
  return nullVector(expression.type, batch.rows);
}

/** Literals of other types are casts of this. With no data, it is null. */
export function textLiteral(expression: Expression, batch: Batch): Vector {
  const result = nullVector(expression.type, batch.rows);
  if (expression.data != 0) fillWords(result.values, batch.rows, <i64>expression.data);
  return result;
}

/** Makes null of the texts that stand for no value in the field's format. The option is a `MissingRule`. */
export function nullIfMissing(expression: Expression, batch: Batch): Vector {
  const field = expression.field!;
  const rule = <MissingRule>expression.option;
  const encoded = evaluateEncoded(argumentAt(expression, 0), batch);
  if (field.nulls == Nulls.Explicit || encoded.type != Type.Text) return encoded;
  if (rule == MissingRule.EmptyCell && field.nulls != Nulls.Cells) return encoded;

  const source = flatten(encoded, batch.rows);
  const texts = source.values;
  let result = source;
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(texts, row);
    if (rule == MissingRule.EmptyCell) {
      if (!isEmptyCell(text, field.quote)) continue;
    } else if (isClearlyPresent(text) || !isMissing(text, rule == MissingRule.Placeholder)) {
      continue;
    }
    if (result === source) {
      result = newVector(Type.Text, batch.rows);
      memory.copy(result.values, texts, <usize>batch.rows * SPAN_BYTES);
    }
    setSpan(result.values, row, nullSpan());
  }
  return result;
}

// @inline
function isEmptyCell(text: Span, quote: u32): bool {
  if (lengthOf(text) != 0 && !isBackslashN(startOf(text), endOf(text))) return false;
  return quote == 0 || byteAt(startOf(text) - 1) != quote;
}

const LONGEST_PLACEHOLDER: usize = 4;

/** Too long for a placeholder, with no padding at either end. */
// @inline
function isClearlyPresent(text: Span): bool {
  return (
    lengthOf(text) > LONGEST_PLACEHOLDER &&
    <i32>load<i8>(startOf(text)) > <i32>SPACE &&
    <i32>load<i8>(endOf(text) - 1) > <i32>SPACE
  );
}
