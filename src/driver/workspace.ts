// A job's folder on this machine, held for as long as a driver works on the job.
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Storage } from '../storage/types.js';
import { storeLocally, storeRemotely } from './job-files.js';
import { JournalFile } from './journal/file.js';
import { jobFolder, journalPath, newJobId, stateError } from './journal/home.js';
import { acquireLock, type Lock } from './journal/lock.js';
import { pruneIfDue, removeAbandonedJobs } from './journal/prune.js';
import { PRIVATE_FOLDER_MODE } from './journal/state-folder.js';

/** Stored deltas and spill files, text on its way to being saved, and the copies of pipes. */
const SCRATCH_FOLDERS = ['deltas', 'staged', 'spool'];

export class Workspace {
  readonly id: string;
  readonly folder: string;
  readonly #lock: Lock;
  #journal: JournalFile | undefined;

  static create(): Workspace {
    ignoringErrors(pruneIfDue);
    ignoringErrors(removeAbandonedJobs);
    for (;;) {
      const id = newJobId();
      if (makeNewFolder(jobFolder(id))) return new Workspace(id);
    }
  }

  /** Throws if another driver has the job. */
  constructor(id: string) {
    this.id = id;
    this.folder = jobFolder(id);
    this.#lock = acquireLock(this.folder, `job ${id}`);
  }

  get spoolFolder(): string {
    return join(this.folder, 'spool');
  }

  /** A new journal, or the first `validBytes` of the one that is there. */
  openJournal(validBytes?: number): JournalFile {
    return (this.#journal = new JournalFile(journalPath(this.id), validBytes));
  }

  /** Puts a job's own files, such as its bundle, here and in the work folder. */
  async putFiles(files: Record<string, Uint8Array>, workFolder: string, storage: Storage): Promise<void> {
    for (const [path, bytes] of Object.entries(files)) {
      await storeLocally(path, bytes, this.folder, storage);
      if (workFolder !== this.folder) await storeRemotely(path, () => bytes, workFolder, storage);
    }
  }

  /** Removes all but the files to `keep`. What cannot be removed now goes when the job is pruned. */
  removeScratch(keep: string[] = []): void {
    const kept = new Set(keep);
    const keptFolders = new Set(keep.map((path) => dirname(path)));
    const remove = (path: string): void => {
      if (keptFolders.has(path)) for (const name of readdirSync(path)) remove(join(path, name));
      else if (!kept.has(path)) rmSync(path, { recursive: true, force: true });
    };
    for (const path of SCRATCH_FOLDERS.map((name) => join(this.folder, name))) {
      if (existsSync(path)) ignoringErrors(() => remove(path));
    }
  }

  close(): void {
    this.#journal?.close();
    this.#lock.release();
  }

  /** For a job that never got as far as a plan. */
  discard(): void {
    ignoringErrors(() => rmSync(this.folder, { recursive: true, force: true }));
  }
}

/** False if it is there already. */
function makeNewFolder(folder: string): boolean {
  try {
    return mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER_MODE }) !== undefined;
  } catch (error) {
    throw stateError(error, dirname(folder));
  }
}

/** Housekeeping never fails a job. */
function ignoringErrors(step: () => void): void {
  try {
    step();
  } catch {
    // The next job tries again.
  }
}
