import { FanfoldError } from '../errors.js';
import { toQuery } from '../query/parse/query.js';
import type { AggregateOptions } from '../query/parse/types.js';
import { Codec } from './accumulators/codec.js';
import { collectionKind } from './accumulators/collection.js';
import type { Member } from './accumulators/set.js';
import type { FoldingAction } from './actions/action.js';
import { COUNT_BY_VALUE, reduceByKeyAction } from './actions/keyed.js';
import { COLLECT, COUNT, takeAction } from './actions/lists.js';
import { reduceAction } from './actions/reduce.js';
import { sampleAction } from './actions/sample.js';
import { topAction } from './actions/top.js';
import { checkCallback, checkItemCallback } from './callbacks.js';
import { checkArgumentCount, checkCount, checkOptionNames, checkOptionTypes } from './options.js';
import type { ActionStep, Fold, FoldStep, ModulePlan, Step, TaskInfo, Transformation } from './plan.js';
import { Action, type Row, type SavedText } from './values.js';

/** What `top` can order without a comparator. Arrays are compared element by element. */
export type Comparable = number | bigint | string | Date | readonly Comparable[];

/** The keys of a dataset of pairs. TypeScript infers `[word, 1]` as an array of a union, whose text is taken as the key. */
export type PairKey<Item> = Item extends readonly [infer Key, unknown]
  ? Key
  : Item extends readonly (infer Part)[]
    ? string extends Part
      ? string
      : Extract<Part, Member>
    : never;

