// What a join and UNNEST share: each input row is paired with its candidates, a batch of pairs at a time and in input
// order. An outer expansion adds an empty candidate after each row's own, which is kept if none of those was.
import { Batch, childBatch, selectRows } from '../core/batch';
import { scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { setTruth, TRUE, truthAt, truthOf } from '../core/vector';
import { evaluate, Expression, use } from '../expr/expression';
import { appendStep, Pipeline, Step } from './pipeline';

const PAIRS_PER_BATCH = 4096;
/** Each round's vectors are set to null first, so a few rows start with short ones. */
const FIRST_PAIRS_PER_ROW = 2;
export const NO_CANDIDATE: usize = 0;

@unmanaged
export class Expansion extends Step {
  /** Evaluates what the candidates of the input's rows follow from. */
  prepare: (step: Expansion) => void;
  /** A cursor at the row's first candidate. */
  firstCandidate: (step: Expansion, row: i32) => usize;
  /** Sets the values of one pair, and returns the cursor's next place. */
  pair: (step: Expansion, cursor: usize, index: i32) => usize;
  /** Makes the vectors of the next batch, all null. */
  beginPairs: (step: Expansion, pairs: i32) => void;
  /** Gives the vectors to their slots. */
  providePairs: (step: Expansion, batch: Batch) => void;

  condition: Expression | null;
  isOuter: bool;
  /** A row keeps only its first pair. */
  firstOnly: bool;

  input: Batch;
  row: i32;
  cursor: usize;
  /** The last row of which a pair was kept. */
  keptRow: i32;
  /** The most pairs that the next batch may have. */
  capacity: i32;
}

export function addExpansion(
  pipeline: Pipeline,
  step: Expansion,
  condition: Expression | null,
  isOuter: bool,
  firstOnly: bool,
): void {
  step.take = takeInput;
  step.produce = nextPairs;
  step.condition = condition !== null ? use(condition) : null;
  step.isOuter = isOuter;
  step.firstOnly = firstOnly;
  appendStep(pipeline, step);
}

function takeInput(taker: Step, batch: Batch): Batch | null {
  const step = changetype<Expansion>(taker);
  step.input = batch;
  step.prepare(step);
  step.row = 0;
  step.cursor = step.firstCandidate(step, 0);
  step.keptRow = -1;
  step.capacity = min(batch.rows * FIRST_PAIRS_PER_ROW, PAIRS_PER_BATCH);
  return null;
}

function nextPairs(producer: Step): Batch | null {
  const step = changetype<Expansion>(producer);
  const rows = step.input.rows;
  if (step.row == rows) return null;
  const capacity = step.capacity;
  step.capacity = PAIRS_PER_BATCH;
  const parentRows = scratchArray(capacity, POSITION_BYTES);
  const areReal = scratchArray(capacity, 1);
  step.beginPairs(step, capacity);
  const condition = step.condition;
  // With no condition, a row's first candidate is sure to be kept.
  const stopsAtFirst = step.firstOnly && condition === null;
  let pairs = 0;
  while (pairs < capacity && step.row < rows) {
    const isReal = step.cursor != NO_CANDIDATE;
    setPosition(parentRows, pairs, step.row);
    setTruth(areReal, pairs, truthOf(isReal));
    if (isReal) step.cursor = step.pair(step, step.cursor, pairs);
    if (isReal || step.isOuter) pairs++;
    const needsEmpty = step.isOuter && condition !== null;
    if (isReal && !stopsAtFirst && (step.cursor != NO_CANDIDATE || needsEmpty)) continue;
    if (++step.row < rows) step.cursor = step.firstCandidate(step, step.row);
  }
  const batch = childBatch(step.input, parentRows, pairs);
  step.providePairs(step, batch);
  return condition !== null && pairs > 0 ? keepPairs(step, batch, areReal) : batch;
}

/** The condition sees only real candidates, so that it counts no value as invalid for an empty one. */
function keepPairs(step: Expansion, batch: Batch, areReal: usize): Batch {
  const real = selectRows(batch, areReal, TRUE);
  const truths = real.rows > 0 ? evaluate(step.condition!, real).values : 0;
  const areKept = scratchArray(batch.rows, 1);
  for (let index = 0, tested = 0; index < batch.rows; index++) {
    const row = <i32>positionAt(batch.parentRows, index);
    const isFirst = step.keptRow != row;
    const isReal = truthAt(areReal, index) == TRUE;
    const isKept = isReal ? truthAt(truths, tested++) == TRUE && (isFirst || !step.firstOnly) : isFirst;
    if (isKept) step.keptRow = row;
    setTruth(areKept, index, truthOf(isKept));
  }
  return selectRows(batch, areKept, TRUE);
}
