// The one place that decides which deltas count: exactly one for each partition, and each record in exactly one.
import type { AttemptKey, Delta } from '../protocol/delta.js';
import type { Partition } from '../protocol/task.js';

/** A partition's line in the ledger. Entries are linked in input order. */
export interface LedgerEntry {
  readonly partition: Partition;
  state: 'open' | 'held' | 'committed' | 'split';
  previous?: LedgerEntry;
  next?: LedgerEntry;
  /** Once committed: how far the records of this and the earlier parts of its file reach. */
  chainEnd: number;
  /** A guess at its first record was wrong, or suspect: from now on it starts where its predecessor ended. */
  exact: boolean;
  held?: Delta;
}

export type Verdict =
  | { status: 'committed' | 'held' | 'misaligned'; delta: Delta; entry: LedgerEntry }
  | { status: 'duplicate'; delta: Delta };

export class Ledger {
  readonly #job: string;
  readonly #entries = new Map<string, LedgerEntry>();
  #firstUnfinished: LedgerEntry | undefined;
  #forgotten = 0;
  #lastSource = Infinity;

  constructor(job: string, partitions: Partition[]) {
    this.#job = job;
    this.#firstUnfinished = this.#link(partitions, undefined, undefined)[0];
  }

  /** Partitions, counting a split one as its halves. */
  get size(): number {
    return this.#forgotten + this.#entries.size;
  }

  /** The earliest partition that is not committed; undefined once all are. */
  get firstUnfinished(): LedgerEntry | undefined {
    return this.#unlessLater(this.#firstUnfinished);
  }

  /** The entry after one, unless that belongs to a later stage. */
  after({ next }: LedgerEntry): LedgerEntry | undefined {
    return this.#unlessLater(next);
  }

  /** From now on only this source's partitions are unfinished. Those that an earlier stage did not need are passed over. */
  beginStage(source: number): void {
    this.#lastSource = source;
    const isPast = ({ state, partition }: LedgerEntry): boolean => state === 'committed' || partition.source < source;
    while (this.#firstUnfinished && isPast(this.#firstUnfinished)) this.#firstUnfinished = this.#firstUnfinished.next;
  }

  /** Undefined too for a partition that has been split, or forgotten because it and all before it are committed. */
  entry(id: string): LedgerEntry | undefined {
    return this.#entries.get(id);
  }

  /** Decides on a delta, and then on any held ones that were waiting for it. The first verdict is the delta's own. */
  offer(delta: Delta): Verdict[] {
    const entry = this.entryAwaiting(delta.key);
    if (!entry) return [{ status: 'duplicate', delta }];
    const verdicts = [this.#decide(entry, delta)];
    for (let at = entry; at.state === 'committed' && at.next?.held; at = at.next) {
      verdicts.push(this.#decide(at.next, at.next.held));
    }
    return verdicts;
  }

  /** None for another job's key, or for a partition that already has its delta or has been split. */
  entryAwaiting({ job, partition }: AttemptKey): LedgerEntry | undefined {
    const entry = this.#entries.get(partition);
    return job === this.#job && entry?.state === 'open' ? entry : undefined;
  }

  /** Whether a guessed first record is the one after the last record of the partition before. */
  linesUp({ partition, previous }: LedgerEntry, { bounds }: Delta): boolean {
    return bounds.start === Math.min(previous?.chainEnd ?? 0, partition.slices[0]?.end ?? 0);
  }

  /** What an attempt at an entry should read; undefined while its true start is wanted and not yet known. */
  assignment({ partition, exact, previous }: LedgerEntry): Partition | undefined {
    if (!exact) return partition;
    if (previous?.state !== 'committed') return undefined;
    const slices = partition.slices.map((slice) => ({ ...slice, start: previous.chainEnd, exact }));
    return { ...partition, slices };
  }

  /** Puts two halves in the place of an open partition. */
  split(entry: LedgerEntry, halves: Partition[]): LedgerEntry[] {
    entry.state = 'split';
    this.#entries.delete(entry.partition.id);
    const entries = this.#link(halves, entry.previous, entry.next);
    if (this.#firstUnfinished === entry) this.#firstUnfinished = entries[0];
    return entries;
  }

  /** Marks a partition committed: after the ledger's own checks, or when the journal is replayed. */
  commit(entry: LedgerEntry, chainEnd: number): void {
    entry.state = 'committed';
    entry.chainEnd = chainEnd;
    for (let first = this.#firstUnfinished; first?.state === 'committed'; first = this.#firstUnfinished = first.next) {
      this.#entries.delete(first.partition.id);
      this.#forgotten++;
      first.previous = undefined;
    }
  }

  #unlessLater(entry: LedgerEntry | undefined): LedgerEntry | undefined {
    return entry && entry.partition.source <= this.#lastSource ? entry : undefined;
  }

  #decide(entry: LedgerEntry, delta: Delta): Verdict {
    entry.held = undefined;
    const predecessor = continuesFile(entry.partition) ? entry.previous : undefined;
    if (delta.bounds.guessed && predecessor) {
      if (predecessor.state !== 'committed') {
        entry.state = 'held';
        entry.held = delta;
        return { status: 'held', delta, entry };
      }
      if (!this.linesUp(entry, delta)) {
        entry.state = 'open';
        entry.exact = true;
        return { status: 'misaligned', delta, entry };
      }
    }
    // A long record can reach past several partitions, which then hold nothing and only pass its end on.
    this.commit(entry, Math.max(predecessor?.chainEnd ?? 0, delta.bounds.end));
    return { status: 'committed', delta, entry };
  }

  #link(partitions: Partition[], before: LedgerEntry | undefined, after: LedgerEntry | undefined): LedgerEntry[] {
    let previous = before;
    const entries = partitions.map((partition) => {
      const entry: LedgerEntry = {
        partition,
        state: 'open',
        previous,
        next: after,
        chainEnd: 0,
        exact: false,
        held: undefined,
      };
      this.#entries.set(partition.id, entry);
      if (previous) previous.next = entry;
      return (previous = entry);
    });
    if (after) after.previous = previous;
    return entries;
  }
}

/** Whether a partition starts somewhere inside a file, where the partition before it stops. */
export function continuesFile({ slices: [slice] }: Partition): boolean {
  return slice !== undefined && slice.start > 0 && !slice.exact;
}
