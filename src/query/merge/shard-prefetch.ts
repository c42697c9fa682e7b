// On S3 a merge is limited by its number of requests, so a task takes its whole run of shards from a delta in one.
import { forEachAtOnce } from '../../storage/concurrency.js';
import type { ByteRange, Storage } from '../../storage/types.js';
import { isS3 } from '../../storage/uri.js';
import type { StoredShards } from '../execute/shards.js';

const REQUESTS_AT_ONCE = 16;

/** A storage whose `get` has those shards in memory; or the same one, if they are local or more than `maxBytes`. */
export async function prefetchShards(
  stored: StoredShards[],
  shards: { start: number; end: number },
  storage: Storage,
  maxBytes: number,
): Promise<Storage> {
  const runs = stored
    .map(({ location, places }) => ({ location, start: places[shards.start]!.start, end: places[shards.end - 1]!.end }))
    .filter(({ location, start, end }) => isS3(location) && start < end);
  const bytes = runs.reduce((sum, { start, end }) => sum + end - start, 0);
  if (shards.end - shards.start === 1 || bytes === 0 || bytes > maxBytes) return storage;

  /** By location: a delta has a run for each of its tables. */
  const fetched = new Map<string, (ByteRange & { bytes: Uint8Array })[]>();
  await forEachAtOnce(runs, REQUESTS_AT_ONCE, async ({ location, start, end }) => {
    const run = { start, end, bytes: await storage.get(location, { start, end }) };
    fetched.set(location, [...(fetched.get(location) ?? []), run]);
  });
  return {
    ...storage,
    async get(uri, range, space) {
      const run = range && fetched.get(uri)?.find(({ start, end }) => start <= range.start && range.end <= end);
      return run ? run.bytes.subarray(range.start - run.start, range.end - run.start) : storage.get(uri, range, space);
    },
  };
}
