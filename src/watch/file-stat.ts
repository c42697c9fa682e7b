import { readdirSync, statSync, type BigIntStats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { changed, fileError, isMissing } from '../storage/errors.js';
import { fileIdentity, fileState, pinFile } from '../storage/local-pin.js';
import type { InputFile } from '../storage/types.js';
import { byNames, earlierNames } from './rotation-names.js';

/** A local file, as one poll found it. */
export interface FileStat {
  file: InputFile;
  /** A deleted file's inode is soon given to a new one, so the time of birth is part of it. */
  identity: string;
  modifiedAt: number;
  /** Since it was last written to or renamed. */
  quietMilliseconds: number;
}

/** Throws `changed` if the file is no longer the one that was listed. */
export function statFile(file: InputFile): FileStat {
  const stats = statIfFile(file.uri);
  if (!stats || String(stats.ino) !== fileIdentity(file)) throw changed(file.name, 'was moved');
  const quietMilliseconds = Math.abs(Date.now() - Number(stats.ctimeMs));
  return { file, identity: identityOf(stats), modifiedAt: Number(stats.mtimeMs), quietMilliseconds };
}

/** Throws `changed` unless the file has at most grown since it was listed. */
export function checkOnlyGrown({ file }: FileStat): void {
  const state = fileState(file);
  if (state !== 'same' && state !== 'appended') throw changed(file.name, `was ${state}`);
}

/** The paths of a folder's files. */
interface Folder {
  byIdentity: Map<string, string>;
  byEarlierName: Map<string, string[]>;
}

/** Files in the folders of watched files, which is where rotation leaves them. Each folder is read once. */
export class SiblingFiles {
  readonly #folders = new Map<string, Folder>();

  /** The file of that identity in the folder where `last` was. */
  find(last: InputFile, identity = ''): FileStat | undefined {
    const path = this.#folderOf(last).byIdentity.get(identity);
    return path === undefined ? undefined : statSibling(last, path);
  }

  /** The paths in the folder where `last` was that rotation may have given to a file of that name. */
  successors(last: InputFile, name: string): string[] {
    return this.#folderOf(last).byEarlierName.get(name) ?? [];
  }

  #folderOf({ uri }: InputFile): Folder {
    const folder = dirname(uri);
    let found = this.#folders.get(folder);
    if (!found) {
      const files = namesIn(folder).flatMap((name): [string, string][] => {
        const stats = statIfFile(join(folder, name));
        return stats ? [[identityOf(stats), join(folder, name)]] : [];
      });
      const paths = files.map(([, path]) => path);
      found = { byIdentity: new Map(files), byEarlierName: byNames(paths, earlierNames) };
      this.#folders.set(folder, found);
    }
    return found;
  }
}

/** A file that the inputs do not name, called as its sibling is. */
export function statSibling(sibling: InputFile, path: string): FileStat {
  const name = join(dirname(sibling.name), basename(path));
  try {
    return statFile(pinFile(path, name));
  } catch (error) {
    throw isMissing(error) ? changed(name, 'was moved') : fileError(error, 'read', name);
  }
}

function identityOf({ ino, birthtimeNs }: BigIntStats): string {
  return `${ino}:${birthtimeNs}`;
}

function statIfFile(path: string): BigIntStats | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? stats : undefined;
  } catch {
    // A sibling that cannot be looked at is no concern, and an input has just been opened by its listing.
    return undefined;
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (isMissing(error)) return [];
    throw fileError(error, 'read', folder);
  }
}
