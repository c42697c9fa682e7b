// Stores a job's own files, such as its bundle and its broadcasts, where its tasks and a resume will read them.
import { linkSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isBroadcastPath, locationOf } from '../protocol/broadcast.js';
import type { Storage } from '../storage/types.js';
import { homeFolder } from './journal/home.js';

/** Local jobs share a broadcast through hard links, so it takes its space once and lasts as long as any of them. */
export async function storeLocally(path: string, bytes: Uint8Array, folder: string, storage: Storage): Promise<void> {
  const own = join(folder, path);
  if (!isBroadcastPath(path)) return storage.put(own, [bytes]);
  const shared = join(homeFolder(), path);
  if (sizeOf(own) === bytes.length || (sizeOf(shared) === bytes.length && link(shared, own))) return;
  await storage.put(own, [bytes]);
  link(own, shared);
}

/** `read` is called only if the file has to be sent. */
export async function storeRemotely(
  path: string,
  read: () => Uint8Array | Promise<Uint8Array>,
  workFolder: string,
  storage: Storage,
): Promise<void> {
  const location = locationOf(path, workFolder);
  // An object of an earlier day, which a resume or a watch would find, may be about to expire.
  const today = new Date().toISOString().slice(0, 10).replaceAll('-', '');
  if (isBroadcastPath(path) && workFolder.includes(`/${today}-`) && (await storage.stat(location))) return;
  await storage.put(location, [await read()]);
}

function sizeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.size;
}

/** False where there are no hard links, or another driver came first. Each job then keeps its own copy. */
function link(existing: string, added: string): boolean {
  try {
    mkdirSync(dirname(added), { recursive: true, mode: 0o700 });
    linkSync(existing, added);
    return true;
  } catch {
    return false;
  }
}

/** Removes the broadcasts whose jobs have all been pruned. */
export function removeUnusedBroadcasts(): void {
  const folder = join(homeFolder(), 'broadcasts');
  try {
    for (const path of readdirSync(folder).map((name) => join(folder, name))) {
      if (statSync(path).nlink === 1) rmSync(path);
    }
  } catch {
    // There are none yet, or another driver is removing them.
  }
}
