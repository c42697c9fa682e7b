// Pushes a partition's items through the pipeline.
import type { ReadOptions } from '../../input/options.js';
import type { TaskContext } from '../../protocol/task-context.js';
import { PlanReader } from '../../query/execute/plan-reader.js';
import { fieldsOf } from '../../query/plan/plan.js';
import { RecordReader } from '../../task/record-reader.js';
import { scanPartition } from '../../task/scan.js';
import type { ScannedFile, Scanner } from '../../task/scanner.js';
import { shortText } from '../accumulators/short-text.js';
import { hasPartitionCallback, type Items, type ModulePlan, type Source } from '../plan.js';
import { toUserError, type Locator } from '../user-error.js';
import { RecordsDiffer } from './filtered-aggregate.js';
import type { Pipeline } from './pipeline.js';
import type { Stage } from './stage.js';

/** Items of a collection between two chances to write output and to be cancelled. */
const ITEMS_PER_BATCH = 1024;

export interface Feed {
  context: TaskContext;
  plan: ModulePlan;
  pipeline: Pipeline;
  locate: Locator;
  /** Filters are taken to leave their records as they are. If one does not, `RecordsDiffer` is thrown. */
  trustsFilters: boolean;
  /** Each item is made while its record is the current one. */
  tracksRecords?: boolean;
}

export async function feedSource(feed: Feed, source: Source): Promise<void> {
  const { context, pipeline } = feed;
  if ('items' in source) return feedItems(feed, source.items, pipeline.sourceStage(source.next, false));

  pipeline.origin.read = source.read;
  const direct = source.next.filter((step) => 'query' in step).map((step) => pipeline.aggregatorFor(step, PlanReader));
  const wanted = direct.flatMap(({ engine }) => fieldsOf(engine.plan));
  const steps = source.next.filter((step) => !('query' in step));
  if (steps.length === 0) return scanPartition(context, source.read, direct, wanted);
  // The kernel's own aggregates leave out blank lines, which are items too.
  const stage = pipeline.sourceStage(steps, feed.trustsFilters && source.shape === 'record');
  const aggregators = [...direct, ...pipeline.filteredAggregates];
  const reader = new PipelineReader({ ...feed, tracksRecords: !hasPartitionCallback(steps) }, source.shape, stage);
  try {
    await scanPartition(context, source.read, [reader, ...aggregators], wanted, 'callbacks');
  } finally {
    reader.close();
  }
  await stage.end();
}

async function feedItems(feed: Feed, items: Items, stage: Stage): Promise<void> {
  const { request, environment, metrics } = feed.context;
  const { start, end } = request.partition.items ?? { start: 0, end: 0 };
  for (let at = start; at < end && !feed.pipeline.isFull; at += ITEMS_PER_BATCH) {
    environment.signal?.throwIfAborted();
    const batch = items.slice(at, Math.min(end, at + ITEMS_PER_BATCH));
    metrics.read += batch.length;
    metrics.matched += batch.length;
    await pushBatch(feed, stage, batch, (index) => at + index);
  }
  return stage.end();
}

class PipelineReader extends RecordReader {
  readonly #feed: Feed;

  constructor(feed: Feed, shape: 'line' | 'record', stage: Stage) {
    super(shape, (batch, positionOf) => pushBatch(feed, stage, batch, positionOf));
    this.#feed = feed;
  }

  get done(): boolean {
    return this.#feed.pipeline.isFull;
  }

  override begin(file: ScannedFile, read: ReadOptions): Scanner {
    const { context, pipeline } = this.#feed;
    pipeline.place.file = context.request.partition.slices.find((slice) => slice.file.name === file.name)?.file;
    pipeline.origin.dialect = file.dialect;
    return super.begin(file, read);
  }
}

function pushBatch(
  { plan: { mayStopEarly, actions }, pipeline, locate, tracksRecords }: Feed,
  { push, flush }: Stage,
  batch: readonly unknown[],
  positionOf: (index: number) => number,
): Promise<void> {
  const { place, origin } = pipeline;
  const needsPositions =
    pipeline.filteredAggregates.length > 0 || actions.some(({ operation }) => operation === 'takeSample');
  let index = 0;
  try {
    for (; index < batch.length && !(mayStopEarly && pipeline.isFull); index++) {
      if (needsPositions) place.position = positionOf(index);
      if (tracksRecords) origin.record = batch[index];
      push(batch[index]);
    }
  } catch (error) {
    if (error instanceof RecordsDiffer) throw error;
    const item = shortText(batch[index]);
    const detail = place.file ? `for the record ${item} in ${place.file.name}` : `for the item ${item}`;
    throw toUserError(error, locate, undefined, detail);
  }
  return flush();
}
