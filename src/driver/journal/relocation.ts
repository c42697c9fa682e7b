// A journal names the job's own files by absolute path, but the state folder may have been moved or copied since.
import { join } from 'node:path';
import type { Partition } from '../../protocol/task.js';
import { isCopyOf, pinFile } from '../../storage/local-pin.js';
import type { InputFile } from '../../storage/types.js';
import { isLocal } from '../../storage/uri.js';
import { jobFolder } from './home.js';

/** Where a path in any earlier folder of the job is now. Undefined for one that is not the job's own. */
export function relocatedPath(id: string, path: string): string | undefined {
  const match = path.includes(id) && isLocal(path) ? new RegExp(`jobs[\\\\/]${id}[\\\\/](.+)`).exec(path) : null;
  return match ? join(jobFolder(id), match[1]!) : undefined;
}

/** Changes the partitions in place, and returns them. */
export function relocateFiles(id: string, partitions: Partition[]): Partition[] {
  let [stored, current]: (InputFile | undefined)[] = [];
  for (const { slices } of partitions) {
    for (const slice of slices) {
      if (slice.file !== stored) [stored, current] = [slice.file, relocatedFile(id, slice.file)];
      slice.file = current!;
    }
  }
  return partitions;
}

/** The job's copy of a pipe is pinned anew if it has the same content, since a copy of it has another inode and time. */
function relocatedFile(id: string, file: InputFile): InputFile {
  const path = relocatedPath(id, file.uri);
  if (path === undefined) return file;
  const pinned = isCopyOf(file, path) ? pinFile(path, file.name) : undefined;
  return pinned?.size === file.size ? pinned : { ...file, uri: path };
}
