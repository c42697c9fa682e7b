// Merges the deltas of a plan that lists records.
import { compareIds } from '../../driver/partition.js';
import { FanfoldError } from '../../errors.js';
import type { Delta } from '../../protocol/delta.js';
import type { Merger, Snapshot } from '../../protocol/merger.js';
import type { Storage } from '../../storage/types.js';
import { type Plan, rowsNeeded } from '../plan/plan.js';
import type { MergerOptions } from './group-merger.js';
import { firstRows, type QueryResult, runsOf, streamRows } from './result.js';
import { RunStore, type SortedRun } from './runs.js';

export class ListMerger implements Merger<QueryResult> {
  /** Only a limit with no order can be met before the end. */
  hasEnough?: (nextId: string) => boolean;
  readonly #plan: Plan;
  readonly #store: RunStore;
  readonly #partitions: { id: string; runs: SortedRun[]; rows: number }[] = [];
  /** Kept once the result owns the rows. */
  #lastSnapshot: Snapshot | undefined;

  constructor(plan: Plan, { localFolder }: MergerOptions) {
    this.#plan = plan;
    this.#store = new RunStore(localFolder);
    if (plan.order.length === 0 && plan.limit !== undefined) {
      this.hasEnough = (nextId) => this.#rowsOf((id) => compareIds(id, nextId) < 0) >= rowsNeeded(plan);
    }
  }

  async merge(delta: Delta, storage: Storage): Promise<void> {
    const partition = { id: delta.key.partition, runs: [] as SortedRun[], rows: 0 };
    for await (const bytes of runsOf(delta, storage)) {
      if (bytes.length === 0) continue;
      const run = this.#store.add(bytes);
      partition.rows += this.#store.rowsIn(run, bytes);
      partition.runs.push(run);
    }
    if (partition.rows > 0) this.#partitions.push(partition);
  }

  snapshot(): Snapshot {
    if (this.#lastSnapshot) return this.#lastSnapshot;
    const table = firstRows(this.#plan, this.#store, this.#runs());
    const groups = Math.max(
      0,
      Math.min(
        this.#rowsOf(() => true),
        rowsNeeded(this.#plan),
      ) - (this.#plan.offset ?? 0),
    );
    return { tables: [{ name: 'result', table, groups, partial: false }], accumulators: [] };
  }

  state(): never {
    throw new FanfoldError('usage', 'a list of records has no running total');
  }

  async finish(): Promise<QueryResult> {
    this.#lastSnapshot = this.snapshot();
    return streamRows(this.#plan, this.#store, this.#runs());
  }

  close(): void {
    if (!this.#lastSnapshot) this.#store.close();
  }

  #rowsOf(isWanted: (id: string) => boolean): number {
    return this.#partitions.reduce((sum, { id, rows }) => sum + (isWanted(id) ? rows : 0), 0);
  }

  /** In input order. */
  #runs(): SortedRun[] {
    return this.#partitions.sort((a, b) => compareIds(a.id, b.id)).flatMap(({ runs }) => runs);
  }
}
