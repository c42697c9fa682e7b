// Finds what has become of each file that a watch knows: it is still there, or was renamed, copied or compressed.
import { basename, dirname, join } from 'node:path';
import { changed } from '../storage/errors.js';
import { isCopyOf } from '../storage/local-pin.js';
import type { InputFile } from '../storage/types.js';
import type { Cursor } from './cursor.js';
import { SiblingFiles, statFile, statSibling, type FileStat } from './file-stat.js';
import { byNames, earlierNames, isArchiveName, liveName } from './rotation-names.js';

/** How long the steps of one rotation may lie apart, and its writer may take to let go of the old file. */
export const ROTATION_MILLISECONDS = 10_000;
/** Compressors keep a file's time, some only to the second. */
const TIME_SLACK_MILLISECONDS = 2000;

export interface TrackedFile extends FileStat {
  /** Undefined for a file that is new. */
  cursor?: Cursor;
  /** Set if it is the cursor's file compressed: a copy as it was. */
  unpacked?: InputFile;
}

/** Undefined for an archive that cannot be unpacked. */
export type Unpack = (archive: InputFile) => Promise<InputFile | undefined>;

export class RotationTracker {
  /** By identity: the listed files, then those outside the inputs that a cursor has led to. */
  readonly files = new Map<string, TrackedFile>();
  /** Cursors that lead to no file. */
  readonly lost: Cursor[] = [];
  readonly #byPath = new Map<string, TrackedFile>();
  readonly #siblings = new SiblingFiles();
  readonly #unpack: Unpack;

  constructor(listed: InputFile[], unpack: Unpack) {
    this.#unpack = unpack;
    for (const file of listed) this.#add(statFile(file));
  }

  at(path: string): TrackedFile | undefined {
    return this.#byPath.get(path);
  }

  /** Gives each cursor its file. Renames are certain, so all are settled before any copy is looked for. */
  async trace(cursors: Cursor[]): Promise<void> {
    const present = cursors.filter(({ goneAt }) => goneAt === undefined);
    const missing = [...present, ...cursors.filter(({ goneAt }) => goneAt !== undefined)].filter(
      (cursor) => !this.#findItself(cursor),
    );
    const unread = byNames([...this.files.values()].filter(isUnread), ({ file }) => [
      basename(file.uri),
      ...earlierNames(file.uri),
    ]);
    for (const cursor of missing) if (!(await this.#findCopy(cursor, unread))) this.lost.push(cursor);
  }

  /** The listed file that a new one is, so far, only a copy of: rotation may be about to empty or remove that one. */
  originalOf({ file, quietMilliseconds }: TrackedFile): TrackedFile | undefined {
    if (quietMilliseconds >= ROTATION_MILLISECONDS) return undefined;
    return earlierNames(file.uri)
      .map((name) => this.at(join(dirname(file.uri), name)))
      .find((other) => other && (isArchiveName(file.uri) || isCopyOf(file, other.file.uri)));
  }

  #add(stat: FileStat): TrackedFile {
    const found = this.files.get(stat.identity) ?? stat;
    this.files.set(found.identity, found);
    this.#byPath.set(found.file.uri, found);
    return found;
  }

  #findItself(cursor: Cursor): boolean {
    if (cursor.truncated) return false;
    const found: TrackedFile | undefined =
      this.files.get(cursor.identity ?? '') ??
      (wasJustSeen(cursor) ? this.#siblings.find(cursor.file, cursor.identity) : undefined);
    if (!found || found.cursor) return false;
    cursor.truncated = !continues(cursor, found.file) || undefined;
    if (!cursor.truncated) this.#add(found).cursor = cursor;
    return !cursor.truncated;
  }

  /** `unread`: the files of which nothing is counted, under every name that their content may have had. */
  async #findCopy(cursor: Cursor, unread: Map<string, TrackedFile[]>): Promise<boolean> {
    const { file, truncated, identity } = cursor;
    if (file.size === 0) return false;
    const names = [...new Set([basename(file.uri), liveName(file.uri)])];
    const isSuccessor = (path: string): boolean => earlierNames(path).some((name) => names.includes(name));
    const listed = names.flatMap((name) => unread.get(name) ?? []);
    const unlisted = (wasJustSeen(cursor) ? names : [])
      .flatMap((name) => this.#siblings.successors(file, name))
      .filter((path) => !this.at(path))
      .map((path) => statSibling(file, path));
    for (const found of new Set<TrackedFile>([...listed, ...unlisted])) {
      const { uri } = found.file;
      if (!isUnread(found) || !(uri === file.uri || isSuccessor(uri))) continue;
      if (truncated && (found.identity === identity || uri === file.uri)) continue;
      if (found.modifiedAt < (cursor.modifiedAt ?? 0) - TIME_SLACK_MILLISECONDS && uri !== file.uri) continue;
      const unpacked = isArchiveName(uri) && !isArchiveName(file.uri) ? await this.#unpack(found.file) : undefined;
      if (!continues(cursor, unpacked ?? found.file)) continue;
      Object.assign(this.#add(found), { cursor, unpacked });
      return true;
    }
    return false;
  }
}

function isUnread({ cursor }: TrackedFile): boolean {
  return (cursor?.offset ?? 0) === 0;
}

function wasJustSeen({ goneAt }: Cursor): boolean {
  return goneAt === undefined || Date.now() - goneAt < ROTATION_MILLISECONDS;
}

/** Whether a file begins with what the cursor's file held. */
function continues({ file: before }: Cursor, file: InputFile): boolean {
  if (file.version === before.version && file.size === before.size) return true;
  if (!isCopyOf(before, file.uri)) return false;
  if (file.size < before.size) throw changed(file.name, 'was written to');
  return true;
}
