// The package's ways to start a job. The driver and the bundler are loaded on the first call.
import type { Bill } from '../aws/cost.js';
import type { Attempt, JobEvent, JobOptions, Outcome, Progress, Settings } from '../driver/types.js';
import { FanfoldError } from '../errors.js';
import { describeAncillary } from '../format/skipped.js';
import type { ReadOptions } from '../input/options.js';
import type { ModuleMerger } from '../module/driver/merger.js';
import type { TaskMetrics } from '../module/driver/task-metrics.js';
import type { Job } from '../module/job.js';
import { checkArgumentCount, checkInputs, checkOptionNames, checkOptionTypes } from '../module/options.js';
import { rowsInSteps, rowsOf } from '../module/rows.js';
import type { Accumulators, Row, Values } from '../module/values.js';
import type { Metrics, Notes, Sample } from '../protocol/delta.js';
import type { AggregateOptions } from '../query/parse/types.js';
import { runStepsYielding } from '../steps.js';
import type { Skipped } from '../storage/listing/skipped.js';

/** @internal The options that every way to start a job takes. */
export const SETTING_NAMES = [
  'on',
  'stage',
  'concurrency',
  'partitionSize',
  'maxCost',
  'noSignRequest',
  'requesterPays',
  'signal',
  'onWarning',
];
const OPTION_NAMES = [...SETTING_NAMES, 'onProgress'];

export interface ProgressEvent<SoFar> extends Progress {
  job: string;
  /** The committed values so far, worked out when read, so read them during the call. Aggregates give their first rows. */
  readonly values: SoFar;
}

export interface CommonOptions<SoFar> extends Settings {
  /** Stops the job with an `interrupted` error. `fanfold resume` can take it further. */
  signal?: AbortSignal;
  /** Several times a second, and once at the end. */
  onProgress?: (event: ProgressEvent<SoFar>) => void;
  /** By default each warning goes to `process.emitWarning`. */
  onWarning?: (warning: string) => void;
}

export type RunOptions<Params, Returned> = CommonOptions<Values<Returned>> & { params?: Params };

/** The options may be left out only if the job needs no parameters. */
export type RunArguments<Params, Returned> = undefined extends Params
  ? [options?: RunOptions<Params, Returned>]
  : object extends Params
    ? [options?: RunOptions<Params, Returned>]
    : [options: RunOptions<Params, Returned> & { params: Params }];

/** An attempt whose work is in no value. */
export type DiscardedAttempt = Pick<Attempt, 'partition' | 'attempt' | 'status' | 'failure' | 'metrics' | 'updates'>;

export interface Report {
  /** The id that `fanfold show` and the web view know it by. */
  job: string;
  records: Pick<Metrics, 'read' | 'malformed' | 'matched' | 'invalid'>;
  /** The first malformed records and invalid values. */
  samples: Sample[];
  warnings: string[];
  /** The first attempts that failed or were dropped, with what they had added to each named accumulator. */
  discarded: DiscardedAttempt[];
  /** On Lambda, and for local threads that AWS bills for reading S3. */
  bill?: Bill;
  /** What the listing left out, if anything. */
  skipped?: Skipped;
}

export interface RunResult<Returned> extends Report {
  values: Values<Returned>;
  /** The returned accumulators themselves, now readable: for `count`, `avg` and a custom class's own methods. */
  accumulators: Accumulators<Returned>;
  metrics: TaskMetrics;
}

export interface AggregateResult extends Report {
  rows: Row[];
}

/** Runs a job on local threads or on Lambda. Its values hold each partition's work exactly once. */
export async function run<Params, Returned>(
  job: Job<Params, Returned>,
  ...[options = {}]: RunArguments<NoInfer<Params>, NoInfer<Returned>>
): Promise<RunResult<Returned>> {
  checkArgumentCount('run()', arguments, 2, 'Write: run(job, { params, ...options }).');
  checkOptions('run', options, ['params', ...OPTION_NAMES]);
  const [{ startJob }, { openJob }] = await Promise.all([
    import('../driver/job.js'),
    import('../module/driver/open-job.js'),
  ]);
  const { spec, type } = await openJob(job, options.params);
  let merger: ModuleMerger;
  const outcome = await startJob(
    spec,
    { ...type, createMerger: (context) => (merger = type.createMerger(context)) },
    toJobOptions(options, () => merger.valuesSoFar() as Values<Returned>),
  );
  const { values, accumulators, metrics, warnings } = outcome.result;
  return { ...reportOf(outcome, warnings, options), values, accumulators, metrics } as RunResult<Returned>;
}

