// Searching text, and its case.
import { HostFunction, Type } from '../core/abi';
import { CASE_BIT, LETTER_COUNT, LOWER_A, UPPER_A } from '../core/ascii';
import { Batch } from '../core/batch';
import { isAscii, matchesAt, sameBytes, splat, VECTOR_BYTES } from '../core/bytes';
import { scratch } from '../core/memory';
import { endOf, isNullText, lengthOf, setSpan, span, Span, spanAt, startOf } from '../core/span';
import { newVector, setTruth, truthOf, UNKNOWN, Vector } from '../core/vector';
import { evaluateArgument, Expression } from './expression';
import { callHostOnce } from './host-call';

export function lower(expression: Expression, batch: Batch): Vector {
  return changeCase(expression, batch, UPPER_A, HostFunction.Lower);
}

export function upper(expression: Expression, batch: Batch): Vector {
  return changeCase(expression, batch, LOWER_A, HostFunction.Upper);
}

/** `firstChanged` is the letter A in the case that is to go. */
function changeCase(expression: Expression, batch: Batch, firstChanged: u32, beyondAscii: HostFunction): Vector {
  const texts = evaluateArgument(expression, 0, batch).values;
  const result = newVector(Type.Text, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(texts, row);
    if (isNullText(text)) setSpan(result.values, row, text);
    else if (isAscii(startOf(text), endOf(text))) setSpan(result.values, row, changeAsciiCase(text, firstChanged));
    else setSpan(result.values, row, callHostOnce(expression, batch, beyondAscii, text));
  }
  return result;
}

function changeAsciiCase(text: Span, firstChanged: u32): Span {
  const length = lengthOf(text);
  const copy = scratch(length);
  for (let done: usize = 0; done < length; done += VECTOR_BYTES) {
    const bytes = v128.load(startOf(text) + done);
    const changed = i8x16.lt_u(i8x16.sub(bytes, splat(firstChanged)), splat(LETTER_COUNT));
    v128.store(copy + done, v128.xor(bytes, v128.and(changed, splat(CASE_BIT))));
  }
  return span(copy, copy + length);
}

export function contains(expression: Expression, batch: Batch): Vector {
  return search(expression, batch, true);
}

export function startsWith(expression: Expression, batch: Batch): Vector {
  return search(expression, batch, false);
}

function search(expression: Expression, batch: Batch, anywhere: bool): Vector {
  const texts = evaluateArgument(expression, 0, batch).values;
  const needles = evaluateArgument(expression, 1, batch).values;
  const result = newVector(Type.Boolean, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(texts, row);
    const needle = spanAt(needles, row);
    const isFound = anywhere
      ? indexOfText(text, needle) != NOT_IN_TEXT
      : lengthOf(text) >= lengthOf(needle) && sameBytes(startOf(text), startOf(needle), lengthOf(needle));
    setTruth(result.values, row, isNullText(text) || isNullText(needle) ? UNKNOWN : truthOf(isFound));
  }
  return result;
}

export const NOT_IN_TEXT: usize = 0;

/** The address of the first occurrence. Sixteen places are tried at once by the needle's first and last byte. */
export function indexOfText(text: Span, needle: Span): usize {
  const length = lengthOf(needle);
  if (length == 0) return startOf(text);
  if (lengthOf(text) < length) return NOT_IN_TEXT;
  const firstBytes = v128.load8_splat(startOf(needle));
  const lastBytes = v128.load8_splat(endOf(needle) - 1);
  const lastStart = endOf(text) - length;
  for (let block = startOf(text); block <= lastStart; block += VECTOR_BYTES) {
    for (
      let hits = matchesAt(block, firstBytes) & matchesAt(block + length - 1, lastBytes);
      hits != 0;
      hits &= hits - 1
    ) {
      const at = block + <usize>ctz(hits);
      if (at > lastStart) break;
      if (sameBytes(at, startOf(needle), length)) return at;
    }
  }
  return NOT_IN_TEXT;
}
