import { FanfoldError } from '../../errors.js';
import { readSection } from '../../protocol/delta-header.js';
import type { Delta, Section } from '../../protocol/delta.js';
import type { JobContext } from '../../protocol/job.js';
import type { FinalStage, Merger, Snapshot } from '../../protocol/merger.js';
import type { ResultSet } from '../../protocol/result-set.js';
import { gathering, planMerger } from '../../query/merge/merger.js';
import { bindQuery } from '../../query/plan/bind-query.js';
import type { Storage } from '../../storage/types.js';
import type { AnyAccumulator } from '../accumulators/accumulator.js';
import { copyState, encodeState, summariseState } from '../accumulators/kind.js';
import type { StagedPiece } from '../action-kinds.js';
import type { AccumulatorFold, AggregateStep, Fold, Plan, SaveStep } from '../plan.js';
import { rowsOf } from '../rows.js';
import { withUserErrors, type Locator } from '../user-error.js';
import { isPlainObject, replaceParts } from '../values.js';
import { OrderedMerge } from './ordered-merge.js';
import { publish, savedText } from './saved-text.js';
import { TaskMetrics } from './task-metrics.js';
import { unusedWarnings } from './unused.js';

/** Snapshots of large states are costly. Waiting this many times as long as the last one took keeps them to 5%. */
const SNAPSHOT_REST_FACTOR = 20;

/** A job's definition as the driver has evaluated it. */
export interface Described {
  plan: Plan;
  locate: Locator;
  /** The plan's saves, with absolute destinations. */
  saves: SaveStep[];
}

export interface ModuleResult {
  /** What the definition returned, with values in place of its accumulators and actions. */
  values: unknown;
  /** The same without initial values: what these deltas alone added. */
  addedValues(): unknown;
  /** The accumulators that the definition returned, by their keys there. */
  accumulators: Record<string, AnyAccumulator>;
  /** The values of the named accumulators that it did not return. */
  others: Map<string, unknown>;
  metrics: TaskMetrics;
  warnings: string[];
}

export class ModuleMerger implements Merger<ModuleResult> {
  readonly metrics = new TaskMetrics();
  readonly #described: Described;
  readonly #job: JobContext;
  readonly #folders = new Map<Fold, OrderedMerge>();
  readonly #queries = new Map<AggregateStep, Merger<ResultSet>>();
  /** What each accumulator held when the definition returned. */
  readonly #initials = new Map<AccumulatorFold, Uint8Array>();
  #summaries: { list: Snapshot['accumulators']; staleAt: number } | undefined;

