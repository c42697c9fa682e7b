// A watch's journal, which only tells `jobs`, `show` and the web view how it is going: the totals are kept elsewhere.
import { renameSync } from 'node:fs';
import { JournalFile } from '../driver/journal/file.js';
import { journalPath, stateError } from '../driver/journal/home.js';
import type { JobRecord, Journal, JournalRecord } from '../driver/journal/records.js';

/** Past this, the journal starts again, without the attempts of earlier batches. */
const MAX_JOURNAL_BYTES = 8 * 2 ** 20;

export class WatchJournal implements Journal {
  readonly #job: JobRecord;
  readonly #path: string;
  #file: JournalFile;

  constructor(job: JobRecord) {
    this.#job = job;
    this.#path = journalPath(job.id);
    this.#file = new JournalFile(this.#path);
    this.append(job);
  }

  append(record: JournalRecord): void {
    this.#file.append(record);
  }

  /** Between batches. `restate` appends all that a reader needs, before any reader sees the new file. */
  shortenIfLong(restate: () => void): void {
    if (this.#file.size <= MAX_JOURNAL_BYTES) return;
    const draft = `${this.#path}.next`;
    const long = this.#file;
    this.#file = new JournalFile(draft);
    long.close();
    this.append(this.#job);
    restate();
    try {
      renameSync(draft, this.#path);
    } catch (error) {
      throw stateError(error, this.#path);
    }
  }

  close(): void {
    this.#file.close();
  }
}
