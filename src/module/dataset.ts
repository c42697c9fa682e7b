import { FanfoldError } from '../errors.js';
import type { AggregateOptions } from '../query/parse/types.js';
import { toQuery } from '../query/parse/query.js';
import { collectionKind } from './accumulators/collection.js';
import type { AccumulatorKind } from './accumulators/kind.js';
import { COUNT, reduceKind } from './action-kinds.js';
import { checkOptionNames } from './options.js';
import type { ActionStep, Callback, Fold, Plan, Step, TaskInfo, Transformation } from './plan.js';
import { Action, type Row, type SavedText } from './values.js';

export interface SaveOptions {
  /** Write one file at the path, rather than a folder of parts. */
  single?: boolean;
  /** Replace what an earlier job saved there. */
  overwrite?: boolean;
}

/**
 * Items that tasks will read. Transformations are lazy, and actions only describe work: all of a job's actions run
 * later, in one shared pass, so a callback sees each item once however many actions follow it.
 */
export class Dataset<Item> {
  readonly #plan: Plan;
  readonly #parent: { next: Step[] };
  readonly #field: string;

  /** @internal `field` is what an aggregate calls an item that is not an object. */
  constructor(plan: Plan, parent: { next: Step[] }, field = 'value') {
    this.#plan = plan;
    this.#parent = parent;
    this.#field = field;
  }

  map<Result>(callback: (item: Item) => Result): Dataset<Result> {
    return this.#transform('map', callback);
  }

  filter<Kept extends Item>(callback: (item: Item) => item is Kept): Dataset<Kept>;
  filter(callback: (item: Item) => unknown): Dataset<Item>;
  filter(callback: (item: Item) => unknown): Dataset<Item> {
    return this.#transform('filter', callback);
  }

  flatMap<Result>(callback: (item: Item) => Iterable<Result>): Dataset<Result> {
    return this.#transform('flatMap', callback);
  }

  /** Calls back once a partition. The partition's items are held in memory; `streamPartitions` does not hold them. */
  mapPartitions<Result>(
    callback: (
      items: IterableIterator<Item>,
      task: TaskInfo,
    ) => Iterable<Result> | AsyncIterable<Result> | Promise<Iterable<Result>>,
  ): Dataset<Result> {
    return this.#transform('mapPartitions', callback);
  }

  /** As `mapPartitions`, but the items arrive as they are read, through `for await`. */
  streamPartitions<Result>(
    callback: (items: AsyncIterable<Item>, task: TaskInfo) => AsyncIterable<Result> | Promise<Iterable<Result>>,
  ): Dataset<Result> {
    return this.#transform('streamPartitions', callback);
  }

  /** For adding to accumulators. Any other side effect happens again when a task is retried. */
  foreach(callback: (item: Item) => unknown): void {
    this.#act({ operation: 'foreach', callback: checked('foreach', callback) });
  }

  /** Every item, in input order, in the driver's memory. */
  collect(): Action<Item[]> {
    return this.#act({ operation: 'collect', ...this.#fold('collect', collectionKind()) });
  }

  count(): Action<number> {
    return this.#act({ operation: 'count', ...this.#fold('count', COUNT) });
  }

  /** Combines the items in input order with an associative callback. Undefined if there are none. */
  reduce(callback: (left: Item, right: Item) => Item): Action<Item | undefined> {
    const combine = checked('reduce', callback);
    return this.#act({ operation: 'reduce', callback: combine, ...this.#fold('reduce', reduceKind(combine)) });
  }

  /** Writes a line for each item, objects as JSON, to a local path or `s3://…`, once the whole job has succeeded. */
  saveAsTextFile(path: string, options: SaveOptions = {}): Action<SavedText> {
    if (typeof path !== 'string' || path === '') throw new FanfoldError('usage', 'saveAsTextFile needs a path');
    checkOptionNames('saveAsTextFile', options, ['single', 'overwrite']);
    return this.#act({
      operation: 'saveAsTextFile',
      destination: path,
      single: options.single === true,
      overwrite: options.overwrite === true,
      ...this.#fold('saveAsTextFile', collectionKind()),
    });
  }

  /** Groups and measures as the command line's flags do. Straight on a file source it runs wholly in the kernel. */
  aggregate(options: AggregateOptions = {}): Action<Row[]> {
    if (arguments.length > 1) {
      throw new FanfoldError('usage', "aggregate() takes one query, such as { by: 'product', sum: 'price' }", {
        hint: "For Spark's aggregate(zero, seqOp, combOp), use an accumulator of your own with foreach().",
      });
    }
    return this.#act({
      operation: 'aggregate',
      query: toQuery(options),
      field: this.#field,
      ...this.#name('aggregate'),
    });
  }

  #transform<Result>(operation: Transformation['operation'], callback: unknown): Dataset<Result> {
    this.#plan.checkOpen(`${operation}()`);
    const step: Transformation = { operation, callback: checked(operation, callback), origin: {}, next: [] };
    Error.captureStackTrace(step.origin, this[operation]);
    this.#parent.next.push(step);
    return new Dataset(this.#plan, step, operation === 'filter' ? this.#field : undefined);
  }

  #act<Value>(step: ActionStep): Action<Value> {
    this.#plan.checkOpen(`${step.operation}()`);
    this.#plan.actions.push(step);
    this.#parent.next.push(step);
    return ('handle' in step ? step.handle : undefined) as Action<Value>;
  }

  #name(operation: string): Omit<Fold, 'kind'> {
    const label = `${operation}()`;
    return { section: `action-${this.#plan.actions.length}`, label, handle: new Action(label) };
  }

  #fold(operation: string, kind: AccumulatorKind): Fold {
    return { ...this.#name(operation), kind };
  }
}

function checked(operation: string, callback: unknown): Callback {
  if (typeof callback === 'function') return callback as Callback;
  throw new FanfoldError('usage', `${operation}() takes a function`);
}
