// Merges some hash shards of stored deltas. A key lies in one shard, so each is finished on its own.
import { FanfoldError } from '../../errors.js';
import { ByteWriter } from '../../protocol/bytes.js';
import type { Section } from '../../protocol/delta.js';
import type { TaskContext } from '../../protocol/task-context.js';
import { Groups } from '../execute/groups.js';
import { COUNT_SECTION, decodeManifest, mergeShards, QUERY_SECTION } from '../execute/shards.js';
import type { ReduceWork } from '../plan/work.js';
import { checkRowCount, forEachInOrder } from './selection.js';

/** Returns, for each shard, a summary of the groups that the result may need. */
export async function reduceShards(
  { request, environment }: TaskContext,
  { query, manifest }: ReduceWork,
): Promise<Section[]> {
  const { storage, signal, memoryLimit } = environment;
  const { start, end } = request.partition.items!;
  const stored = decodeManifest(await storage.get(manifest));
  const groups = new Groups(query, request.seed, { size: 'large', memoryLimit });
  try {
    const segments: Uint8Array[] = [];
    let count = 0;
    for (let shard = start; shard < end; shard++) {
      signal?.throwIfAborted();
      await mergeShards(groups, stored, { start: shard, end: shard + 1 }, storage);
      if (!groups.isOneShard(shard))
        throw new FanfoldError('internal', `a stored delta has other keys in shard ${shard}`);
      checkRowCount(query, (count += groups.size));
      segments.push(query.top === undefined || query.top >= groups.size ? groups.summary() : firstOf(groups, query));
      groups.clear();
    }
    const counted = new ByteWriter();
    counted.varint(count);
    return [
      { name: QUERY_SECTION, segments },
      { name: COUNT_SECTION, segments: [counted.finish()] },
    ];
  } finally {
    groups.close();
  }
}

function firstOf(groups: Groups, query: ReduceWork['query']): Uint8Array {
  const entries: Uint8Array[] = [];
  forEachInOrder(groups, query, query.top!, ({ bytes, start, end }) => entries.push(bytes.subarray(start, end)));
  return Buffer.concat(entries);
}
