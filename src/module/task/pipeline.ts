// A plan's steps as a tree of closures. Each item goes through the whole tree before the next, as in Spark, so the
// order of adds does not depend on where batches end.
import { FanfoldError } from '../../errors.js';
import type { ReadOptions } from '../../input/options.js';
import type { AnySegment, Section } from '../../protocol/delta.js';
import type { TaskContext } from '../../protocol/task-context.js';
import { PlanReader } from '../../query/execute/plan-reader.js';
import { bindQuery } from '../../query/plan/bind-query.js';
import { encodeState } from '../accumulators/kind.js';
import { shortText } from '../accumulators/short-text.js';
import { synchronous, type FoldingAction, type ItemPlace } from '../actions/action.js';
import type { ActionStep, AggregateStep, Fold, ModulePlan, Step, Transformation } from '../plan.js';
import { withUserErrors, type Locator } from '../user-error.js';
import { heldPartition, streamedPartition } from './partition-iterator.js';
import type { Stage } from './stage.js';
import { aggregateStage, saveStage } from './text-stages.js';

const nothing = async (): Promise<void> => {};

export class Pipeline {
  readonly place: ItemPlace = { file: undefined, position: 0 };
  readonly #context: TaskContext;
  readonly #plan: ModulePlan;
  readonly #locate: Locator;
  readonly #folds: { fold: Fold; state: () => unknown }[] = [];
  readonly #aggregators = new Map<string, PlanReader>();

  constructor(context: TaskContext, plan: ModulePlan, locate: Locator) {
    this.#context = context;
    this.#plan = plan;
    this.#locate = locate;
  }

  /** One stage that feeds all the steps. */
  stageFor(steps: Step[]): Stage {
    const stages = steps.map((step) => ('next' in step ? this.#transformation(step) : this.#action(step)));
    if (stages.length === 1) return stages[0]!;
    const pushes = stages.map(({ push }) => push);
    const inTurn = (call: 'flush' | 'end') => async (): Promise<void> => {
      for (const stage of stages) await stage[call]();
    };
    return {
      push(item) {
        for (let index = 0; index < pushes.length; index++) pushes[index]!(item);
      },
      flush: inTurn('flush'),
      end: inTurn('end'),
    };
  }

  /** Whether no further item can change any result. */
  get isFull(): boolean {
    return (
      this.#plan.mayStopEarly && this.#folds.every(({ fold, state }) => (fold.kind as FoldingAction).isFull!(state()))
    );
  }

  aggregatorFor({ section, query }: AggregateStep, read: ReadOptions = {}): PlanReader {
    const aggregator = new PlanReader(bindQuery(query, read), read, this.#context, section);
    this.#aggregators.set(section, aggregator);
    return aggregator;
  }

  /** The actions' results. */
  sections(): Section<AnySegment>[] {
    const folded = this.#folds.map(({ fold: { section, label, kind }, state }) => ({
      name: section,
      segments: [withUserErrors(this.#locate, label, () => encodeState(kind, state(), this.#plan.codec))],
    }));
    return [...folded, ...[...this.#aggregators.values()].flatMap((aggregator) => aggregator.sections())];
  }

  close(): void {
    for (const aggregator of this.#aggregators.values()) aggregator.close();
  }

  #transformation({ operation, callback, next: steps }: Transformation): Stage {
    const next = this.stageFor(steps);
    const { push } = next;
    switch (operation) {
      case 'map':
        return { ...next, push: (item) => push(synchronous(callback(item), operation)) };
      case 'filter':
        return { ...next, push: (item) => void (synchronous(callback(item), operation) && push(item)) };
      case 'flatMap':
        return { ...next, push: (item) => pushEach(callback(item), push) };
      case 'mapPartitions':
        return heldPartition((items) => callback(items, this.#plan.task), next, this.#locate);
      case 'streamPartitions':
        return streamedPartition((items) => callback(items, this.#plan.task), next, this.#locate);
    }
  }

  #action(step: ActionStep): Stage {
    switch (step.operation) {
      case 'foreach': {
        const { callback } = step;
        return sink((item) => synchronous(callback(item), 'foreach'));
      }
      case 'saveAsTextFile': {
        const { stage, pieces } = saveStage(this.#context, step.section);
        this.#folds.push({ fold: step, state: () => pieces });
        return stage;
      }
      case 'aggregate':
        return aggregateStage(this.#context, this.aggregatorFor(step), step.field);
      default: {
        const { push, state } = step.kind.start(this.place);
        this.#folds.push({ fold: step, state });
        return sink(push);
      }
    }
  }
}

function sink(push: Stage['push']): Stage {
  return { push, flush: nothing, end: nothing };
}

function pushEach(results: unknown, push: Stage['push']): void {
  if (Array.isArray(results)) {
    for (let index = 0; index < results.length; index++) push(results[index]);
  } else if (typeof results === 'object' && results !== null && Symbol.iterator in results) {
    for (const result of results as Iterable<unknown>) push(result);
  } else {
    const returned = shortText(synchronous(results, 'flatMap'));
    throw new FanfoldError('user-code', `the callback of flatMap() returned ${returned}, not a list`, {
      hint: 'Return [] for no item and [item] for one.',
    });
  }
}
