// The step that joins each row with the stored rows that have its key: the probe side of a hash join.
import { Type } from '../core/abi';
import { Batch } from '../core/batch';
import { isUnboxed } from '../core/decimal-words';
import { create, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt } from '../core/positions';
import { setSpan } from '../core/span';
import { NULL_WORD, nullVector, Vector, wordAt } from '../core/vector';
import { evaluate, Expression, provide, use } from '../expr/expression';
import { addExpansion, Expansion } from './expansion';
import { Pipeline } from './pipeline';
import { findRowsOfNumbers, findRowsOfTexts, nextRowWithKey, RowIndex, valuesOf } from './row-index';

@unmanaged
class Lookup extends Expansion {
  table: RowIndex;
  key: Expression;
  /** If the key is the text of one number: that number. */
  number: Expression | null;
  slot: Expression;
  /** For the input batch. */
  firstRows: usize;
  values: Vector;
}

/** The slot gets each stored row's tuple, or null where an outer join found none. */
export function addLookup(
  pipeline: Pipeline,
  table: RowIndex,
  key: Expression,
  number: Expression | null,
  slot: Expression,
  condition: Expression | null,
  isOuter: bool,
  firstOnly: bool,
): void {
  const step = create<Lookup>();
  step.table = table;
  step.key = use(key);
  step.number = number !== null ? use(number) : null;
  step.slot = slot;
  step.prepare = findRows;
  step.firstCandidate = firstRowWithKey;
  step.pair = pairWithRow;
  step.beginPairs = beginTuples;
  step.providePairs = provideTuples;
  addExpansion(pipeline, step, condition, isOuter, firstOnly);
}

/** A key with a null finds nothing, since no stored row has one. */
function findRows(expansion: Expansion): void {
  const step = changetype<Lookup>(expansion);
  const rows = step.input.rows;
  step.firstRows = scratchArray(rows, POSITION_BYTES);
  const numbers = step.table.isDense && step.number !== null ? evaluate(step.number!, step.input) : null;
  if (numbers !== null && areWholeWords(numbers, rows))
    findRowsOfNumbers(step.table, numbers.values, rows, step.firstRows);
  else findRowsOfTexts(step.table, evaluate(step.key, step.input).values, rows, step.firstRows);
}

function areWholeWords(numbers: Vector, rows: i32): bool {
  if (numbers.type != Type.Decimal || numbers.scale != 0) return false;
  for (let row = 0; row < rows; row++) {
    if (!isUnboxed(wordAt(numbers.values, row)) && wordAt(numbers.values, row) != NULL_WORD) return false;
  }
  return true;
}

function firstRowWithKey(expansion: Expansion, row: i32): usize {
  return positionAt(changetype<Lookup>(expansion).firstRows, row);
}

function pairWithRow(expansion: Expansion, cursor: usize, index: i32): usize {
  const step = changetype<Lookup>(expansion);
  setSpan(step.values.values, index, valuesOf(step.table, cursor));
  return nextRowWithKey(step.table, cursor);
}

function beginTuples(expansion: Expansion, pairs: i32): void {
  changetype<Lookup>(expansion).values = nullVector(Type.Text, pairs);
}

function provideTuples(expansion: Expansion, batch: Batch): void {
  const step = changetype<Lookup>(expansion);
  provide(batch, step.slot, step.values);
}
