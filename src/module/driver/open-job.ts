// From a job module to what the driver runs.
import { basename } from 'node:path';
import { FanfoldError } from '../../errors.js';
import type { ThreadProfile } from '../../protocol/executor.js';
import type { JobContext, JobSpec, JobType, WorkProfile } from '../../protocol/job.js';
import { createStorage } from '../../storage/storage.js';
import { Codec } from '../accumulators/codec.js';
import { bundlePath, decodeBundle } from '../bundle.js';
import { decodeCall, encodeCall } from '../call.js';
import { buildPlan } from '../definition.js';
import { compileBundle, withArguments, type LoadedJob } from '../evaluation.js';
import { isJob, type AnyJob } from '../job.js';
import { packParams, unpackFromFiles, unpackParams, type PackedParams } from '../params.js';
import { hasPartitionCallback } from '../plan.js';
import { checkShape, fingerprintsOf, shapeOf } from '../shape.js';
import { withUserErrors, fileLocator } from '../user-error.js';
import type { ModuleWork } from '../work.js';
import { ModuleMerger, type Described, type ModuleResult } from './merger.js';
import { checkDestinations, placed } from './saved-text.js';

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
  const { bundleFile, bundleLoadedJob } = await import('./bundle-cache.js');
  const { bundle, bytes, hash, readsFileName } = await (typeof job === 'string'
    ? bundleFile(job)
    : bundleLoadedJob(job));
  // A job that is already loaded is used as it is, so that results are instances of the caller's own classes.
  const loaded = typeof job === 'string' ? await compileBundle(bundle)() : { job, locate: fileLocator(job.file) };

  const { files, broadcasts, inline } = withUserErrors(loaded.locate, "the job's parameters", () => {
    const packed = packParams(params ?? {});
    return { ...packed, inline: new Codec().stringify(packed.params) };
  });
  // Each use gets its own copy, as each worker does, in case the definition changes it.
  const copyOfParams = (): PackedParams => ({ params: new Codec().parse(inline), broadcasts });
  const folder = process.cwd();
  const described = describe(loaded, await unpackFromFiles(copyOfParams(), files), folder);
  const { plan } = described;
  checkZeros(described);
  if (watch) checkWatchable(described);
  await checkDestinations(described.saves, createStorage());

  const call = encodeCall({ ...copyOfParams(), folder, shape: shapeOf(plan), fingerprints: fingerprintsOf(plan) });
  const spec: JobSpec<ModuleWork> = {
    title: basename(bundle.file),
    work: { kind: 'module', bundle: hash, params: call },
    sources: plan.sources.map((source) => {
      if ('items' in source) return { items: source.items.length, partitions: source.partitions };
      // A callback that takes a whole partition can be told its file only if it has just one.
      return { inputs: source.inputs, unpacked: (readsFileName && hasPartitionCallback(source.next)) || undefined };
    }),
    files: { [bundlePath(hash)]: bytes, ...files },
  };
  const type: OpenedJob['type'] = {
    profile: (): ThreadProfile => ({ ...profile(), threadKey: bundle.file }),
    createMerger: (context) => new ModuleMerger(described, context),
  };
  return { spec, type };
}

async function reopenMerger(context: JobContext): Promise<ModuleMerger> {
  const work = context.work as ModuleWork;
  const storage = createStorage();
  const bundle = decodeBundle(await storage.get(`${context.localFolder}/${bundlePath(work.bundle)}`), work.bundle);
  const call = decodeCall(work.params);
  const params = await unpackParams(call, context.localFolder, storage);
  const described = await withArguments(bundle, async () =>
    describe(await compileBundle(bundle)(), params, call.folder),
  );
  checkShape(described.plan, call);
  return new ModuleMerger(described, context);
}

function describe(loaded: LoadedJob, params: unknown, folder: string): Described {
  const plan = buildPlan(loaded, params);
  const saves = plan.actions.filter((step) => step.operation === 'saveAsTextFile').map((step) => placed(step, folder));
  return { plan, locate: loaded.locate, saves };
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

function checkWatchable({ plan }: Described): void {
  const action = plan.actions.find(({ operation }) => operation === 'saveAsTextFile' || operation === 'takeSample');
  const feature = action?.operation ?? (plan.sources.some((source) => 'items' in source) && 'parallelize or range');
  if (!feature) return;
  throw new FanfoldError('usage', `a job that uses ${feature} cannot be watched`, {
    hint: 'A watched job reads files, and returns what the callback for each batch should write.',
  });
}
