// From a job module to what the driver runs.
import { basename } from 'node:path';
import { FanfoldError } from '../../errors.js';
import type { JobContext, JobSpec, JobType, WorkProfile } from '../../protocol/job.js';
import { createStorage } from '../../storage/storage.js';
import { Codec } from '../accumulators/codec.js';
import { bundlePath, decodeBundle, encodeBundle, hashOf } from '../bundle.js';
import { decodeCall, encodeCall } from '../call.js';
import { buildPlan, checkShape, shapeOf } from '../definition.js';
import { compileBundle, withArguments, type LoadedJob } from '../evaluation.js';
import { isJob, type AnyJob } from '../job.js';
import { withUserErrors, fileLocator } from '../user-error.js';
import type { ModuleWork } from '../work.js';
import { ModuleMerger, type Described, type ModuleResult } from './merger.js';
import { checkDestinations, placed } from './saved-text.js';

/** Parameters are in every request, and Lambda takes requests of up to 6 MB. */
const MAX_PARAMS_BYTES = 2 * 2 ** 20;

export interface OpenedJob {
  spec: JobSpec<ModuleWork>;
  type: Pick<JobType<ModuleResult>, 'profile'> & { createMerger(job: JobContext): ModuleMerger };
}

const profile = (): WorkProfile => ({ recordPath: 'user-code' });

/** For a resume: its merger comes from the stored bundle, whatever has become of the job's file. */
export const STORED_MODULE_JOB: JobType<ModuleResult> = { profile, createMerger: reopenMerger };

/** Bundles a job, or the file at a path, and evaluates its definition. It starts nothing and writes nothing. */
export async function openJob(job: AnyJob | string, params: unknown, { watch = false } = {}): Promise<OpenedJob> {
  if (typeof job !== 'string' && !isJob(job)) {
    throw new FanfoldError('usage', 'expected a job from defineJob, or the path of its file');
  }
  const { bundleJob } = await import('./bundler.js');
  const bundle = typeof job === 'string' ? await bundleJob(job) : await bundleJob(job.file, job.ordinal);
  // A job that is already loaded is used as it is, so that results are instances of the caller's own classes.
  const loaded = typeof job === 'string' ? await compileBundle(bundle)() : { job, locate: fileLocator(job.file) };

  const paramsText = withUserErrors(loaded.locate, "the job's parameters", () => new Codec().stringify(params ?? {}));
  checkParamsSize(paramsText);
  // Each use gets its own copy, as each worker does, in case the definition changes it.
  const copyOfParams = (): unknown => new Codec().parse(paramsText);
  const folder = process.cwd();
  const described = describe(loaded, copyOfParams(), folder);
  checkZeros(described);
  if (watch) checkWatchable(described);
  await checkDestinations(described.saves, createStorage());

  const bytes = encodeBundle(bundle);
  const hash = hashOf(bytes);
  const call = encodeCall({ params: copyOfParams(), folder, shape: shapeOf(described.plan) });
  const spec: JobSpec<ModuleWork> = {
    title: basename(bundle.file),
    work: { kind: 'module', bundle: hash, params: call },
    sources: described.plan.sources.map((source) =>
      'items' in source ? { items: source.items.length, partitions: source.partitions } : { inputs: source.inputs },
    ),
    files: { [bundlePath(hash)]: bytes },
  };
  return { spec, type: { profile, createMerger: (context) => new ModuleMerger(described, context) } };
}

async function reopenMerger(context: JobContext): Promise<ModuleMerger> {
  const work = context.work as ModuleWork;
  const bytes = await createStorage().get(`${context.localFolder}/${bundlePath(work.bundle)}`);
  const { params, folder, shape } = decodeCall(work.params);
  const bundle = decodeBundle(bytes, work.bundle);
  const described = await withArguments(bundle, async () => describe(await compileBundle(bundle)(), params, folder));
  checkShape(described.plan, shape);
  return new ModuleMerger(described, context);
}

function describe(loaded: LoadedJob, params: unknown, folder: string): Described {
  const plan = buildPlan(loaded, params);
  const saves = plan.actions.filter((step) => step.operation === 'saveAsTextFile').map((step) => placed(step, folder));
  return { plan, locate: loaded.locate, saves };
}

function checkParamsSize(text: string): void {
  const bytes = Buffer.byteLength(text);
  if (bytes <= MAX_PARAMS_BYTES) return;
  throw new FanfoldError('usage', `the job's parameters take ${bytes} bytes; the limit is ${MAX_PARAMS_BYTES}`, {
    hint: "Import large data from a JSON file in the job's module, which is shipped once, or read it as a source.",
  });
}

/** Every task starts from zero, so a zero that adds something would count once for each partition. */
function checkZeros({ plan, locate }: Described): void {
  for (const { kind, label } of plan.accumulators) {
    if (withUserErrors(locate, `merging ${label}`, () => kind.isZero(kind.combine(kind.zero(), kind.zero())))) continue;
    throw new FanfoldError('user-code', `${label} has a zero that is not empty: two of them merge to something else`, {
      hint: 'zero() and reset() must give the empty state. Give a starting value as the initial value, which counts once.',
    });
  }
}

function checkWatchable({ plan, saves }: Described): void {
  if (saves.length === 0 && plan.sources.every((source) => 'inputs' in source)) return;
  const feature = saves.length > 0 ? 'saveAsTextFile' : 'parallelize';
  throw new FanfoldError('usage', `a job that uses ${feature} cannot be watched`, {
    hint: 'A watched job reads files, and returns what the callback for each batch should write.',
  });
}
