// A pipeline pushes batches through its steps into a grouping or a row set.
//
// A step that can have more output than input keeps its input, and gives its output a batch at a time. Between those
// batches the pipeline may stop, so that the host can spill, and go on afterwards.
import { Status } from '../core/abi';
import { Batch } from '../core/batch';
import { create, rewindScratch, scratchPosition } from '../core/memory';
import { Grouping, groupingBytes, groupRows } from '../group/grouping';
import { addRows, RowSet, rowSetBytes } from '../group/rows';

@unmanaged
export class Step {
  next: Step | null;
  /** Returns the batch for the next step, or null for none. */
  take: (step: Step, batch: Batch) => Batch | null;
  /** If set, it is called after each `take` until it returns null. Each result may have up to MAX_ROWS rows. */
  produce: ((step: Step) => Batch | null) | null;
  /** While it is producing: the step before it that also is, and where its output starts in scratch memory. */
  outer: Step | null;
  scratchStart: usize;
}

@unmanaged
export class Pipeline {
  first: Step | null;
  last: Step | null;
  /** The last step that has output left. */
  producing: Step | null;
  /** One of these takes what the steps give. */
  grouping: Grouping | null;
  rows: RowSet | null;
  budgetBytes: u64;
}

export function addPipeline(grouping: Grouping | null, rows: RowSet | null): Pipeline {
  const pipeline = create<Pipeline>();
  pipeline.grouping = grouping;
  pipeline.rows = rows;
  pipeline.budgetBytes = u64.MAX_VALUE;
  return pipeline;
}

export function appendStep(pipeline: Pipeline, step: Step): void {
  if (pipeline.last === null) pipeline.first = step;
  else pipeline.last!.next = step;
  pipeline.last = step;
}

export function setBudget(pipeline: Pipeline, bytes: f64): void {
  pipeline.budgetBytes = <u64>bytes;
}

/** What its grouping or row set holds. */
export function heldBytes(pipeline: Pipeline): f64 {
  const grouping = pipeline.grouping;
  return <f64>(grouping !== null ? groupingBytes(grouping) : rowSetBytes(pipeline.rows!));
}

/** After `Full`, the host spills and calls `resume`. */
export function runBatch(pipeline: Pipeline, batch: Batch): Status {
  push(pipeline, pipeline.first, batch);
  return resume(pipeline);
}

export function resume(pipeline: Pipeline): Status {
  while (<u64>heldBytes(pipeline) <= pipeline.budgetBytes) {
    const step = pipeline.producing;
    if (step === null) return Status.Done;
    rewindScratch(step.scratchStart);
    const batch = step.produce!(step);
    if (batch !== null) push(pipeline, step.next, batch);
    else pipeline.producing = step.outer;
  }
  return Status.Full;
}

function push(pipeline: Pipeline, from: Step | null, input: Batch): void {
  let batch = input;
  for (let step = from; step !== null && batch.rows > 0; step = step!.next) {
    const output = step.take(step, batch);
    if (step.produce !== null) {
      step.outer = pipeline.producing;
      step.scratchStart = scratchPosition();
      pipeline.producing = step;
    }
    if (output === null) return;
    batch = output;
  }
  if (batch.rows == 0) return;
  const grouping = pipeline.grouping;
  if (grouping !== null) groupRows(grouping, batch);
  else addRows(pipeline.rows!, batch);
}
