export * from './module/authoring.js';
export { JobError } from './driver/job-error.js';
export { defineJob } from './module/job.js';
export { aggregate, run } from './api/run.js';
export { sql } from './api/sql.js';
export { watch } from './api/watch.js';

// Every type that a public signature names.
export type {
  AggregateResult,
  CommonOptions,
  DiscardedAttempt,
  ProgressEvent,
  Report,
  RunArguments,
  RunOptions,
  RunResult,
} from './api/run.js';
export type { SqlOptions, SqlResult, SqlRow } from './api/sql.js';
export type { WatchBatch, WatchOptions, WatchResult } from './api/watch.js';
export type { Bill, DataCharges, Usage } from './aws/cost.js';
export type { Attempt, AttemptCounts, AttemptStatus, Progress, Settings } from './driver/types.js';
export type { Failure, FailureKind } from './errors.js';
export type { DateOrder, DecimalSeparator, Format, ReadOptions } from './input/options.js';
export type { AnyAccumulator } from './module/accumulators/accumulator.js';
export type { BuiltinAccumulator } from './module/accumulators/builtin.js';
export type { Bucket } from './module/accumulators/histogram.js';
export type { LawOptions } from './module/accumulators/laws.js';
export type { Amounts } from './module/accumulators/map-counter.js';
export type { Percentiles } from './module/accumulators/percentiles.js';
export type { Member } from './module/accumulators/set.js';
export type { ShapedShortForm, ShortForm } from './module/accumulators/short-form.js';
export type { AccumulatorOptions, Context, Naming, RangeOptions } from './module/context.js';
export type { Dataset, PairKey, PairValue, SaveOptions, Comparable } from './module/dataset.js';
export type { TaskMetrics } from './module/driver/task-metrics.js';
export type { Definition, Job } from './module/job.js';
export type { TaskInfo } from './module/plan.js';
export type { Accumulators, Action, Row, SavedText, Values } from './module/values.js';
export type { Metrics, Sample } from './protocol/delta.js';
export type { AggregateOptions } from './query/parse/types.js';
export type { Skipped } from './storage/listing/skipped.js';
export type { WatchSettings } from './watch/types.js';
