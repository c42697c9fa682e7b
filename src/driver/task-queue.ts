import type { FailureKind } from '../errors.js';
import type { LedgerEntry, Ledger } from './ledger.js';
import type { RunningAttempt } from './running-attempt.js';

/** The scheduler's notes on a partition that it has started and that is not yet committed. */
export interface Task {
  readonly entry: LedgerEntry;
  nextAttempt: number;
  readonly failures: Partial<Record<FailureKind, number>>;
  readonly running: Set<RunningAttempt>;
  /** It is in the queue, or will be once its backoff is over. */
  queued: boolean;
  /** The serial of the attempt whose delta the ledger holds. */
  heldSerial?: number;
}

/** The order of work: whatever must run again, then the untouched partitions in input order. */
export class TaskQueue {
  readonly #tasks = new Map<LedgerEntry, Task>();
  /** Latest first, so that the halves of a partition that always fails reach the split limit without all being tried. */
  readonly #again: Task[] = [];
  readonly #usedAttempts: ReadonlyMap<string, number>;
  readonly #ledger: Ledger;
  #untouched: LedgerEntry | undefined;

  /** `usedAttempts`: how many attempts earlier runs of the job made at each partition. */
  constructor(ledger: Ledger, usedAttempts: ReadonlyMap<string, number> = new Map()) {
    this.#ledger = ledger;
    this.#untouched = ledger.firstUnfinished;
    this.#usedAttempts = usedAttempts;
  }

  taskOf(entry: LedgerEntry): Task {
    let task = this.#tasks.get(entry);
    if (!task) {
      const nextAttempt = this.#usedAttempts.get(entry.partition.id) ?? 0;
      task = { entry, nextAttempt, failures: {}, running: new Set(), queued: false };
      this.#tasks.set(entry, task);
    }
    return task;
  }

  forget(entry: LedgerEntry): void {
    this.#tasks.delete(entry);
  }

  push(task: Task): void {
    task.queued = true;
    this.#again.push(task);
  }

  /** The entry that would be taken next. */
  peek(): LedgerEntry | undefined {
    while (this.#untouched?.state === 'committed') this.#untouched = this.#ledger.after(this.#untouched);
    return this.#again.findLast(({ entry }) => entry.state === 'open')?.entry ?? this.#untouched;
  }

  /** The next task to run again, if its partition is still open. */
  takeRepeat(): Task | undefined {
    for (let task = this.#again.pop(); task; task = this.#again.pop()) {
      task.queued = false;
      if (task.entry.state === 'open') return task;
    }
    return undefined;
  }

  takeUntouched(): Task | undefined {
    while (this.#untouched?.state === 'committed') this.#untouched = this.#untouched.next;
    const entry = this.#untouched;
    this.#untouched = entry && this.#ledger.after(entry);
    return entry && this.taskOf(entry);
  }
}
