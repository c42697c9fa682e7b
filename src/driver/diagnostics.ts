import type { Delta, Notes } from '../protocol/delta.js';
import { mergeNotes } from '../protocol/diagnostics.js';
import { compareIds } from './partition.js';

/** Merges the notes of committed deltas in input order, so that the samples shown do not depend on arrival. */
export class Diagnostics {
  #settled: Notes = {};
  readonly #pending: { partition: string; notes: Notes }[] = [];

  add({ key, notes: { samples, notices, jsonFields, kinds, skippedRowGroups } }: Delta): void {
    if (samples || notices || jsonFields || kinds || skippedRowGroups) {
      this.#pending.push({
        partition: key.partition,
        notes: { samples, notices, jsonFields, kinds, skippedRowGroups },
      });
    }
  }

  /** Frees the notes of the partitions before `firstUnfinished`: nothing can come before those any more. */
  settle(firstUnfinished: string | undefined): void {
    this.#pending.sort((first, second) => compareIds(first.partition, second.partition));
    const later = this.#pending.findIndex(({ partition }) => compareIds(partition, firstUnfinished ?? 'Infinity') >= 0);
    for (const { notes } of this.#pending.splice(0, later < 0 ? Infinity : later)) {
      this.#settled = mergeNotes(this.#settled, notes);
    }
  }

  /** The notes of the settled partitions. */
  get notes(): Notes {
    return this.#settled;
  }
}
