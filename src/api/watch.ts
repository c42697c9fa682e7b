// `watch` as the package exports it. The rest of the folder is loaded on the first call.
import type { Bill } from '../aws/cost.js';
import { FanfoldError } from '../errors.js';
import type { ReadOptions } from '../input/options.js';
import { isJob, type Job } from '../module/job.js';
import { checkArgumentCount, checkInputs } from '../module/options.js';
import { rowsOf } from '../module/rows.js';
import type { Row, Values } from '../module/values.js';
import type { AggregateOptions } from '../query/parse/types.js';
import type { WatchStatus, WatchTarget, WatchSettings } from '../watch/types.js';
import { checkOptions, emitWarning, recordsOf, SETTING_NAMES, warningsOf, type Report } from './run.js';

const OPTION_NAMES = [...SETTING_NAMES, 'interval', 'name', 'once', 'settle', 'onBatch'];

export interface WatchBatch<Shape> extends Pick<Report, 'records' | 'samples'> {
  /** Counts from 1, over all the runs of a named watch. */
  number: number;
  /** Of this batch's records alone, as `records` and `samples` are. */
  values: Shape;
  /** Of every batch up to and including this one. */
  totals: Shape;
  /** An earlier run ended before its callback for this batch was known to have returned. The values are the same. */
  replayed: boolean;
}

export interface WatchOptions<Shape> extends WatchSettings {
  /** For each batch, in order. The watch waits for it, and ends with its error if it throws. */
  onBatch?: (batch: WatchBatch<Shape>) => unknown;
  /** By default each warning goes to `process.emitWarning`. */
  onWarning?: (warning: string) => void;
}

export interface WatchResult<Shape> extends Pick<Report, 'job' | 'records'> {
  batches: number;
  totals: Shape;
  /** On Lambda: what this run has cost. */
  bill?: Bill;
}

/** Keeps a job's values up to date over files that keep arriving. Resolves once it is stopped. */
export function watch<Params, Returned>(
  job: Job<Params, Returned>,
  options?: WatchOptions<Values<NoInfer<Returned>>> & { params?: NoInfer<Params> },
): Promise<WatchResult<Values<Returned>>>;
/** `fanfold watch` as a function. Resolves once it is stopped. */
export function watch(
  input: string | readonly string[],
  query?: AggregateOptions,
  options?: WatchOptions<Row[]> & { read?: ReadOptions },
): Promise<WatchResult<Row[]>>;
export async function watch(subject: unknown, second: object = {}, third: object = {}): Promise<WatchResult<unknown>> {
  if (isJob(subject)) {
    checkArgumentCount('watch() of a job', arguments, 2);
    checkOptions('watch', second, ['params', ...OPTION_NAMES]);
    const { openJob } = await import('../module/driver/open-job.js');
    const opened = await openJob(subject, (second as { params?: unknown }).params, { watch: true });
    return follow(opened, second, {
      added: (result) => result.addedValues(),
      total: (result) => result.values,
      doubts: (result) => result.warnings,
    });
  }
  checkArgumentCount('watch()', arguments, 3);
  checkOptions('watch', third, ['read', ...OPTION_NAMES]);
  const [{ QUERY_JOB, querySpec }, { toQuery }] = await Promise.all([
    import('../query/job.js'),
    import('../query/parse/query.js'),
  ]);
  const query = toQuery(second);
  const spec = querySpec({
    inputs: checkInputs('watch', subject),
    read: (third as { read?: object }).read ?? {},
    query,
  });
  return follow({ spec, type: QUERY_JOB }, third, { added: rowsOf, total: rowsOf });
}

/** How a merger's result is given to the caller. */
interface Reading<Result> {
  added(result: Result): unknown;
  total(result: Result): unknown;
  doubts?(result: Result): string[];
}

async function follow<Result>(
  target: WatchTarget<Result>,
  options: WatchOptions<unknown>,
  { added, total, doubts }: Reading<Result>,
): Promise<WatchResult<unknown>> {
  const { onBatch, onWarning = emitWarning } = options;
  if (onBatch !== undefined && typeof onBatch !== 'function')
    throw new FanfoldError('usage', 'onBatch is not a function');
  const { startWatch } = await import('../watch/start.js');
  const status: WatchStatus<Result> = await startWatch(target, options, {
    onWarning,
    async onBatch({ result, metrics, notes, replayed }, { batches, totals }) {
      for (const warning of warningsOf(metrics, notes)) onWarning(warning);
      if (batches === 1) for (const warning of doubts?.(totals) ?? []) onWarning(warning);
      await onBatch?.({
        number: batches,
        values: added(await result()),
        totals: total(totals),
        records: recordsOf(metrics),
        samples: notes.samples ?? [],
        replayed,
      });
    },
  });
  const { job, batches, totals, metrics, bill } = status;
  return { job, batches, totals: total(totals), records: recordsOf(metrics), bill };
}
