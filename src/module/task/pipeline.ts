// A plan's steps as a tree of closures. Each item goes through the whole tree before the next, as in Spark, so the
// order of adds does not depend on where batches end.
import { FanfoldError } from '../../errors.js';
import type { AnySegment, Section } from '../../protocol/delta.js';
import type { TaskContext } from '../../protocol/task-context.js';
import type { PlanReader } from '../../query/execute/plan-reader.js';
import { bindQuery } from '../../query/plan/bind-query.js';
import { encodeState } from '../accumulators/kind.js';
import { shortText } from '../accumulators/short-text.js';
import { synchronous, type FoldingAction, type ItemPlace } from '../actions/action.js';
import type { ActionStep, AggregateStep, Fold, ModulePlan, Step, Transformation } from '../plan.js';
import { withUserErrors, type Locator } from '../user-error.js';
import { FilteredAggregate } from './filtered-aggregate.js';
import { ItemAggregate, type ItemOrigin } from './item-aggregate.js';
import { heldPartition, streamedPartition } from './partition-iterator.js';
import { saveStage } from './save-stage.js';
import { fanOut, sink, type Stage } from './stage.js';

export class Pipeline {
  readonly place: ItemPlace = { file: undefined, position: 0 };
  readonly origin: ItemOrigin = { read: {}, dialect: undefined, record: undefined };
  /** They read the files after the callbacks have. */
  readonly filteredAggregates: FilteredAggregate[] = [];
  readonly #context: TaskContext;
  readonly #plan: ModulePlan;
  readonly #locate: Locator;
  readonly #folds: { fold: Fold; state: () => unknown }[] = [];
  readonly #aggregators: PlanReader[] = [];

  constructor(context: TaskContext, plan: ModulePlan, locate: Locator) {
    this.#context = context;
    this.#plan = plan;
    this.#locate = locate;
  }

  /**
   * One stage that feeds a source's steps. `isOriginal`: the items are records as their file has them, so that an
   * aggregate can read the file instead.
   */
  sourceStage(steps: Step[], isOriginal: boolean): Stage {
    const stage = this.#stageFor(steps, isOriginal);
    return fanOut([...this.filteredAggregates.map(({ guard }) => guard), stage]);
  }

  #stageFor(steps: Step[], isOriginal: boolean): Stage {
    return fanOut(
      steps.map((step) => ('next' in step ? this.#transformation(step, isOriginal) : this.#action(step, isOriginal))),
    );
  }

  /** Whether no further item can change any result. */
  get isFull(): boolean {
    return (
      this.#plan.mayStopEarly && this.#folds.every(({ fold, state }) => (fold.kind as FoldingAction).isFull!(state()))
    );
  }

  /** For an aggregate that reads the source's files itself. */
  aggregatorFor<Made extends PlanReader>(
    { section, query }: AggregateStep,
    type: new (...given: ConstructorParameters<typeof PlanReader>) => Made,
  ): Made {
    const { read } = this.origin;
    const aggregator = new type(bindQuery(query, read), read, this.#context, section);
    this.#aggregators.push(aggregator);
    return aggregator;
  }

  /** The actions' results. */
  sections(): Section<AnySegment>[] {
    const folded = this.#folds.map(({ fold: { section, label, kind }, state }) => ({
      name: section,
      segments: [withUserErrors(this.#locate, label, () => encodeState(kind, state(), this.#plan.codec))],
    }));
    return [...folded, ...this.#aggregators.flatMap((aggregator) => aggregator.sections())];
  }

  close(): void {
    for (const aggregator of this.#aggregators) aggregator.close();
  }

  #transformation({ operation, callback, next: steps }: Transformation, isOriginal: boolean): Stage {
    const next = this.#stageFor(steps, isOriginal && operation === 'filter');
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

  #action(step: ActionStep, isOriginal: boolean): Stage {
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
      case 'aggregate': {
        if (isOriginal) {
          const filtered = this.aggregatorFor(step, FilteredAggregate);
          this.filteredAggregates.push(filtered);
          return filtered.keeper(this.place);
        }
        const aggregator = new ItemAggregate(step, this.origin, this.#context);
        this.#aggregators.push(aggregator);
        return aggregator.stage;
      }
      default: {
        const { push, state } = step.kind.start(this.place);
        this.#folds.push({ fold: step, state });
        return sink(push);
      }
    }
  }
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
