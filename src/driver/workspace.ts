// A job's folder on this machine, held for as long as a driver works on the job.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Storage } from '../storage/types.js';
import { storeLocally, storeRemotely } from './job-files.js';
import { JournalFile } from './journal/file.js';
import { jobFolder, journalPath, newJobId, stateError } from './journal/home.js';
import { acquireLock, type Lock } from './journal/lock.js';
import { pruneIfDue } from './journal/prune.js';

/** What a job that is done has no more use for. */
const SCRATCH_FOLDERS = ['deltas', 'staged', 'spool'];
/** Journals hold parts of the user's data. */
const PRIVATE_FOLDER_MODE = 0o700;

export class Workspace {
  readonly id: string;
  readonly folder: string;
  readonly #lock: Lock;
  #journal: JournalFile | undefined;

  static create(): Workspace {
    quietly(pruneIfDue);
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

  /** What cannot be removed now goes when the job is pruned. */
  removeScratch(): void {
    for (const path of SCRATCH_FOLDERS.map((name) => join(this.folder, name))) {
      if (existsSync(path)) quietly(() => rmSync(path, { recursive: true, force: true }));
    }
  }

  close(): void {
    this.#journal?.close();
    this.#lock.release();
  }

  /** For a job that never got as far as a plan. */
  discard(): void {
    quietly(() => rmSync(this.folder, { recursive: true, force: true }));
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
function quietly(chore: () => void): void {
  try {
    chore();
  } catch {
    // The next job tries again.
  }
}
