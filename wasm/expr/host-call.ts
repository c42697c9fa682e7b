// Functions that need Unicode's tables, time zones or a library run in the host, once for each distinct argument.
import { Type } from '../core/abi';
import { Arena, copyTextTo, resetArena } from '../core/arena';
import { Batch } from '../core/batch';
import { callFunction } from '../core/host';
import { create, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt } from '../core/positions';
import { endOf, lengthOf, setSpan, Span, startOf } from '../core/span';
import { newVector, Vector } from '../core/vector';
import { hashText } from '../hash/hash';
import { clearHashTable, HashTable, insertEntry, keyOf, newHashTable } from '../hash/hash-table';
import { findEntries } from '../hash/probe';
import { evaluateArgument, Expression } from './expression';

/** Past this the memo starts again, so that memory does not follow the input's size. */
const MAX_MEMO_BYTES: u64 = 16 << 20;

/** An entry holds its answer's span where a group has its count. */
@unmanaged
class Memo {
  table: HashTable;
  serial: u32;
}

/** The argument is a tuple, and the option the host's number for the function. Gives text. */
export function hostCall(expression: Expression, batch: Batch): Vector {
  const tuples = evaluateArgument(expression, 0, batch).values;
  const entries = scratchArray(batch.rows, POSITION_BYTES);
  const table = memoOf(expression, batch);
  findEntries(table, tuples, batch.rows, entries, 0);
  const result = newVector(Type.Text, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    setSpan(result.values, row, answerIn(table, positionAt(entries, row), expression.option));
  }
  return result;
}

/** For a function that leaves only its hard cases to the host. The expression's state becomes the memo. */
export function callHostOnce(expression: Expression, batch: Batch, id: i32, text: Span): Span {
  const table = memoOf(expression, batch);
  return answerIn(
    table,
    insertEntry(table, hashText(startOf(text), lengthOf(text)), startOf(text), lengthOf(text)),
    id,
  );
}

function memoOf(expression: Expression, batch: Batch): HashTable {
  if (expression.state == 0) {
    expression.state = changetype<usize>(create<Memo>());
    changetype<Memo>(expression.state).table = newHashTable(create<Arena>(), 0);
  }
  const memo = changetype<Memo>(expression.state);
  // Vectors of this batch may point into it, so it is emptied only when the next begins.
  if (memo.serial != batch.root.serial && memo.table.arena.usedBytes > MAX_MEMO_BYTES) {
    clearHashTable(memo.table);
    resetArena(memo.table.arena);
  }
  memo.serial = batch.root.serial;
  return memo.table;
}

// @inline
function answerIn(table: HashTable, entry: usize, id: i32): Span {
  if (load<u64>(entry) == 0) {
    const key = keyOf(entry);
    store<u64>(entry, copyTextTo(table.arena, load<u64>(callFunction(id, startOf(key), endOf(key)))));
  }
  return load<u64>(entry);
}
