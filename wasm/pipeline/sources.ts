// What feeds a pipeline: a scanner, finished groups, or the rows of an earlier result.
import { SHARD_COUNT, Status } from '../core/abi';
import { Batch, beginBatch } from '../core/batch';
import { setSpan } from '../core/span';
import { newVector, setWord } from '../core/vector';
import { beginReading, hasMore, readPosition, readText } from '../delta/stream';
import { evaluate, Expression, provide } from '../expr/expression';
import { Grouping } from '../group/grouping';
import { firstChunk, firstEntry, nextEntry } from '../hash/hash-table';
import { scan } from '../scan/scanner';
import { Pipeline, resume, runBatch } from './pipeline';

const BATCH_ROWS = 1024;

/** Scans all that is on offer, so that JavaScript is crossed once for the whole buffer. Called again after `Full`. */
export function runScanner(pipeline: Pipeline): Status {
  let status = resume(pipeline);
  while (status == Status.Done) {
    const batch = scan();
    if (batch === null) break;
    status = runBatch(pipeline, batch);
  }
  return status;
}

/** `entrySlot` gets the entries, for the functions of group/results.ts. The pipeline must have no budget. */
export function runGroups(pipeline: Pipeline, grouping: Grouping, entrySlot: Expression): void {
  const table = grouping.table;
  let batch = beginSlotBatch(entrySlot);
  let entries = evaluate(entrySlot, batch).values;
  for (let shard = 0; shard < SHARD_COUNT; shard++) {
    for (let chunk = firstChunk(table, shard); chunk !== null; chunk = chunk!.next) {
      for (let entry = firstEntry(table, chunk); entry < chunk.used; entry = nextEntry(table, entry)) {
        setWord(entries, batch.rows++, entry);
        if (batch.rows < BATCH_ROWS) continue;
        runBatch(pipeline, batch);
        batch = beginSlotBatch(entrySlot);
        entries = evaluate(entrySlot, batch).values;
      }
    }
  }
  runBatch(pipeline, batch);
}

/**
 * Runs whole encoded rows, whose values `rowSlot` gets as tuples. Returns how far it got: if that is short of the end
 * or `resume` says so, the pipeline is full.
 */
export function runEncodedRows(pipeline: Pipeline, start: usize, end: usize, rowSlot: Expression): usize {
  let next = start;
  while (next < end && resume(pipeline) == Status.Done) {
    const batch = beginSlotBatch(rowSlot);
    const tuples = evaluate(rowSlot, batch).values;
    beginReading(next, end);
    while (batch.rows < BATCH_ROWS && hasMore()) {
      readText();
      setSpan(tuples, batch.rows++, readText());
    }
    next = readPosition();
    runBatch(pipeline, batch);
  }
  return next;
}

/** An empty batch, with room for the slot's values. */
function beginSlotBatch(slot: Expression): Batch {
  const batch = beginBatch(0);
  provide(batch, slot, newVector(slot.type, BATCH_ROWS));
  return batch;
}
