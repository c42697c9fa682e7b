import { closeFiles } from '../evidence/files.js';
import { mergeEvidence, noEvidence } from '../evidence/merge.js';
import type { Delta, Notes } from '../protocol/delta.js';
import { mergeNotes } from '../protocol/diagnostics.js';
import type { ScanEvidence } from '../protocol/evidence.js';
import { compareIds } from './partition.js';

/** Merges the notes of committed deltas in input order, so that the samples shown do not depend on arrival. */
export class Diagnostics {
  /** That of the settled partitions. */
  evidence: ScanEvidence | undefined;
  #settled: Notes = {};
  readonly #pending: { partition: string; notes: Notes }[] = [];

  add({ key, notes: { samples, notices, jsonFields, kinds, skippedRowGroups, evidence } }: Delta): void {
    if (samples || notices || jsonFields || kinds || skippedRowGroups || evidence) {
      this.#pending.push({
        partition: key.partition,
        notes: { samples, notices, jsonFields, kinds, skippedRowGroups, evidence },
      });
    }
  }

  /** Frees the notes of the partitions before `firstUnfinished`: nothing can come before those any more. */
  settle(firstUnfinished: string | undefined): void {
    this.#pending.sort((first, second) => compareIds(first.partition, second.partition));
    const later = this.#pending.findIndex(({ partition }) => compareIds(partition, firstUnfinished ?? 'Infinity') >= 0);
    for (const { notes } of this.#pending.splice(0, later < 0 ? Infinity : later)) {
      this.#settled = mergeNotes(this.#settled, notes);
      if (notes.evidence) this.evidence = closeFiles(mergeEvidence(this.evidence ?? noEvidence(), notes.evidence));
    }
  }

  /** The notes of the settled partitions. */
  get notes(): Notes {
    return this.#settled;
  }
}
