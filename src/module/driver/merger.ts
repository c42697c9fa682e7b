import { FanfoldError } from '../../errors.js';
import { readSection } from '../../protocol/delta-header.js';
import type { Delta, Section } from '../../protocol/delta.js';
import type { JobContext } from '../../protocol/job.js';
import type { FinalStage, Merger, Snapshot } from '../../protocol/merger.js';
import type { ResultSet } from '../../protocol/result-set.js';
import { gathering, planMerger } from '../../query/merge/merger.js';
import { bindQuery } from '../../query/plan/bind-query.js';
import { runSteps, runStepsYielding, type Steps } from '../../steps.js';
import type { Storage } from '../../storage/types.js';
import type { AnyAccumulator } from '../accumulators/accumulator.js';
import { copyState, encodeState, presentState, summariseState } from '../accumulators/kind.js';
import type { FoldingAction } from '../actions/action.js';
import type { StagedPiece, AccumulatorFold, AggregateStep, Fold, ModulePlan, SaveStep } from '../plan.js';
import { rowsInSteps } from '../rows.js';
import { stepsWithUserErrors, withUserErrors, type Locator } from '../user-error.js';
import { isPlainObject, replaceParts } from '../values.js';
import { OrderedMerge } from './ordered-merge.js';
import { publish, savedText } from './saved-text.js';
import { TaskMetrics } from './task-metrics.js';
import { unusedWarnings } from './unused.js';

/** Snapshots of large states are costly. Waiting this many times as long as the last one took keeps them to 5%. */
const SNAPSHOT_REST_FACTOR = 20;

/** A job's definition as the driver has evaluated it. */
export interface Described {
  plan: ModulePlan;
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
  readonly hasEnough: (() => boolean) | undefined;
  readonly #described: Described;
  readonly #job: JobContext;
  readonly #merges = new Map<Fold, OrderedMerge>();
  readonly #queries = new Map<AggregateStep, Merger<ResultSet>>();
  /** What each accumulator held when the definition returned. */
  readonly #initials = new Map<AccumulatorFold, Uint8Array>();
  #summaries: { list: Snapshot['accumulators']; staleAt: number } | undefined;

  constructor(described: Described, job: JobContext) {
    this.#described = described;
    this.#job = job;
    const { plan } = described;
    for (const fold of plan.folds) {
      this.#merges.set(
        fold,
        this.#merging(fold, () => new OrderedMerge(fold.kind, plan.codec)),
      );
    }
    const isFull = ([{ kind }, merge]: [Fold, OrderedMerge]): boolean => (kind as FoldingAction).isFull!(merge.prefix);
    this.hasEnough = plan.mayStopEarly ? () => [...this.#merges].every(isFull) : undefined;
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
    for (const [fold, merge] of this.#merges) {
      const [bytes] = await readSection(delta, fold.section, storage);
      // A copy, because it may be held for long, and it is a view of the whole delta.
      await this.#yielding(`merging ${fold.label}`, merge.add(delta.key.partition, bytes && new Uint8Array(bytes)));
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
    const states = this.#states((fold, merge) => this.#withInitial(fold, merge.peek()));
    const firstRows = (merger: Merger<ResultSet>): ResultSet =>
      merger.snapshot().tables[0]?.table ?? { columns: [], rows: [] };
    return runSteps(
      this.#values(states, new Map([...this.#queries].map(([step, merger]) => [step, firstRows(merger)]))),
    );
  }

  async state(storage: Storage): Promise<Section[]> {
    const { codec } = this.#described.plan;
    const states = this.#states((fold, merge) => encodeState(fold.kind, merge.settle(), codec));
    const sections = [...states].map(([{ section }, bytes]) => ({ name: section, segments: [bytes] }));
    const queried: Section[] = [];
    for (const merger of this.#queries.values()) queried.push(...(await merger.state(storage)));
    return [...sections, ...queried];
  }

  async finish(storage: Storage, stage?: FinalStage): Promise<ModuleResult> {
    const { plan, locate, saves } = this.#described;
    const tables = new Map<AggregateStep, ResultSet>();
    for (const [step, merger] of this.#queries) tables.set(step, await merger.finish(storage, stage));
    const added = this.#states((_, merge) => merge.settle());
    for (const [{ kind, label }, state] of added) {
      if (kind.compact) await this.#yielding(`merging ${label}`, kind.compact(state, { ifDue: false }));
    }
    // With a stage no delta follows, so an action's state needs no copy.
    const states = this.#states((fold) =>
      stage && !('state' in fold) ? added.get(fold) : this.#withInitial(fold, added.get(fold)),
    );
    this.#checkInitials();
    this.#summaries = undefined;

    const returned = new Set<unknown>();
    replaceParts(plan.returned, (part) => returned.add(part));
    const others = new Map<string, unknown>();
    for (const fold of plan.accumulators.filter(({ name, handle }) => name !== undefined && !returned.has(handle))) {
      others.set(fold.name!, await runStepsYielding(this.#valueOf(fold, states.get(fold))));
    }
    const idle = plan.accumulators.filter((fold) => this.#merging(fold, () => fold.kind.isZero(added.get(fold))));
    const result: ModuleResult = {
      values: await runStepsYielding(this.#values(states, tables)),
      addedValues: () =>
        runSteps(
          this.#values(
            this.#states((fold) => copyState(fold.kind, added.get(fold))),
            tables,
          ),
        ),
      accumulators: Object.fromEntries(
        plan.accumulators.flatMap((fold) => {
          const key = this.#keyOf(fold);
          return key === undefined ? [] : [[key, fold.holding(states.get(fold))]];
        }),
      ),
      others,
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
    for (const merge of this.#merges.values()) merge.release();
    for (const merger of this.#queries.values()) merger.close();
  }

  #merging<T>({ label }: Fold, call: () => T): T {
    return withUserErrors(this.#described.locate, `merging ${label}`, call);
  }

  #yielding<T>(context: string, steps: Steps<T>): Promise<T> {
    return runStepsYielding(stepsWithUserErrors(this.#described.locate, context, steps));
  }

  #states<T>(read: (fold: Fold, merge: OrderedMerge) => T): Map<Fold, T> {
    return new Map([...this.#merges].map(([fold, merge]) => [fold, this.#merging(fold, () => read(fold, merge))]));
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

  *#valueOf(fold: Fold, state: unknown): Steps<unknown> {
    const save = this.#described.saves.find(({ section }) => section === fold.section);
    if (save) return savedText(save, state as StagedPiece[]);
    return yield* stepsWithUserErrors(this.#described.locate, `reading ${fold.label}`, presentState(fold.kind, state));
  }

  *#values(states: Map<Fold, unknown>, tables: Map<AggregateStep, ResultSet>): Steps<unknown> {
    const { returned } = this.#described.plan;
    const values = new Map<unknown, unknown>();
    replaceParts(returned, (part) => values.set(part, part));
    for (const [fold, state] of states)
      if (values.has(fold.handle)) values.set(fold.handle, yield* this.#valueOf(fold, state));
    for (const [step, table] of tables) if (values.has(step.handle)) values.set(step.handle, yield* rowsInSteps(table));
    return replaceParts(returned, (part) => (typeof part === 'object' ? values.get(part) : part));
  }

  #summaryOf(fold: AccumulatorFold): Snapshot['accumulators'] {
    const { name, kind } = fold;
    if (name === undefined) return [];
    try {
      const state = this.#withInitial(fold, this.#merges.get(fold)!.peek());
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
