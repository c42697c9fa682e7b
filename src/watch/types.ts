import type { Bill } from '../aws/cost.js';
import type { Settings } from '../driver/types.js';
import type { ModuleWork } from '../module/work.js';
import type { Metrics, Notes } from '../protocol/delta.js';
import type { JobSpec, JobType } from '../protocol/job.js';
import type { QueryWork } from '../query/plan/work.js';

export interface WatchSettings extends Settings {
  /** Milliseconds from one poll for new input to the next. 5,000 by default. */
  interval?: number;
  /** Keeps the totals under this name, so that a later watch goes on from them. */
  name?: string;
  /** Takes what is new, then ends. */
  once?: boolean;
  /** Counts a last record that has no line end once its file has not changed for this many milliseconds. */
  settle?: number;
  /** Ends the watch, without an error. A batch that is under way is left for the next. */
  signal?: AbortSignal;
}

/** What is to be watched. */
export interface WatchTarget<Result> {
  spec: JobSpec<QueryWork | ModuleWork>;
  type: JobType<Result>;
  /** Absolute paths that are not input, even if the inputs name them. */
  outputs?: string[];
}

/** All that has been counted. */
export interface WatchStatus<Result> {
  /** The id that `fanfold show` and the web view know this run by. */
  job: string;
  batches: number;
  totals: Result;
  metrics: Metrics;
  bill?: Bill;
}

export interface Batch<Result> {
  /** Of its records alone. */
  result(): Promise<Result>;
  metrics: Metrics;
  notes: Notes;
  /** An earlier run counted it, and may or may not have delivered it. */
  replayed: boolean;
}

export interface WatchListener<Result> {
  /** Before the first poll, with what earlier runs counted. */
  onStart?(status: WatchStatus<Result>): void | Promise<void>;
  /** Once the batch is in the totals and, with a name, on the disk. The watch waits for it, and ends if it throws. */
  onBatch(batch: Batch<Result>, status: WatchStatus<Result>): void | Promise<void>;
  onWarning(warning: string): void;
}
