// The running totals and the cursors that they were counted up to. The two only ever change together.
import { openDelta } from '../protocol/delta-header.js';
import { mergeNotes } from '../protocol/diagnostics.js';
import type { Merger } from '../protocol/merger.js';
import { addMetrics } from '../protocol/metrics.js';
import type { Storage } from '../storage/types.js';
import type { Cursor } from './cursor.js';
import { type Findings, withForgottenFilesClosed } from './findings.js';
import { asDelta, type StateStore, type PartialAggregate, type WatchState } from './state.js';

export class RunningTotals<Result> {
  state: WatchState;
  readonly merger: Merger<Result>;
  readonly #store: StateStore | undefined;
  readonly #storage: Storage;

  /** `merger` must already hold the state's totals. Without a store nothing outlives the process. */
  constructor(state: WatchState, merger: Merger<Result>, store: StateStore | undefined, storage: Storage) {
    this.state = state;
    this.merger = merger;
    this.#store = store;
    this.#storage = storage;
  }

  /** The one step that counts a batch. If it throws, the merger is ahead of the state, and the watch must end. */
  async add(batch: PartialAggregate, cursors: Cursor[][], findings?: Findings): Promise<void> {
    const { totals, batches } = this.state;
    await mergePartial(this.merger, batch, this.#storage);
    const metrics = { ...totals.metrics };
    addMetrics(metrics, batch.metrics);
    const { samples, notices } = mergeNotes(totals.notes, batch.notes);
    const sections = this.#store ? await this.merger.state(this.#storage) : [];
    const added = { sections, metrics, notes: { samples, notices } };
    await this.#become({
      ...this.state,
      batches: batches + 1,
      cursors,
      findings: withForgottenFilesClosed(findings, cursors),
      totals: added,
      undelivered: batch,
    });
  }

  /** For a poll that found no record. */
  async move(cursors: Cursor[][], findings = this.state.findings): Promise<void> {
    if (JSON.stringify(cursors) !== JSON.stringify(this.state.cursors))
      await this.#become({ ...this.state, cursors, findings: withForgottenFilesClosed(findings, cursors) });
  }

  async markDelivered(): Promise<void> {
    this.state.undelivered = undefined;
    await this.#store?.markDelivered(this.state.batches);
  }

  async #become(state: WatchState): Promise<void> {
    await this.#store?.save(state);
    this.state = state;
  }
}

export async function mergePartial(merger: Merger<unknown>, sums: PartialAggregate, storage: Storage): Promise<void> {
  if (sums.sections.length > 0) await merger.merge(openDelta({ bytes: Buffer.concat(asDelta(sums)) }), storage);
}