/** Their values: of such a union, the objects, or else what is not text, or else the text. */
export type PairValue<Item> = Item extends readonly [unknown, infer Value]
  ? Value
  : Item extends readonly (infer Part)[]
    ? [Part] extends [string]
      ? Part
      : Exclude<Part, [Part] extends [Member] ? string : Member>
    : never;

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
  readonly #plan: ModulePlan;
  readonly #parent: { next: Step[] };
  readonly #field: string;

  /** @internal `field` is what an aggregate calls an item that is not an object. */
  constructor(plan: ModulePlan, parent: { next: Step[] }, field = 'value') {
    this.#plan = plan;
    this.#parent = parent;
    this.#field = field;
  }

  map<Result>(callback: (item: Item) => Result): Dataset<Result> {
    return this.#transform('map', callback, arguments);
  }

  filter<Kept extends Item>(callback: (item: Item) => item is Kept): Dataset<Kept>;
  filter(callback: (item: Item) => unknown): Dataset<Item>;
  filter(callback: (item: Item) => unknown): Dataset<Item> {
    return this.#transform('filter', callback, arguments);
  }

  flatMap<Result>(callback: (item: Item) => Iterable<Result>): Dataset<Result> {
    return this.#transform('flatMap', callback, arguments);
  }

  /** Calls back once a partition. The partition's items are held in memory; `streamPartitions` does not hold them. */
  mapPartitions<Result>(
    callback: (
      items: IterableIterator<Item>,
      task: TaskInfo,
    ) => Iterable<Result> | AsyncIterable<Result> | Promise<Iterable<Result>>,
  ): Dataset<Result> {
    return this.#transform('mapPartitions', callback, arguments);
  }

  /** As `mapPartitions`, but the items arrive as they are read, through `for await`. */
  streamPartitions<Result>(
    callback: (items: AsyncIterable<Item>, task: TaskInfo) => AsyncIterable<Result> | Promise<Iterable<Result>>,
  ): Dataset<Result> {
    return this.#transform('streamPartitions', callback, arguments);
  }

  /** For adding to accumulators. Any other side effect happens again when a task is retried. */
  foreach(callback: (item: Item) => unknown): void {
    checkArgumentCount('foreach()', arguments, 1);
    this.#act({ operation: 'foreach', callback: checkItemCallback('foreach', callback) });
  }

  /** Every item, in input order, in the driver's memory. */
  collect(): Action<Item[]> {
    checkArgumentCount('collect()', arguments, 0, 'Call map() or filter() first.');
    return this.#fold('collect', COLLECT);
  }

  count(): Action<number> {
    checkArgumentCount('count()', arguments, 0, 'To count some of the items, call filter() first.');
    return this.#fold('count', COUNT);
  }

  /** How often each item occurs, the most frequent first. Items must not be objects. */
  countByValue(): Action<Map<Item, number>> {
    checkArgumentCount('countByValue()', arguments, 0, 'To count a field, call map() first.');
    return this.#fold('countByValue', COUNT_BY_VALUE);
  }

  /** The first items. A job that has no other kind of action and no accumulator stops reading once it has them. */
  take(count: number): Action<Item[]> {
    checkArgumentCount('take()', arguments, 1);
    return this.#fold('take', takeAction(checkCount('take()', 'items', count, 0)));
  }

  /** The greatest items, the greatest first, by their own order, a sort key or a comparator. Ties keep input order. */
  top(count: number, order?: (item: Item, other: Item) => Comparable): Action<Item[]> {
    checkArgumentCount('top()', arguments, 2);
    const checked = order === undefined ? undefined : checkCallback('top', order);
    return this.#fold('top', topAction(checkCount('top()', 'items', count, 0), checked));
  }

  /** A uniform random sample, in random order. The same seed gives the same sample, however the input is split. */
  takeSample(count: number, seed: number): Action<Item[]>;
  takeSample(withReplacement: boolean, count: number, seed: number): Action<Item[]>;
  takeSample(...given: unknown[]): Action<Item[]> {
    const withReplacement = typeof given[0] === 'boolean' && (given.shift() as boolean);
    checkArgumentCount('takeSample()', given, 2);
    const [count, seed] = [checkCount('takeSample()', 'items', given[0], 0), given[1]];
    if (typeof seed !== 'number' || !Number.isFinite(seed)) {
      throw new FanfoldError('usage', 'takeSample() needs a number as its seed, as in takeSample(10, 42)', {
        hint: 'For another sample each time, pass a random seed in params.',
      });
    }
    return this.#fold('takeSample', sampleAction(count, seed, withReplacement));
  }

  /** Combines the items in input order with an associative callback. Undefined if there are none. */
  reduce(callback: (left: Item, right: Item) => Item): Action<Item | undefined>;
  /** The same, starting from an initial value, which counts once. */
  reduce(callback: (left: Item, right: Item) => Item, initial: Item): Action<Item>;
  reduce(callback: (left: Item, right: Item) => Item, initial?: Item): Action<Item | undefined> {
    checkArgumentCount('reduce()', arguments, 2);
    const combine = checkCallback('reduce', callback);
    return this.#fold('reduce', reduceAction(combine, initial === undefined ? [] : [Codec.clone(initial)]));
  }

  /** For `[key, value]` pairs: each key's values, combined in input order with an associative callback. */
  reduceByKey<Value = PairValue<Item>>(
    callback: (left: NoInfer<Value>, right: NoInfer<Value>) => NoInfer<Value>,
  ): Action<Map<PairKey<Item>, Value>> {
    // Spark's number of partitions changes no result.
    checkArgumentCount('reduceByKey()', arguments, typeof arguments[1] === 'number' ? 2 : 1);
    return this.#fold('reduceByKey', reduceByKeyAction(checkCallback('reduceByKey', callback)));
  }

  /** Writes a line for each item, objects as JSON, to a local path or `s3://…`, once the whole job has succeeded. */
  saveAsTextFile(path: string, options: SaveOptions = {}): Action<SavedText> {
    if (typeof path !== 'string' || path === '') throw new FanfoldError('usage', 'saveAsTextFile needs a path');
    checkOptionNames('saveAsTextFile', options, ['single', 'overwrite']);
    checkOptionTypes('saveAsTextFile', options, { single: 'boolean', overwrite: 'boolean' });
    checkArgumentCount('saveAsTextFile()', arguments, 2);
    return this.#act({
      operation: 'saveAsTextFile',
      destination: path,
      single: options.single === true,
      overwrite: options.overwrite === true,
      kind: collectionKind(),
      ...this.#name('saveAsTextFile'),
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

  #transform<Result>(operation: Transformation['operation'], callback: unknown, given: IArguments): Dataset<Result> {
    this.#plan.checkOpen(`${operation}()`);
    // Spark's preservesPartitioning changes no result.
    checkArgumentCount(`${operation}()`, given, typeof given[1] === 'boolean' ? 2 : 1);
    const check = operation.endsWith('Partitions') ? checkCallback : checkItemCallback;
    const step: Transformation = { operation, callback: check(operation, callback), origin: {}, next: [] };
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

  #fold<Value>(operation: FoldStep['operation'], kind: FoldingAction): Action<Value> {
    return this.#act({ operation, kind, ...this.#name(operation) });
  }
}
