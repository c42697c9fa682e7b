// The step that repeats each row for the elements of a JSON array, or the members of an object.
import { Type } from '../core/abi';
import { Batch } from '../core/batch';
import { create } from '../core/memory';
import { endOf, setSpan, spanAt } from '../core/span';
import { nullVector, setWord, Vector } from '../core/vector';
import { evaluate, Expression, provide, use } from '../expr/expression';
import { afterKey, firstElement, jsonKindOf, nextElement, valueEnd, valueText } from '../expr/json-walk';
import { JsonKind } from '../expr/options';
import { addExpansion, Expansion } from './expansion';
import { Pipeline } from './pipeline';

@unmanaged
class Unnest extends Expansion {
  collection: Expression;
  valueSlot: Expression;
  keySlot: Expression;
  positionSlot: Expression;
  /** For the input batch. */
  texts: usize;
  /** Of the row that is being expanded. */
  end: usize;
  isObject: bool;
  position: i64;
  values: Vector;
  keys: Vector;
  positions: Vector;
}

/** Positions count from 1, and an array's elements have a null key. Anything but an array or an object has no element. */
export function addUnnest(
  pipeline: Pipeline,
  collection: Expression,
  valueSlot: Expression,
  keySlot: Expression,
  positionSlot: Expression,
  condition: Expression | null,
  isOuter: bool,
): void {
  const step = create<Unnest>();
  step.collection = use(collection);
  step.valueSlot = valueSlot;
  step.keySlot = keySlot;
  step.positionSlot = positionSlot;
  step.prepare = readCollections;
  step.firstCandidate = beginCollection;
  step.pair = pairWithElement;
  step.beginPairs = beginElements;
  step.providePairs = provideElements;
  addExpansion(pipeline, step, condition, isOuter, false);
}

function readCollections(expansion: Expansion): void {
  const step = changetype<Unnest>(expansion);
  step.texts = evaluate(step.collection, step.input).values;
}

function beginCollection(expansion: Expansion, row: i32): usize {
  const step = changetype<Unnest>(expansion);
  const text = spanAt(step.texts, row);
  step.end = endOf(text);
  step.isObject = jsonKindOf(text) == JsonKind.Object;
  step.position = 0;
  return firstElement(text);
}

function pairWithElement(expansion: Expansion, cursor: usize, index: i32): usize {
  const step = changetype<Unnest>(expansion);
  const start = step.isObject ? afterKey(cursor, step.end) : cursor;
  const end = valueEnd(start, step.end);
  if (step.isObject) setSpan(step.keys.values, index, valueText(cursor, valueEnd(cursor, step.end)));
  setSpan(step.values.values, index, valueText(start, end));
  setWord(step.positions.values, index, ++step.position);
  return nextElement(end, step.end);
}

function beginElements(expansion: Expansion, pairs: i32): void {
  const step = changetype<Unnest>(expansion);
  step.values = nullVector(Type.Text, pairs);
  step.keys = nullVector(Type.Text, pairs);
  step.positions = nullVector(Type.Decimal, pairs);
}

function provideElements(expansion: Expansion, batch: Batch): void {
  const step = changetype<Unnest>(expansion);
  provide(batch, step.valueSlot, step.values);
  provide(batch, step.keySlot, step.keys);
  provide(batch, step.positionSlot, step.positions);
}
