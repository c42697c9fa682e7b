// One pass over a plan's partitions, from the first attempt to the merged result.
import { PREFIX_GETS_PER_SECOND } from '../aws/model.js';
import type { Delta, Notes } from '../protocol/delta.js';
import type { Corrections } from '../protocol/evidence.js';
import { BYTES_WORTH_TASKS, type FinalStage, type Merger } from '../protocol/merger.js';
import { PROTOCOL_VERSION, type Work } from '../protocol/task.js';
import type { Storage } from '../storage/types.js';
import type { Backend } from './backend.js';
import { repeat, type Clock } from './clock.js';
import { Diagnostics } from './diagnostics.js';
import { stoppable } from './interruption.js';
import { Ledger } from './ledger.js';
import { MergeQueue } from './merge-queue.js';
import { compareIds } from './partition.js';
import type { Recorder } from './recorder.js';
import { correctionsFor } from './rescan.js';
import { Scheduler, type SchedulerObserver } from './scheduler.js';

const REPORT_MILLISECONDS = 100;

// Deltas that come back inline are journalled and merged in the driver. These bound what that can add up to.
const MAX_INLINE_BYTES_IN_FLIGHT = 64 * 2 ** 20;
const MAX_INLINE_BYTES_IN_JOURNAL = 2 ** 30;
const MAX_GROUPS_IN_DRIVER = 2_000_000;
/** A delta this small always comes back inline: a file for it would cost more than it saves. */
const MIN_INLINE_BYTES = 16 * 1024;

/** What a scan needs of the job that it belongs to. */
export interface ScanContext {
  id: string;
  seed: number;
  work: Work;
  workFolder: string;
  concurrency: number;
  backend: Pick<Backend, 'on' | 'executor' | 'inlineBytes' | 'stragglerMilliseconds'>;
  storage: Storage;
  clock: Clock;
  recorder: Recorder;
  signal?: AbortSignal;
  /** How many attempts earlier runs made at each partition. */
  usedAttempts?: ReadonlyMap<string, number>;
  /** What earlier scans of the same input found out. */
  corrections?: Corrections;
  /** One batch of a watch, which keeps its own state and shows its own totals. It sees each committed delta. */
  batch?: { onDelta(delta: Delta): void };
}

export class Scan<Result> {
  readonly #context: ScanContext;
  readonly #ledger: Ledger;
  readonly #merger: Merger<Result>;
  readonly #merges: MergeQueue;
  readonly #diagnostics = new Diagnostics();
  #inlineBytes = 0;
  #storedBytes = 0;

