export * from './module/authoring.js';
export { JobError } from './driver/job-error.js';
export { defineJob } from './module/job.js';
export { aggregate, run } from './api/run.js';
export { watch } from './api/watch.js';

export type { Bucket } from './module/accumulators/histogram.js';
export type { ShapedShortForm, ShortForm } from './module/accumulators/short-form.js';
export type { FailureKind } from './errors.js';
export type { AggregateOptions } from './query/parse/types.js';
export type { ReadOptions } from './input/options.js';
export type { AggregateResult, ProgressEvent, RunOptions, RunResult } from './api/run.js';
export type { Context } from './module/context.js';
export type { Dataset, SaveOptions } from './module/dataset.js';
export type { Job } from './module/job.js';
export type { TaskInfo } from './module/plan.js';
export type { Action, Row, SavedText, Values } from './module/values.js';
export type { WatchBatch, WatchOptions, WatchResult } from './api/watch.js';
