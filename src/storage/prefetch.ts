// How many files a task opens ahead of the one that it scans, so that the waits for small objects overlap.
import type { InputFile } from './types.js';
import { isLocal } from './uri.js';

/** What one connection may hold for its reader, and the size of a range where several share an object. */
export const BLOCK_BYTES = 8 * 2 ** 20;
/** With S3's first byte 30 ms away, this many requests in flight keep a thread busy with tiny objects. */
export const MAX_FILES_AHEAD = 96;
/** What the files that wait their turn may hold between them. */
const BYTES_AHEAD = 4 * BLOCK_BYTES;

/** How many slices from `first` on should be open. */
export function filesAhead(slices: { file: InputFile; start: number; end: number }[], first: number): number {
  // A local read does not wait, and a head that was read early would only have left the caches.
  if (isLocal(slices[first]!.file.uri)) return 1;
  let [count, bytes] = [0, 0];
  while (count < MAX_FILES_AHEAD && bytes < BYTES_AHEAD && first + count < slices.length) {
    const { start, end } = slices[first + count++]!;
    bytes += Math.min(end - start, BLOCK_BYTES);
  }
  return count;
}
