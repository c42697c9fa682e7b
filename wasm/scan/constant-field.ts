// A field that has one value for a whole file: a part of its path, or null for a column that it lacks.
import { Type } from '../core/abi';
import { Batch, rootRowOf } from '../core/batch';
import { Field } from '../core/field';
import { allocate, create, scratchArray } from '../core/memory';
import { POSITION_BYTES } from '../core/positions';
import { isNullText, nullSpan, setSpan, span, spanAt } from '../core/span';
import { Dictionary, newVector, nextDictionaryId, Vector, vectorOf, WORD_BYTES } from '../core/vector';

/** A dictionary of one entry, so that a filter or a key works once for the file. */
export function newConstant(): Dictionary {
  const constant = create<Dictionary>();
  constant.entries = create<Vector>();
  constant.entries.values = allocate(WORD_BYTES);
  constant.size = 1;
  return constant;
}

/** A start of 0 stands for null. The text must stay where it is. A default yields to what the scanner finds. */
export function useConstant(field: Field, constant: Dictionary, start: usize, end: usize, isDefault: bool): void {
  setSpan(constant.entries.values, 0, start == 0 ? nullSpan() : span(start, end));
  constant.id = nextDictionaryId();
  field.seen = true;
  field.read = isDefault ? readWithDefault : readConstant;
  field.source = changetype<usize>(constant);
}

/** The scanner fills the field again. */
export function useScanner(field: Field): void {
  field.read = null;
}

function readWithDefault(field: Field, batch: Batch): Vector {
  const constant = spanAt(changetype<Dictionary>(field.source).entries.values, 0);
  const vector = newVector(Type.Text, batch.rows);
  let anyFound = false;
  for (let row = 0; row < batch.rows; row++) {
    const found = spanAt(field.values, rootRowOf(batch, row));
    setSpan(vector.values, row, isNullText(found) ? constant : found);
    anyFound = anyFound || !isNullText(found);
  }
  return anyFound ? vector : readConstant(field, batch);
}

function readConstant(field: Field, batch: Batch): Vector {
  const vector = vectorOf(Type.Text, scratchArray(batch.rows, POSITION_BYTES));
  memory.fill(vector.values, 0, <usize>batch.rows * POSITION_BYTES);
  vector.dictionary = changetype<Dictionary>(field.source);
  return vector;
}
