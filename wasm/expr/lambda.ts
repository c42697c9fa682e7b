// Functions that evaluate an expression for each element of an array. Their arguments are the array, a slot for an
// element's JSON, and the expression. The elements of all the rows make one child batch, so it is vectorised too.
import { SPAN_BYTES, Type } from '../core/abi';
import { Batch, childBatch } from '../core/batch';
import { checkedSize, createInScratch, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endOf, isNullText, setSpan, setText, spanAt } from '../core/span';
import { FALSE, newVector, nullVector, setTruth, truthAt, UNKNOWN, Vector, vectorOf } from '../core/vector';
import { argumentAt, evaluateArgument, Expression, provide } from './expression';
import {
  appendElement,
  beginArray,
  finishArray,
  firstElement,
  jsonKindOf,
  nextElement,
  NO_ELEMENT,
  valueEnd,
} from './json-walk';
import { JsonKind } from './options';
import { totalLength } from './tuple';

@unmanaged
class Elements {
  arrays: usize;
  /** For each element, its array's row and its JSON. */
  rows: usize;
  texts: usize;
  count: i32;
  /** The expression's value for each. */
  values: usize;
}

function evaluateElements(call: Expression, batch: Batch): Elements {
  const elements = createInScratch<Elements>();
  elements.arrays = evaluateArgument(call, 0, batch).values;
  // An element takes two bytes at least, with its comma.
  const room = <u32>checkedSize(totalLength(elements.arrays, batch.rows) / 2);
  elements.rows = scratchArray(room, POSITION_BYTES);
  elements.texts = scratchArray(room, SPAN_BYTES);
  for (let row = 0; row < batch.rows; row++) listElements(elements, row);
  if (elements.count == 0) return elements;
  const child = childBatch(batch, elements.rows, elements.count);
  provide(child, argumentAt(call, 1), vectorOf(Type.Text, elements.texts));
  elements.values = evaluateArgument(call, 2, child).values;
  return elements;
}

function isArray(elements: Elements, row: i32): bool {
  return jsonKindOf(spanAt(elements.arrays, row)) == JsonKind.Array;
}

function listElements(elements: Elements, row: i32): void {
  const array = spanAt(elements.arrays, row);
  for (let at = isArray(elements, row) ? firstElement(array) : NO_ELEMENT; at != NO_ELEMENT;) {
    const after = valueEnd(at, endOf(array));
    if (after == NO_ELEMENT) return;
    setPosition(elements.rows, elements.count, row);
    setText(elements.texts, elements.count++, at, after);
    at = nextElement(after, endOf(array));
  }
}

/** The expression is a condition. As with `or`, true wins over unknown. */
export function anyElement(call: Expression, batch: Batch): Vector {
  const elements = evaluateElements(call, batch);
  const result = newVector(Type.Boolean, batch.rows);
  for (let row = 0; row < batch.rows; row++) setTruth(result.values, row, isArray(elements, row) ? FALSE : UNKNOWN);
  for (let index = 0; index < elements.count; index++) {
    const row = <i32>positionAt(elements.rows, index);
    setTruth(result.values, row, max(truthAt(result.values, row), truthAt(elements.values, index)));
  }
  return result;
}

/** The expression gives the JSON of each new element, or null to leave it out. */
export function mapElements(call: Expression, batch: Batch): Vector {
  const elements = evaluateElements(call, batch);
  const result = nullVector(Type.Text, batch.rows);
  for (let row = 0, index = 0; row < batch.rows; row++) {
    if (!isArray(elements, row)) continue;
    beginArray();
    for (; index < elements.count && <i32>positionAt(elements.rows, index) == row; index++) {
      if (!isNullText(spanAt(elements.values, index))) appendElement(spanAt(elements.values, index));
    }
    setSpan(result.values, row, finishArray());
  }
  return result;
}
