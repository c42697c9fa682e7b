import type { Bill } from '../aws/cost.js';
import type { Failure } from '../errors.js';
import type { Metrics, Notes, Sample } from '../protocol/delta.js';
import type { Snapshot } from '../protocol/merger.js';
import type { Skipped } from '../storage/listing/skipped.js';

/** Where and how a job runs. None of it changes the answer. */
export interface Settings {
  /** Local threads by default. */
  on?: 'local' | 'lambda';
  /** The deployed stage that `on: 'lambda'` uses. */
  stage?: string;
  /** The most tasks at once. */
  concurrency?: number;
  /** Bytes of input in a partition. */
  partitionSize?: number;
  /** Dollars that a job may cost on AWS, over all its runs. It stops, resumably, rather than pass them. */
  maxCost?: number;
  /** Read public buckets without credentials. */
  noSignRequest?: boolean;
  /** Agree to pay for reading Requester Pays buckets. */
  requesterPays?: boolean;
}

export interface JobOptions extends Settings {
  /** Stops the job, resumably, with an `interrupted` error. */
  signal?: AbortSignal;
  /** An error thrown here fails the job. */
  onEvent?: (event: JobEvent) => void;
  /** Very often, before the job has started. The same object comes each time, changed. */
  onPrepare?: (preparation: Preparation) => void;
  /** For what is worth knowing while the job is still being prepared. Other warnings come with the outcome. */
  onEarlyWarning?: (warning: string) => void;
}

/** How far the listing or the upload of a job's inputs is. */
export type Preparation =
  { phase: 'list'; files: number; bytes: number } | { phase: 'upload'; bytesDone: number; bytesTotal: number };

export type JobEvent =
  /** Comes first, once the journal exists and before any task starts. */
  | { type: 'start'; job: string; plan: PlanSummary; resumed: boolean }
  /** An attempt has ended, or one that was held has been decided. */
  | { type: 'attempt'; job: string; attempt: Attempt }
  /** Several times a second, and once at the end. `snapshot` holds the latest values, if any were taken yet. */
  | { type: 'progress'; job: string; progress: Progress; snapshot?: Snapshot };

export interface PlanSummary {
  on: 'local' | 'lambda';
  files: number;
  bytes: number;
  partitions: number;
  /** The size that partitions were cut to. */
  partitionBytes: number;
  concurrency: number;
  /** On Lambda: the function's memory. */
  memoryMegabytes?: number;
  /** The modelled time and cost, on Lambda and for local threads that AWS bills for reading S3. */
  estimate?: { seconds: number; bill: Bill };
  /** What the user should know before it runs. */
  warnings?: string[];
  skipped?: Skipped;
}

export type AttemptStatus =
  | 'running'
  /** Done, from a guessed first record; waiting for the partition before it to confirm the guess. */
  | 'held'
  | 'committed'
  /** Done, but dropped: another attempt at its partition came first. */
  | 'duplicate'
  /** Dropped because its guessed first record was, or may have been, wrong. It runs again from the true one. */
  | 'misaligned'
  | 'failed'
  /** Turned away by the service. */
  | 'throttled'
  /** Ran out of time or memory, and its partition was cut in two. */
  | 'split'
  /** Still running or held when the job ended, was stopped or died. */
  | 'cancelled';

export interface Attempt {
  /** Counts the job's attempts from 0, in order of start. */
  serial: number;
  /** `reduce` tasks merge hash shards once every partition is committed. */
  stage: 'scan' | 'reduce';
  partition: string;
  attempt: number;
  /** What it read, such as `sales.csv 0-1048576` or `a.log and 12 more files`. */
  input: string;
  status: AttemptStatus;
  /** A second attempt, started beside a straggler. */
  speculative?: boolean;
  /** So slow that a second attempt was started beside it. */
  straggler?: boolean;
  /** Milliseconds since the epoch, by the driver's clock. */
  startedAt: number;
  endedAt?: number;
  metrics?: Metrics;
  deltaBytes?: number;
  gigabyteSeconds?: number;
  /** What it added to each named accumulator. It counts only if the attempt is committed. */
  updates?: Record<string, string>;
  samples?: Sample[];
  /** `failure.log` says where its log is. */
  failure?: Failure;
}

/** How many attempts there were, and how many ended in each way. */
export type AttemptCounts = Record<'total' | Exclude<AttemptStatus, 'running' | 'held'>, number>;

export interface Progress {
  /** `merge`: every partition is committed. */
  phase: 'scan' | 'merge';
  /** Committed bytes, plus what running tasks have reported. Both are 0 for a job that reads no files. */
  bytesDone: number;
  bytesTotal: number;
  partitionsDone: number;
  partitionsTotal: number;
  running: number;
  /** Time spent running, over all the job's runs. */
  elapsedMilliseconds: number;
  /** The mean over this run. */
  bytesPerSecond: number;
  /** Committed work only. */
  metrics: Metrics;
  deltaBytes: number;
  attempts: AttemptCounts;
  /** On AWS: everything so far, failed attempts included. */
  bill?: Bill;
  /** For a watch: the batches folded in so far. */
  batches?: number;
}

export interface Outcome<Result> {
  id: string;
  result: Result;
  plan: PlanSummary;
  /** Committed work only. */
  metrics: Metrics;
  /** Samples and notices of committed work, in input order. */
  notes: Notes;
  attempts: AttemptCounts;
  deltaBytes: number;
  /** What attempts that were not committed had done: their sum, and the first of them with their `updates`. */
  discarded: { metrics: Metrics; attempts: Attempt[] };
  elapsedMilliseconds: number;
  /** On Lambda, and for local threads that AWS bills for reading S3. */
  bill?: Bill;
}

/** `died`: its driver exited without journalling an end. A watch that was stopped is `done`. */
export type JobStatus = 'running' | 'done' | 'failed' | 'interrupted' | 'died';

export interface JobSummary {
  id: string;
  title: string;
  /** The kind of its work, such as `query` or `module`; or `watch`. */
  kind: string;
  on: 'local' | 'lambda';
  status: JobStatus;
  /** Whether `resume` could take it further. */
  resumable: boolean;
  /** Milliseconds since the epoch. */
  startedAt: number;
  updatedAt: number;
  progress: Progress;
  failure?: Failure;
}

export interface JobView extends JobSummary {
  plan: PlanSummary;
  /** What the job's spec asked the journal to keep. */
  details?: unknown;
  /** The latest values; the result's first rows once the job is done. */
  snapshot?: Snapshot;
  /** Samples and notices of committed work so far. */
  notes: Notes;
  /** The attempts that changed after the revision asked for, by serial. */
  attempts: Attempt[];
  /** `attempts` is the whole list: forget any others. */
  complete: boolean;
  /** Ask with this next time, to get only the attempts that have changed since. */
  revision: number;
}
