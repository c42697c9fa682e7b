import type { JobSummary } from '../driver/types.js';
import { recordsOf } from '../format/output.js';

/** A job as `jobs` and `show` give it in JSON. Names that `run` also prints mean the same here. */
export function jobFacts({ id, title, kind, on, status, resumable, startedAt, progress, failure }: JobSummary): object {
  return {
    job: id,
    title,
    kind,
    on,
    status,
    resumable,
    startedAt: new Date(startedAt).toISOString(),
    milliseconds: Math.round(progress.elapsedMilliseconds),
    bytes: { done: progress.bytesDone, total: progress.bytesTotal },
    partitions: { done: progress.partitionsDone, total: progress.partitionsTotal },
    attempts: progress.attempts,
    records: recordsOf(progress.metrics),
    bill: progress.bill,
    failure,
  };
}
