// Shows a watch as one long job, whose committed work is the running totals.
import { systemClock } from '../driver/clock.js';
import { Recorder } from '../driver/recorder.js';
import type { PlanSummary, Settings } from '../driver/types.js';
import type { RequestCounts } from '../storage/types.js';
import { WatchJournal } from './journal.js';
import type { RunningTotals } from './running-totals.js';

export class WatchRecorder {
  readonly recorder: Recorder;
  readonly #journal: WatchJournal;
  readonly #tally: RunningTotals<unknown>;
  #plan: PlanSummary;
  #counted = { partitions: 0, deltaBytes: 0 };

  constructor(
    job: { id: string; title: string },
    settings: Settings,
    requests: RequestCounts,
    runningTotals: RunningTotals<unknown>,
  ) {
    const { on = 'local' } = settings;
    this.#journal = new WatchJournal({ type: 'job', ...job, kind: 'watch', on, startedAt: Date.now() });
    this.#tally = runningTotals;
    this.#plan = { on, files: 0, bytes: 0, partitions: 0, partitionBytes: 0, concurrency: 0 };
    this.recorder = new Recorder({ id: job.id, journal: this.#journal, clock: systemClock, settings, requests });
    this.#restate();
  }

  batchBegins(plan: PlanSummary): void {
    this.#plan = plan;
    this.#takeStock(plan);
  }

  /** What a batch that was not counted had committed is taken off again. */
  batchEnds(counted: boolean): void {
    const { partitions, deltaBytes } = this.recorder.stats.committed;
    if (counted) this.#counted = { partitions, deltaBytes };
    this.#restate();
  }

  /** Between batches: a heartbeat in the journal. */
  tick(): void {
    this.recorder.report();
    this.#journal.shortenIfLong(() => this.#restate());
  }

  close(): void {
    this.#journal.close();
  }

  #restate(): void {
    this.recorder.snapshot(this.#tally.merger.snapshot(), this.#tally.state.totals.notes);
    this.#takeStock({ bytes: 0, partitions: 0 });
  }

  #takeStock(ahead: Pick<PlanSummary, 'bytes' | 'partitions'>): void {
    const { batches, totals, cursors } = this.#tally.state;
    const bytes = totals.metrics.bytes + ahead.bytes;
    const partitions = this.#counted.partitions + ahead.partitions;
    const files = Math.max(this.#plan.files, cursors.flat().length);
    this.recorder.position = {
      phase: 'scan',
      bytesTotal: bytes,
      partitionsTotal: partitions,
      bytesInFlight: 0,
      batches,
    };
    this.recorder.begin({ ...this.#plan, files, bytes, partitions }, { ...this.#counted, metrics: totals.metrics });
  }
}