/** `fanfold run` as a function: it needs no job file, and runs wholly in the kernel. */
export async function aggregate(
  input: string | readonly string[],
  query: AggregateOptions = {},
  options: CommonOptions<Row[]> & { read?: ReadOptions } = {},
): Promise<AggregateResult> {
  checkArgumentCount('aggregate()', arguments, 3);
  checkOptions('aggregate', options, ['read', ...OPTION_NAMES]);
  const [{ runQuery }, { toQuery }, { checkReadOptions }] = await Promise.all([
    import('../query/job.js'),
    import('../query/parse/query.js'),
    import('../input/read-options.js'),
  ]);
  const job = {
    inputs: checkInputs('aggregate', input),
    read: checkReadOptions(options.read ?? {}),
    query: toQuery(query),
  };
  const outcome = await runQuery(
    job,
    toJobOptions(options, ({ snapshot }) => (snapshot?.tables[0] ? rowsOf(snapshot.tables[0].table) : [])),
  );
  return { ...reportOf(outcome, [], options), rows: await runStepsYielding(rowsInSteps(outcome.result)) };
}

/** @internal */
export function checkOptions(call: string, options: object, names: string[]): void {
  checkOptionNames(call, options, names);
  checkOptionTypes(call, options, { onProgress: 'function', onWarning: 'function', once: 'boolean' });
  const { signal } = options as { signal?: Partial<AbortSignal> | null };
  if (signal && typeof signal.addEventListener !== 'function') {
    throw new FanfoldError('usage', `the option signal of ${call} is not an AbortSignal`, {
      hint: 'Pass controller.signal.',
    });
  }
}

/** @internal */
export function toJobOptions<SoFar>(
  { onProgress, onWarning = emitWarning, ...settings }: CommonOptions<SoFar>,
  valuesOf: (event: JobEvent & { type: 'progress' }) => SoFar,
): JobOptions {
  const onEvent = (event: JobEvent): void => {
    if (event.type === 'start') for (const warning of event.plan.warnings ?? []) onWarning(warning);
    if (event.type !== 'progress') return;
    let read: { values: SoFar } | undefined;
    onProgress?.({
      ...event.progress,
      job: event.job,
      get values() {
        return (read ??= { values: valuesOf(event) }).values;
      },
    });
  };
  return { ...settings, onEvent };
}

/** @internal */
export function reportOf(
  outcome: Outcome<unknown>,
  more: string[],
  options: Pick<CommonOptions<never>, 'onWarning'>,
): Report {
  const { id, metrics, notes, discarded, bill, plan } = outcome;
  const { onWarning = emitWarning } = options;
  const warnings = [
    ...more,
    ...describeAncillary(plan.skipped).map((files) => `skipped ${files}`),
    ...warningsOf(metrics, notes),
  ];
  for (const warning of warnings) onWarning(warning);
  const { samples = [] } = notes;
  return {
    job: id,
    records: recordsOf(metrics),
    samples,
    warnings: [...(plan.warnings ?? []), ...warnings],
    discarded: discarded.attempts,
    bill,
    skipped: plan.skipped,
  };
}

/** @internal */
export function recordsOf({ read, malformed, matched, invalid }: Metrics): Report['records'] {
  return { read, malformed, matched, invalid };
}

/** @internal */
export function warningsOf({ read, malformed, invalid, legacy }: Metrics, { notices = [] }: Notes): string[] {
  const warnings = [...notices];
  if (malformed > 0) warnings.push(`malformed records left out: ${malformed} of ${read}; see the result's samples`);
  if (invalid > 0) warnings.push(`invalid values ignored: ${invalid}; see the result's samples`);
  if (legacy > 0) warnings.push(`values that were not UTF-8 and were read as Windows-1252: ${legacy}`);
  return warnings;
}

/** @internal */
export function emitWarning(warning: string): void {
  process.emitWarning(warning, 'FanfoldWarning');
}