  constructor(context: ScanContext, ledger: Ledger, merger: Merger<Result>) {
    this.#context = context;
    this.#ledger = ledger;
    this.#merger = merger;
    this.#merges = new MergeQueue(merger, context.storage, context.clock, (snapshot) => {
      if (!context.batch && context.recorder.begun) context.recorder.snapshot(snapshot, this.#diagnostics.notes);
    });
  }

  /** Takes a committed delta: from the scheduler, or from the journal of an earlier run. */
  merge(delta: Delta): Promise<void> {
    this.#inlineBytes += delta.bytes.length;
    if (delta.location !== undefined) this.#storedBytes += delta.size;
    this.#diagnostics.add(delta);
    this.#context.batch?.onDelta(delta);
    return this.#merges.add(delta);
  }

  /** Runs what the ledger lacks. Resolves, with the notes and evidence of all partitions, once everything is merged. */
  async run(): Promise<Notes> {
    const { recorder, work, batch } = this.#context;
    const observer = recorder.observer('scan', !batch, (delta) => this.merge(delta));
    // A watch has to read all of a batch, to know where the next one starts.
    const hasEnough = batch ? undefined : this.#merger.hasEnough?.bind(this.#merger);
    const scheduler = this.#scheduler(this.#ledger, work, observer, () => this.#inlineLimit(), hasEnough);
    const otherPartitions = recorder.position.partitionsTotal - this.#ledger.size;
    const updatePosition = (bytesInFlight: number): void => {
      recorder.position = { ...recorder.position, bytesInFlight, partitionsTotal: otherPartitions + this.#ledger.size };
      this.#diagnostics.settle(this.#ledger.firstUnfinished?.partition.id);
    };
    try {
      await this.#supervise(scheduler, () => {
        updatePosition(scheduler.bytesInFlight);
        this.#merges.snapshotIfDue().catch((error) => scheduler.stop(error));
      });
      await this.#merges.drained();
    } catch (error) {
      updatePosition(0);
      await this.#merges.conclude();
      throw error;
    }
    updatePosition(0);
    return { ...this.#diagnostics.notes, evidence: this.#diagnostics.evidence };
  }

  /** Makes the result, lending the merger the executor. `firstId` is the first id that no partition has. */
  finish(firstId: number): Promise<Result> {
    return this.#merger.finish(this.#context.storage, this.finalStage({ nextId: firstId }));
  }

  /** Its tasks' partitions take their ids from the counter. */
  finalStage(counter: { nextId: number }): FinalStage {
    const { backend, workFolder, concurrency } = this.#context;
    const runTasks: FinalStage['runTasks'] = (work, ranges) => {
      const partitions = ranges.map((items, index) => ({
        id: String(counter.nextId++),
        index,
        source: 0,
        slices: [],
        items,
      }));
      return this.#reduce(new Ledger(this.#context.id, partitions), work);
    };
    return { on: backend.on, workFolder, concurrency, runTasks };
  }

  async #reduce(ledger: Ledger, work: Work): Promise<Delta[]> {
    const deltas: Delta[] = [];
    const observer = this.#context.recorder.observer('reduce', false, async (delta) => void deltas.push(delta));
    await this.#supervise(this.#scheduler(ledger, work, observer, () => this.#inlineShare(ledger)));
    return deltas.sort((first, second) => compareIds(first.key.partition, second.key.partition));
  }

  /** Runs a scheduler, reporting progress meanwhile and stopping it if the job is interrupted. */
  async #supervise(scheduler: Scheduler, beforeReport?: () => void): Promise<void> {
    const { clock, recorder, signal } = this.#context;
    const stop = (error: unknown): void => scheduler.stop(error);
    const stopReporting = repeat(clock, REPORT_MILLISECONDS, () => {
      try {
        beforeReport?.();
        recorder.report();
      } catch (error) {
        stop(error);
      }
    });
    try {
      await stoppable(signal, stop, () => scheduler.run());
    } finally {
      stopReporting();
    }
  }

  #scheduler(
    ledger: Ledger,
    work: Work,
    observer: SchedulerObserver,
    inlineLimit: () => number,
    hasEnough?: (nextId: string) => boolean,
  ): Scheduler {
    const { id, seed, workFolder, backend, clock, concurrency, usedAttempts, corrections } = this.#context;
    // Every merging task reads from every stored delta, and all of those lie under one prefix.
    const merging = ledger !== this.#ledger;
    return new Scheduler({
      ledger,
      observer,
      clock,
      concurrency,
      usedAttempts,
      hasEnough,
      executor: backend.executor,
      stragglerMilliseconds: backend.stragglerMilliseconds,
      request: (partition, attempt) => ({
        protocol: PROTOCOL_VERSION,
        job: id,
        attempt,
        partition,
        work,
        seed,
        workFolder,
        inlineLimit: inlineLimit(),
        ...(corrections && !merging && { corrections: correctionsFor(partition, corrections) }),
        ...(merging && { getsPerSecond: PREFIX_GETS_PER_SECOND / Math.min(concurrency, ledger.size) }),
      }),
    });
  }

  /** Once the driver holds enough, further deltas are left in the work folder, for workers to merge by shard. */
  #inlineLimit(): number {
    const full = this.#merges.groups > MAX_GROUPS_IN_DRIVER || this.#inlineBytes > MAX_INLINE_BYTES_IN_JOURNAL;
    // The workers will be merging anyway, and what the driver merged would only be written out again for them.
    const sharding = this.#context.backend.on === 'local' && this.#storedBytes > BYTES_WORTH_TASKS.local;
    return full || sharding ? MIN_INLINE_BYTES : this.#inlineShare(this.#ledger);
  }

  #inlineShare(ledger: Ledger): number {
    const { backend, concurrency } = this.#context;
    const share = Math.floor(MAX_INLINE_BYTES_IN_FLIGHT / Math.min(concurrency, ledger.size));
    return Math.min(backend.inlineBytes, Math.max(MIN_INLINE_BYTES, share));
  }
}