  constructor(described: Described, job: JobContext) {
    this.#described = described;
    this.#job = job;
    const { plan } = described;
    for (const fold of plan.folds) {
      this.#folders.set(
        fold,
        this.#merging(fold, () => new OrderedMerge(fold.kind, plan.codec)),
      );
    }
    for (const fold of plan.accumulators) this.#initials.set(fold, this.#heldBy(fold));
    for (const step of plan.actions.filter((action) => 'query' in action)) {
      // A merger never filters, and only its source says how to read a filter's dates.
      this.#queries.set(
        step,
        gathering(
          planMerger(bindQuery({ ...step.query, where: undefined }), { seed: job.seed, section: step.section }),
        ),
      );
    }
  }

  async merge(delta: Delta, storage: Storage): Promise<void> {
    for (const [fold, folder] of this.#folders) {
      const [bytes] = await readSection(delta, fold.section, storage);
      // A copy, because a folder may hold it for long, and it is a view of the whole delta.
      this.#merging(fold, () => folder.add(delta.key.partition, bytes && new Uint8Array(bytes)));
    }
    for (const [{ section }, merger] of this.#queries) {
      if (delta.sections.some(({ name }) => name === section)) await merger.merge(delta, storage);
    }
    this.metrics.add(delta);
  }

  snapshot(): Snapshot {
    const tables = [...this.#queries].flatMap(([step, merger]) =>
      merger.snapshot().tables.map((table) => ({ ...table, name: this.#keyOf(step) ?? step.label })),
    );
    const started = Date.now();
    if (this.#summaries === undefined || started >= this.#summaries.staleAt) {
      const list = this.#described.plan.accumulators.flatMap((fold) => this.#summaryOf(fold));
      this.#summaries = { list, staleAt: started + (Date.now() - started) * SNAPSHOT_REST_FACTOR };
    }
    return { tables, accumulators: this.#summaries.list };
  }

  /** An aggregate gives only its first rows here. */
  valuesSoFar(): unknown {
    const states = this.#states((fold, folder) => this.#withInitial(fold, folder.peek()));
    const firstRows = (merger: Merger<ResultSet>): ResultSet =>
      merger.snapshot().tables[0]?.table ?? { columns: [], rows: [] };
    return this.#values(states, new Map([...this.#queries].map(([step, merger]) => [step, firstRows(merger)])));
  }

  async state(storage: Storage): Promise<Section[]> {
    const { codec } = this.#described.plan;
    const states = this.#states((fold, folder) => encodeState(fold.kind, folder.settle(), codec));
    const sections = [...states].map(([{ section }, bytes]) => ({ name: section, segments: [bytes] }));
    const queried: Section[] = [];
    for (const merger of this.#queries.values()) queried.push(...(await merger.state(storage)));
    return [...sections, ...queried];
  }

  async finish(storage: Storage, stage?: FinalStage): Promise<ModuleResult> {
    const { plan, locate, saves } = this.#described;
    const tables = new Map<AggregateStep, ResultSet>();
    for (const [step, merger] of this.#queries) tables.set(step, await merger.finish(storage, stage));
    const added = this.#states((_, folder) => folder.settle());
    const states = this.#states((fold) => this.#withInitial(fold, added.get(fold)));
    this.#checkInitials();
    this.#summaries = undefined;

    const returned = new Set<unknown>();
    replaceParts(plan.returned, (part) => returned.add(part));
    const others = plan.accumulators.filter(({ name, handle }) => name !== undefined && !returned.has(handle));
    const idle = plan.accumulators.filter((fold) => this.#merging(fold, () => fold.kind.isZero(added.get(fold))));
    const result: ModuleResult = {
      values: this.#values(states, tables),
      addedValues: () =>
        this.#values(
          this.#states((fold) => copyState(fold.kind, added.get(fold))),
          tables,
        ),
      accumulators: Object.fromEntries(
        plan.accumulators.flatMap((fold) => {
          const key = this.#keyOf(fold);
          return key === undefined ? [] : [[key, fold.holding(states.get(fold))]];
        }),
      ),
      others: new Map(others.map((fold) => [fold.name!, this.#valueOf(fold, states.get(fold))])),
      metrics: this.metrics,
      warnings: unusedWarnings(plan.unused, idle, locate),
    };
    // Last, so that nothing is published by a job that then fails.
    for (const [fold, pieces] of states) {
      const save = saves.find(({ section }) => section === fold.section);
      if (save) await publish(save, pieces as StagedPiece[], this.#job, storage);
    }
    return result;
  }

  close(): void {
    for (const folder of this.#folders.values()) folder.release();
    for (const merger of this.#queries.values()) merger.close();
  }

  #merging<T>({ label }: Fold, call: () => T): T {
    return withUserErrors(this.#described.locate, `merging ${label}`, call);
  }

  #states<T>(read: (fold: Fold, folder: OrderedMerge) => T): Map<Fold, T> {
    return new Map([...this.#folders].map(([fold, folder]) => [fold, this.#merging(fold, () => read(fold, folder))]));
  }

  #heldBy(fold: AccumulatorFold): Uint8Array {
    const { kind, state } = fold;
    const { codec } = this.#described.plan;
    return this.#merging(fold, () => (kind.isZero(state()) ? new Uint8Array() : encodeState(kind, state(), codec)));
  }

  /** The driver merges again for every look at the progress, so what a merge added would count any number of times. */
  #checkInitials(): void {
    for (const [fold, initial] of this.#initials) {
      if (Buffer.compare(initial, this.#heldBy(fold)) === 0) continue;
      throw new FanfoldError('usage', `${fold.label} was added to while the driver merged the partitions' results`, {
        hint: "Add to it in map, filter or foreach, not in a reduce callback or another accumulator's merge.",
      });
    }
  }

  /** A copy, which later merges leave as it is. This is the one place where an initial value is counted. */
  #withInitial(fold: Fold | AccumulatorFold, state: unknown): unknown {
    const { kind } = fold;
    const copy = copyState(kind, state);
    if (!('state' in fold) || kind.isZero(fold.state())) return copy;
    const total = kind.combine(copyState(kind, fold.state()), copy);
    kind.release?.(total);
    return total;
  }

  #valueOf(fold: Fold, state: unknown): unknown {
    const save = this.#described.saves.find(({ section }) => section === fold.section);
    if (save) return savedText(save, state as StagedPiece[]);
    return withUserErrors(this.#described.locate, `reading ${fold.label}`, () => fold.kind.present(state));
  }

  #values(states: Map<Fold, unknown>, tables: Map<AggregateStep, ResultSet>): unknown {
    const readers = new Map<unknown, () => unknown>();
    for (const [fold, state] of states) readers.set(fold.handle, () => this.#valueOf(fold, state));
    for (const [step, table] of tables) readers.set(step.handle, () => rowsOf(table));
    return replaceParts(this.#described.plan.returned, (part) => (readers.get(part) ?? (() => part))());
  }

  #summaryOf(fold: AccumulatorFold): Snapshot['accumulators'] {
    const { name, kind } = fold;
    if (name === undefined) return [];
    try {
      const state = this.#withInitial(fold, this.#folders.get(fold)!.peek());
      return [{ name, kind: kind.name, value: summariseState(kind, state) }];
    } catch {
      // A custom value need not exist for part of the input. A real fault shows when the job finishes.
      return [{ name, kind: kind.name, value: 'no value yet' }];
    }
  }

  /** The property under which the definition returned it. */
  #keyOf({ handle }: { handle: object }): string | undefined {
    const { returned } = this.#described.plan;
    return isPlainObject(returned) ? Object.keys(returned).find((key) => returned[key] === handle) : undefined;
  }
}
