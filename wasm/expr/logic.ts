// Three-valued logic and conditionals. Each later argument is evaluated only for the rows that are still undecided.
import { Type } from '../core/abi';
import { Batch, rowsIn, selectRows } from '../core/batch';
import { splat, VECTOR_BYTES } from '../core/bytes';
import { withScale } from '../core/decimal-words';
import { positionAt } from '../core/positions';
import {
  FALSE,
  newVector,
  nullsOf,
  nullVector,
  scatter,
  setTruth,
  TRUE,
  truthAt,
  Vector,
  vectorOf,
  WORD_BYTES,
} from '../core/vector';
import { evaluateArgument, Expression } from './expression';

export function and(expression: Expression, batch: Batch): Vector {
  return junction(expression, batch, FALSE);
}

export function or(expression: Expression, batch: Batch): Vector {
  return junction(expression, batch, TRUE);
}

function junction(expression: Expression, batch: Batch, deciding: u32): Vector {
  const result = newVector(Type.Boolean, batch.rows);
  const truths = result.values;
  memory.copy(truths, evaluateArgument(expression, 0, batch).values, batch.rows);
  for (let index = 1; index < expression.argumentCount; index++) {
    const open = selectRows(batch, truths, deciding, true);
    if (open.rows == 0) break;
    const more = evaluateArgument(expression, index, open).values;
    for (let row = 0; row < open.rows; row++) {
      const at = open === batch ? row : <i32>positionAt(open.parentRows, row);
      const before = truthAt(truths, at);
      setTruth(truths, at, deciding == FALSE ? min(before, truthAt(more, row)) : max(before, truthAt(more, row)));
    }
  }
  return result;
}

export function not(expression: Expression, batch: Batch): Vector {
  const source = evaluateArgument(expression, 0, batch).values;
  const result = newVector(Type.Boolean, batch.rows);
  for (let at: usize = 0; at < <usize>batch.rows; at += VECTOR_BYTES) {
    v128.store(result.values + at, i8x16.sub(splat(TRUE), v128.load(source + at)));
  }
  return result;
}

export function isNull(expression: Expression, batch: Batch): Vector {
  return vectorOf(Type.Boolean, nullsOf(evaluateArgument(expression, 0, batch), batch.rows));
}

/** CASE: pairs of a condition and a value, then the value for the other rows, if that is not null. */
export function choose(expression: Expression, batch: Batch): Vector {
  let result = nullVector(expression.type, batch.rows);
  let open = batch;
  for (let index = 0; index < expression.argumentCount && open.rows > 0; index += 2) {
    if (index + 1 == expression.argumentCount)
      return fill(result, batch, open, evaluateArgument(expression, index, open));
    const truths = evaluateArgument(expression, index, open).values;
    const chosen = selectRows(open, truths, TRUE);
    if (chosen.rows > 0) result = fill(result, batch, chosen, evaluateArgument(expression, index + 1, chosen));
    if (index + 2 < expression.argumentCount) open = selectRows(open, truths, TRUE, true);
  }
  return result;
}

export function coalesce(expression: Expression, batch: Batch): Vector {
  let result = nullVector(expression.type, batch.rows);
  for (let index = 0, open = batch; index < expression.argumentCount && open.rows > 0; index++) {
    const values = evaluateArgument(expression, index, open);
    result = fill(result, batch, open, values);
    open = selectRows(open, nullsOf(values, open.rows), TRUE);
  }
  return result;
}

/** Writes the values of some of a batch's rows into a vector of the caller's own, which may be replaced. */
function fill(result: Vector, batch: Batch, part: Batch, values: Vector): Vector {
  const scale = max(result.scale, values.scale);
  const target = withScale(result, batch.rows, scale);
  const source = withScale(values, part.rows, scale);
  if (part !== batch) scatter(target, source, rowsIn(part, batch), part.rows);
  else memory.copy(target.values, source.values, <usize>batch.rows * (source.type == Type.Boolean ? 1 : WORD_BYTES));
  return target;
}
