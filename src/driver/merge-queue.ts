import type { Delta } from '../protocol/delta.js';
import type { Merger, Snapshot } from '../protocol/merger.js';
import type { Storage } from '../storage/types.js';
import type { Clock } from './clock.js';
import { sumOf } from './partition.js';

const SNAPSHOT_MILLISECONDS = 500;
/** Snapshots take at most a twentieth of the driver's time. */
const SNAPSHOT_COST_FACTOR = 20;
/** They also get rarer as a job ages, so that they never make up much of its journal. */
const SNAPSHOT_AGE_DIVISOR = 100;
/** After merging this much, a snapshot is taken at once, to learn how large the merged state has grown. */
const SNAPSHOT_BYTES = 16 * 2 ** 20;

/** Feeds a merger one call at a time, and takes snapshots in between. */
export class MergeQueue {
  /** Groups that the merger held at the last snapshot. */
  groups = 0;
  readonly #merger: Merger<unknown>;
  readonly #storage: Storage;
  readonly #clock: Clock;
  readonly #publish: (snapshot: Snapshot) => void;
  readonly #startedAt: number;
  #tail = Promise.resolve();
  #bytesSinceSnapshot = 0;
  #nextSnapshotAt: number;

  constructor(merger: Merger<unknown>, storage: Storage, clock: Clock, publish: (snapshot: Snapshot) => void) {
    this.#merger = merger;
    this.#storage = storage;
    this.#clock = clock;
    this.#publish = publish;
    this.#startedAt = this.#nextSnapshotAt = clock.now();
  }

  /** Once one call has failed, every later one fails in the same way. */
  add(delta: Delta): Promise<void> {
    return this.#enqueue(async () => {
      await this.#merger.merge(delta, this.#storage);
      this.#bytesSinceSnapshot += delta.bytes.length;
      if (this.#bytesSinceSnapshot >= SNAPSHOT_BYTES) this.#snapshot();
    });
  }

  snapshotIfDue(): Promise<void> {
    return this.#enqueue(() => {
      if (this.#bytesSinceSnapshot > 0 && this.#clock.now() >= this.#nextSnapshotAt) this.#snapshot();
    });
  }

  drained(): Promise<void> {
    return this.#tail;
  }

  /** For a job that has stopped: merges what is queued and takes a last snapshot, as far as either still works. */
  async conclude(): Promise<void> {
    await this.#enqueue(() => (this.#bytesSinceSnapshot > 0 ? this.#snapshot() : undefined)).catch(() => {});
  }

  #enqueue(call: () => void | Promise<void>): Promise<void> {
    return (this.#tail = this.#tail.then(call));
  }

  #snapshot(): void {
    const before = this.#clock.now();
    const snapshot = this.#merger.snapshot();
    this.groups = sumOf(snapshot.tables, ({ groups }) => groups);
    this.#bytesSinceSnapshot = 0;
    this.#publish(snapshot);
    const now = this.#clock.now();
    const rest = Math.max((now - before) * SNAPSHOT_COST_FACTOR, (now - this.#startedAt) / SNAPSHOT_AGE_DIVISOR);
    this.#nextSnapshotAt = now + Math.max(SNAPSHOT_MILLISECONDS, rest);
  }
}
