// What a journal says. docs/guarantees.md describes the records and their frames.
import type { DataCharges } from '../../aws/cost.js';
import type { Failure } from '../../errors.js';
import type { Metrics, Notes } from '../../protocol/delta.js';
import type { Corrections } from '../../protocol/evidence.js';
import type { SourceSpec } from '../../protocol/job.js';
import type { Snapshot } from '../../protocol/merger.js';
import type { Work } from '../../protocol/task.js';
import type { RequestCounts } from '../../storage/types.js';
import type { Attempt, JobSummary, PlanSummary, Progress, Settings } from '../types.js';

/** What an attempt's end, or the decision about a held one, adds to its start. */
export type AttemptEnding = Pick<
  Attempt,
  'status' | 'endedAt' | 'metrics' | 'deltaBytes' | 'gigabyteSeconds' | 'updates' | 'samples' | 'failure'
>;

export interface Committed {
  partitions: number;
  metrics: Metrics;
  deltaBytes: number;
}

/** Always the first, and small, so that jobs can be listed without reading further. */
export interface JobRecord extends Pick<JobSummary, 'id' | 'title' | 'kind' | 'on' | 'startedAt'> {
  type: 'job';
}

/** Its attachment holds the pinned files and the partitions. */
export interface PlanRecord {
  type: 'plan';
  work: Work;
  sources: SourceSpec[];
  seed: number;
  workFolder: string;
  /** The paths of the job's own files, below its local folder and its work folder. */
  files: string[];
  details?: unknown;
}

/** A driver has started or resumed the job. Attempts that were still open belong to a driver that is gone. */
export interface RunRecord {
  type: 'run';
  at: number;
  settings: Settings;
  plan: PlanSummary;
  /** What it took over from earlier runs. */
  committed: Committed;
  /** Set where the job starts over with them. The commits and splits before it count no more. */
  corrections?: Corrections;
}

export interface StartRecord extends Pick<
  Attempt,
  'serial' | 'stage' | 'partition' | 'attempt' | 'input' | 'startedAt'
> {
  type: 'start';
  /** The serial of the straggler that it races. */
  beside?: number;
  /** What S3 charges for the data that it is to read. */
  charges?: DataCharges;
}

/** For a committed partition, the attachment is its delta, or the header of a stored one. */
export interface FinishRecord {
  type: 'finish';
  serial: number;
  ending: AttemptEnding;
  commit?: { partition: string; chainEnd: number; location?: string };
}

/** The attachment holds the halves. */
export interface SplitRecord {
  type: 'split';
  partition: string;
}

export interface SnapshotRecord {
  type: 'snapshot';
  snapshot: Snapshot;
  notes: Notes;
}

export interface ProgressRecord {
  type: 'progress';
  at: number;
  progress: Progress;
  /** The drivers' own S3 requests, over all runs. */
  requests: RequestCounts;
  /** Set on the last record of a run. */
  end?: { status: 'done' | 'failed' | 'interrupted'; failure?: Failure };
}

export type JournalRecord =
  JobRecord | PlanRecord | RunRecord | StartRecord | FinishRecord | SplitRecord | SnapshotRecord | ProgressRecord;

/** Takes each record whole before it returns, or throws. */
export interface Journal {
  append(record: JournalRecord, attachment?: Uint8Array): void;
}
