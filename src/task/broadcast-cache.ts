// The broadcasts that this thread or function has fetched and decoded.
import { FanfoldError } from '../errors.js';
import { broadcastPath, locationOf, sha256 } from '../protocol/broadcast.js';
import type { Storage } from '../storage/types.js';

/** Of stored bytes. Beyond it, broadcasts that the current job has not used make way, the least recently used first. */
const CACHE_BYTES = 64 * 2 ** 20;

export interface BroadcastDecoder<Value> {
  /** Values decoded from the same bytes are kept apart unless this is the same too. */
  name: string;
  decode(bytes: Uint8Array): Value;
  /** Asked before a cached value is used again. If it says no, the value is fetched and decoded anew. */
  isIntact?(value: Value): boolean;
}

const cache = new Map<string, { value: unknown; bytes: number; workFolder: string }>();

/** Fetches, verifies and decodes a broadcast, unless an earlier task here has. */
export async function loadBroadcast<Value>(
  hash: string,
  decoder: BroadcastDecoder<Value>,
  workFolder: string,
  storage: Pick<Storage, 'get'>,
): Promise<Value> {
  const key = `${hash} ${decoder.name}`;
  const cached = cache.get(key);
  cache.delete(key);
  if (cached && (decoder.isIntact?.(cached.value as Value) ?? true)) {
    cache.set(key, { ...cached, workFolder });
    return cached.value as Value;
  }
  const location = locationOf(broadcastPath(hash), workFolder);
  const bytes = await storage.get(location);
  if (sha256(bytes) !== hash) {
    throw new FanfoldError('setup', `the broadcast ${location} does not match its hash`, {
      hint: "Remove it, and its namesake in the state folder's broadcasts/, then run the job again.",
    });
  }
  makeRoom(bytes.length, workFolder);
  const value = decoder.decode(bytes);
  cache.set(key, { value, bytes: bytes.length, workFolder });
  return value;
}

/** Marks cached broadcasts as the current job's, so that loading another of its broadcasts does not evict them. */
export function retainBroadcasts(hashes: string[], workFolder: string): void {
  for (const [key, entry] of cache) if (hashes.some((hash) => key.startsWith(hash))) entry.workFolder = workFolder;
}

function makeRoom(bytes: number, workFolder: string): void {
  let total = [...cache.values()].reduce((sum, entry) => sum + entry.bytes, bytes);
  for (const [key, entry] of cache) {
    if (total <= CACHE_BYTES) return;
    if (entry.workFolder === workFolder) continue;
    cache.delete(key);
    total -= entry.bytes;
  }
}
