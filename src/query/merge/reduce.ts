// Merges some hash shards of stored deltas. A key lies in one shard, so each is finished on its own.
import { FanfoldError } from '../../errors.js';
import { ByteWriter } from '../../protocol/bytes.js';
import type { AnySegment, Section } from '../../protocol/delta.js';
import type { TaskContext } from '../../protocol/task-context.js';
import { Engine } from '../execute/engine.js';
import { DEDUPLICATED_GROUPS, type Groups, type TableId } from '../execute/groups.js';
import {
  COUNT_SECTION,
  decodeManifest,
  mergeShards,
  QUERY_SECTION,
  ROWS_SECTION,
  type StoredShards,
} from '../execute/shards.js';
import { groupOutput, rowOutput } from '../execute/task-output.js';
import type { ReduceWork } from '../plan/work.js';
import { prefetchShards } from './shard-prefetch.js';

/** A task's usual share of the stored deltas, with room for shards of uneven size. */
const MAX_PREFETCH_BYTES = 96 * 2 ** 20;

export async function reduceShards(
  context: TaskContext,
  { plan, read, manifest, of }: ReduceWork,
): Promise<Section<AnySegment>[]> {
  const { storage, memoryLimit } = context.environment;
  const stored = decodeManifest(await storage.get(manifest));
  const maxBytes = Math.min(MAX_PREFETCH_BYTES, (memoryLimit ?? Infinity) / 4);
  const prefetched = await prefetchShards(stored, context.request.partition.items!, storage, maxBytes);
  const environment = { ...context.environment, storage: prefetched };
  const engine = new Engine(plan, { seed: context.request.seed, read, size: 'large', memoryLimit });
  try {
    return await (of === 'distinct' ? reduceDistinct : reduceGroups)({ ...context, environment }, engine, stored);
  } finally {
    engine.close();
  }
}

/** Gives the groups that these shards' values belong to, each with the states of its DISTINCT aggregates. */
async function reduceDistinct(
  context: TaskContext,
  { groups, kernel }: Engine,
  stored: StoredShards[],
): Promise<Section<AnySegment>[]> {
  const output = groupOutput(groups, [DEDUPLICATED_GROUPS], context, QUERY_SECTION);
  const pipeline = kernel.call.addPipeline(groups.address, 0);
  for (const shard of shardsOf(context)) {
    for (const table of groups.distinctTables) {
      const own = stored.filter((shards) => 'distinct' in shards.table && shards.table.distinct === table.distinct);
      await mergeShard(context, groups, table, own, shard);
      groups.clearDistinct(table);
    }
    if (kernel.call.heldBytes(pipeline) > output.budget) await output.spill();
  }
  return output.sections();
}

/** Gives the rows that the result may need. */
async function reduceGroups(
  context: TaskContext,
  engine: Engine,
  stored: StoredShards[],
): Promise<Section<AnySegment>[]> {
  const { groups, kernel, resultPipeline } = engine;
  const output = rowOutput(engine.rows, context, ROWS_SECTION);
  let count = 0;
  for (const shard of shardsOf(context)) {
    await mergeShard(context, groups, DEDUPLICATED_GROUPS, stored, shard);
    count += groups.size;
    engine.presentGroups();
    groups.clear();
    if (kernel.call.heldBytes(resultPipeline) > output.budget / 2) await output.spill();
  }
  if (engine.notices.size > 0) context.notes.notices = [...engine.notices];
  const counted = new ByteWriter();
  counted.varint(count);
  return [...output.sections(), { name: COUNT_SECTION, segments: [counted.finish()] }];
}

function shardsOf({ request }: TaskContext): number[] {
  const { start, end } = request.partition.items!;
  return Array.from({ length: end - start }, (_, index) => start + index);
}

async function mergeShard(
  { environment }: TaskContext,
  groups: Groups,
  table: TableId,
  stored: StoredShards[],
  shard: number,
): Promise<void> {
  environment.signal?.throwIfAborted();
  await mergeShards(groups, stored, { start: shard, end: shard + 1 }, environment.storage);
  if (!groups.isOneShard(table, shard))
    throw new FanfoldError('internal', `a stored delta has other keys in shard ${shard}`);
}
