// One attempt at one partition of a job module.
import { FanfoldError } from '../../errors.js';
import type { AnySegment, Section } from '../../protocol/delta.js';
import { mergeNotes } from '../../protocol/diagnostics.js';
import { newContext, type TaskContext } from '../../protocol/task-context.js';
import { withSketchVersion } from '../accumulators/approx-distinct.js';
import { encodeState, summariseState } from '../accumulators/kind.js';
import type { ItemPlace } from '../actions/action.js';
import { bundlePath, decodeBundle, type Bundle } from '../bundle.js';
import { decodeCall } from '../call.js';
import { buildPlan } from '../definition.js';
import { compileBundle, withArguments } from '../evaluation.js';
import { unpackParams } from '../params.js';
import { hasPartitionCallback, type ModulePlan, type Source, type TaskInfo } from '../plan.js';
import { checkItems, checkShape } from '../shape.js';
import { withUserErrors, type Locator } from '../user-error.js';
import type { ModuleWork } from '../work.js';
import { BackgroundWork } from './background-work.js';
import { feedSource } from './feed.js';
import { RecordsDiffer } from './filtered-aggregate.js';
import { keepingGlobals } from './globals.js';
import { Pipeline } from './pipeline.js';

/** A loop may alternate between a few jobs. */
const MAX_COMPILED_BUNDLES = 4;
const AWAIT_HINT = 'Do asynchronous work in mapPartitions() or streamPartitions(), and await it there.';

/** A warm worker keeps the latest bundles' compiled code, which holds no state, by hash. */
const compiled = new Map<string, { bundle: Bundle; evaluate: ReturnType<typeof compileBundle> }>();

export async function handleModuleTask(context: TaskContext): Promise<Section<AnySegment>[]> {
  try {
    return await runModule(context, true);
  } catch (error) {
    if (!(error instanceof RecordsDiffer)) throw error;
    return runModule(Object.assign(context, newContext(context.request, context.environment)), false);
  }
}

async function runModule(context: TaskContext, trustsFilters: boolean): Promise<Section<AnySegment>[]> {
  const { workFolder, partition } = context.request;
  const { storage } = context.environment;
  const work = context.request.work as ModuleWork;
  if (!compiled.has(work.bundle)) {
    const bundle = decodeBundle(await storage.get(`${workFolder}/${bundlePath(work.bundle)}`), work.bundle);
    if (compiled.size >= MAX_COMPILED_BUNDLES) compiled.delete(compiled.keys().next().value!);
    compiled.set(work.bundle, { bundle, evaluate: compileBundle(bundle) });
  }
  const { bundle, evaluate } = compiled.get(work.bundle)!;
  const call = decodeCall(work.params);
  const params = await unpackParams(call, workFolder, storage);
  const background = new BackgroundWork();
  const run = async (): Promise<Section<AnySegment>[]> => {
    const loaded = await evaluate(background.functions);
    background.watch();
    const plan = buildPlan(loaded, params);
    checkShape(plan, call);
    const source = plan.sources[partition.source];
    if (source === undefined) throw new FanfoldError('internal', `the job has no source ${partition.source}`);
    if ('items' in source) checkItems(source.items, partition.items!, call.fingerprints?.[partition.source] ?? []);
    const sections = await runPlan(context, plan, source, loaded.locate, trustsFilters);
    if (plan.accumulators.length > 0) await checkLateAdds(context, plan, background, loaded.locate);
    return sections;
  };
  const hashVersion = call.fingerprints ? (work.sketchVersion ?? 2) : 1;
  return withSketchVersion(hashVersion, () => keepingGlobals(() => withArguments(bundle, run))).finally(() =>
    background.cancel(),
  );
}

async function runPlan(
  context: TaskContext,
  plan: ModulePlan,
  source: Source,
  locate: Locator,
  trustsFilters: boolean,
): Promise<Section<AnySegment>[]> {
  // Initial values are the driver's to count.
  resetAccumulators(plan, locate);
  const pipeline = new Pipeline(context, plan, locate);
  plan.task = taskInfo(context, source, pipeline.place);
  try {
    await feedSource({ context, plan, pipeline, locate, trustsFilters }, source);
    const accumulated = plan.accumulators.flatMap(({ section, label, kind, state }) =>
      withUserErrors(locate, label, () => [{ name: section, segments: [encodeState(kind, state(), plan.codec)] }]),
    );
    return [...accumulated, ...pipeline.sections()];
  } finally {
    context.notes.updates = updatesOf(plan);
    pipeline.close();
    for (const { kind, state } of plan.accumulators) kind.release?.(state());
    // In the same turn as they were encoded, so that no add falls between the two.
    resetAccumulators(plan, locate);
  }
}

function resetAccumulators({ accumulators }: ModulePlan, locate: Locator): void {
  for (const { label, reset } of accumulators) withUserErrors(locate, `resetting ${label}`, reset);
}

function taskInfo({ request }: TaskContext, source: Source, place: ItemPlace): TaskInfo {
  const { job, partition, attempt } = request;
  // Such a callback runs apart from the reading, so the file being read need not be its item's.
  const isAmbiguous = partition.slices.length > 1 && hasPartitionCallback(source.next);
  function get(): string | undefined {
    if (!isAmbiguous) return (place.file ?? partition.slices[0]?.file)?.name;
    throw new FanfoldError('usage', `task.file was read in a partition of ${partition.slices.length} files`, {
      hint: "Write it as task.file in the job's own code, so that files get partitions of their own. In a watch, use map().",
    });
  }
  const task = { job, partition: partition.index, partitionId: partition.id, attempt };
  return Object.freeze(Object.defineProperty(task, 'file', { get })) as TaskInfo;
}

/** The accumulators were reset when their states were taken, so whatever they hold now came too late. */
async function checkLateAdds(
  { notes }: TaskContext,
  plan: ModulePlan,
  background: BackgroundWork,
  locate: Locator,
): Promise<void> {
  const isSettled = await background.settle();
  for (const { label, kind, state } of plan.accumulators) {
    if (withUserErrors(locate, label, () => kind.isZero(state()))) continue;
    kind.release?.(state());
    const message = `${label} was added to after its task had ended, by a timer or a promise that nothing awaited`;
    throw new FanfoldError('usage', message, { hint: AWAIT_HINT });
  }
  if (isSettled) return;
  const notice = `a task ended with a timer or a request still pending: what that would add is not counted. ${AWAIT_HINT}`;
  Object.assign(notes, mergeNotes(notes, { notices: [notice] }));
}

/** What this attempt added to each named accumulator. */
function updatesOf(plan: ModulePlan): Record<string, string> | undefined {
  const updates = plan.accumulators.flatMap(({ name, kind, state }): [string, string][] => {
    try {
      return name === undefined || kind.isZero(state()) ? [] : [[name, summariseState(kind, state())]];
    } catch {
      // An accumulator that a failure left broken must not hide that failure.
      return [];
    }
  });
  return updates.length > 0 ? Object.fromEntries(updates) : undefined;
}
