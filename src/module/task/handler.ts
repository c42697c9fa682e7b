// One attempt at one partition of a job module.
import { FanfoldError } from '../../errors.js';
import type { AnySegment, Section } from '../../protocol/delta.js';
import type { TaskContext } from '../../protocol/task-context.js';
import { fieldsOf } from '../../query/plan/plan.js';
import { RecordReader } from '../../task/record-reader.js';
import { scanPartition } from '../../task/scan.js';
import { encodeState, summariseState } from '../accumulators/kind.js';
import { bundlePath, decodeBundle, type Bundle } from '../bundle.js';
import { decodeCall } from '../call.js';
import { buildPlan, checkShape } from '../definition.js';
import { compileBundle, withArguments, type LoadedJob } from '../evaluation.js';
import type { Plan, Source } from '../plan.js';
import { toUserError, withUserErrors, type Locator } from '../user-error.js';
import type { ModuleWork } from '../work.js';
import { keepingGlobals } from './globals.js';
import { Pipeline } from './pipeline.js';
import type { Stage } from './stage.js';

/** Items of a collection between two chances to write output and to be cancelled. */
const ITEMS_PER_BATCH = 1024;

/** A warm worker keeps the last bundle's compiled code, which holds no state. */
let compiled: { uri: string; bundle: Bundle; evaluate: () => Promise<LoadedJob> } | undefined;

export async function handleModuleTask(context: TaskContext): Promise<Section<AnySegment>[]> {
  const work = context.request.work as ModuleWork;
  const uri = `${context.request.workFolder}/${bundlePath(work.bundle)}`;
  if (compiled?.uri !== uri) {
    const bundle = decodeBundle(await context.environment.storage.get(uri), work.bundle);
    compiled = { uri, bundle, evaluate: compileBundle(bundle) };
  }
  const { bundle, evaluate } = compiled;
  const { params, shape } = decodeCall(work.params);
  const run = async (): Promise<Section<AnySegment>[]> => {
    const loaded = await evaluate();
    const plan = buildPlan(loaded, params);
    checkShape(plan, shape);
    return runPlan(context, plan, loaded.locate);
  };
  return keepingGlobals(() => withArguments(bundle, run));
}

async function runPlan(context: TaskContext, plan: Plan, locate: Locator): Promise<Section<AnySegment>[]> {
  const { job, partition, attempt } = context.request;
  const source = plan.sources[partition.source];
  if (source === undefined) throw new FanfoldError('internal', `the job has no source ${partition.source}`);
  // Initial values are the driver's to count.
  for (const { label, reset } of plan.accumulators) withUserErrors(locate, `resetting ${label}`, reset);
  plan.task = Object.freeze({ job, partition: partition.index, partitionId: partition.id, attempt });

  const pipeline = new Pipeline(context, plan, locate);
  try {
    await feed(context, source, pipeline, locate);
    const accumulated = plan.accumulators.flatMap(({ section, label, kind, state }) =>
      withUserErrors(locate, label, () => [{ name: section, segments: [encodeState(kind, state(), plan.codec)] }]),
    );
    return [...accumulated, ...pipeline.sections()];
  } finally {
    context.notes.updates = updatesOf(plan);
    pipeline.close();
    for (const { kind, state } of plan.accumulators) kind.release?.(state());
  }
}

async function feed(context: TaskContext, source: Source, pipeline: Pipeline, locate: Locator): Promise<void> {
  if ('items' in source) {
    const stage = pipeline.stageFor(source.next);
    const { start, end } = context.request.partition.items ?? { start: 0, end: 0 };
    for (let at = start; at < end; at += ITEMS_PER_BATCH) {
      context.environment.signal?.throwIfAborted();
      const batch = source.items.slice(at, Math.min(end, at + ITEMS_PER_BATCH));
      context.metrics.read += batch.length;
      context.metrics.matched += batch.length;
      await pushBatch(stage, batch, locate);
    }
    return stage.end();
  }

  const aggregators = source.next
    .filter((step) => 'query' in step)
    .map((step) => pipeline.aggregatorFor(step, source.read));
  const wanted = aggregators.flatMap(({ engine }) => fieldsOf(engine.plan));
  const steps = source.next.filter((step) => !('query' in step));
  if (steps.length === 0) return scanPartition(context, source.read, aggregators, wanted);
  const stage = pipeline.stageFor(steps);
  const reader = new RecordReader(source.shape, (batch) => pushBatch(stage, batch, locate));
  try {
    await scanPartition(context, source.read, [reader, ...aggregators], wanted);
  } finally {
    reader.close();
  }
  await stage.end();
}

function pushBatch({ push, flush }: Stage, batch: readonly unknown[], locate: Locator): Promise<void> {
  try {
    for (let index = 0; index < batch.length; index++) push(batch[index]);
  } catch (error) {
    throw toUserError(error, locate);
  }
  return flush();
}

/** What this attempt added to each named accumulator. */
function updatesOf(plan: Plan): Record<string, string> | undefined {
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
