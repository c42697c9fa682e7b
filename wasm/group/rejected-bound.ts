// Turns most rows away from a top-k by one comparison of numbers, before their sort keys are made. A value that has come
// after the cutoff always will, and so will every value beyond it.
import { SortOption, Type } from '../core/abi';
import { Batch, selectRows } from '../core/batch';
import { isUnboxed } from '../core/decimal-words';
import { scratchArray } from '../core/memory';
import { FALSE, NULL_WORD, orderedBits, setTruth, TRUE, truthAt, truthOf, Vector, wordAt } from '../core/vector';
import { evaluateArgument, Expression } from '../expr/expression';

/** No rank is as late. */
const NO_BOUND = i64.MAX_VALUE;
/** The rank of a null or a boxed value, which is left to its sort key. */
const UNRANKED = i64.MIN_VALUE;

@unmanaged
export class RejectedBound {
  /** The earliest rank that was turned away, among values of this type and scale. */
  rank: i64;
  type: Type;
  scale: i32;
}

export function forgetBound(bound: RejectedBound): void {
  bound.rank = NO_BOUND;
}

function hasRanks(values: Vector): bool {
  return values.type != Type.Text && values.type != Type.Boolean;
}

/** The later a value sorts, the greater. `flip` is all ones for a descending order. */
// @inline
function rankOf(word: i64, isDouble: bool, flip: i64): i64 {
  if (isDouble) return word == NULL_WORD ? UNRANKED : orderedBits(word) ^ flip;
  return select<i64>(word ^ flip, UNRANKED, isUnboxed(word));
}

function flipOf(sortKey: Expression): i64 {
  return sortKey.option & SortOption.Descending ? -1 : 0;
}

/** The rows that are not known to come after the cutoff. */
export function beforeBound(bound: RejectedBound, sortKey: Expression, batch: Batch): Batch {
  if (bound.rank == NO_BOUND) return batch;
  const values = evaluateArgument(sortKey, 0, batch);
  if (values.type != bound.type || values.scale != bound.scale) return batch;
  const truths = scratchArray(batch.rows, 1);
  markEarlier(values.values, batch.rows, values.type == Type.Double, flipOf(sortKey), bound.rank, truths);
  return selectRows(batch, truths, TRUE);
}

function markEarlier(words: usize, rows: i32, isDouble: bool, flip: i64, rank: i64, truths: usize): void {
  for (let row = 0; row < rows; row++)
    setTruth(truths, row, truthOf(rankOf(wordAt(words, row), isDouble, flip) < rank));
}

/** `kept` is FALSE for each row whose key came after the cutoff. */
export function tightenBound(bound: RejectedBound, sortKey: Expression, batch: Batch, kept: usize): void {
  const values = evaluateArgument(sortKey, 0, batch);
  if (!hasRanks(values)) return;
  if (values.type != bound.type || values.scale != bound.scale) forgetBound(bound);
  bound.type = values.type;
  bound.scale = values.scale;
  const flip = flipOf(sortKey);
  for (let row = 0; row < batch.rows; row++) {
    const rank = rankOf(wordAt(values.values, row), values.type == Type.Double, flip);
    if (truthAt(kept, row) == FALSE && rank != UNRANKED) bound.rank = min(bound.rank, rank);
  }
}
