import { FanfoldError } from '../errors.js';
import type { ReadOptions } from '../input/options.js';
import { checkReadOptions } from '../input/read-options.js';
import type { Accumulator, AnyAccumulator } from './accumulators/accumulator.js';
import { ApproxDistinctAccumulator } from './accumulators/approx-distinct.js';
import { CollectionAccumulator } from './accumulators/collection.js';
import { DoubleAccumulator } from './accumulators/double.js';
import { MaxAccumulator, MinAccumulator } from './accumulators/extreme.js';
import { HistogramAccumulator } from './accumulators/histogram.js';
import { LongAccumulator } from './accumulators/long.js';
import { MapCounter, type Amounts } from './accumulators/map-counter.js';
import { PercentilesAccumulator } from './accumulators/percentiles.js';
import { SetAccumulator, type Member } from './accumulators/set.js';
import { ShortFormAccumulator, type ShapedShortForm, type ShortForm } from './accumulators/short-form.js';
import { registerAccumulator } from './accumulators/slot.js';
import { Dataset } from './dataset.js';
import { checkArgumentCount, checkCount, checkInputs, checkOptionNames } from './options.js';
import type { Items, ModulePlan, Source, TaskInfo } from './plan.js';
import { rangeOf } from './range.js';
import { isPlainObject } from './values.js';

export interface AccumulatorOptions<Initial> {
  /** A named accumulator is shown in the web view. */
  name?: string;
  /** Counts once, however many tasks there are. */
  initial?: Initial;
}

export interface RangeOptions {
  /** By default, one for each task that runs at once. */
  partitions?: number;
}

/** A name, or options. */
export type Naming<Initial> = string | AccumulatorOptions<Initial>;

/** What a job's definition declares its sources and accumulators with, as Spark's `SparkContext`. */
export class Context {
  readonly #plan: ModulePlan;

  /** @internal */
  constructor(plan: ModulePlan) {
    this.#plan = plan;
  }

  /** The running attempt. Only for callbacks. */
  get task(): TaskInfo {
    if (this.#plan.task !== undefined) return this.#plan.task;
    throw new FanfoldError('user-code', 'ctx.task was read outside a task', { hint: 'Read it inside a callback.' });
  }

  /** Every worker makes the collection again, so it must come out the same each time. */
  parallelize<Item>(items: Iterable<Item>, partitions?: number): Dataset<Item> {
    if (typeof items?.[Symbol.iterator] !== 'function') {
      throw new FanfoldError('usage', 'parallelize takes an array or another iterable');
    }
    checkArgumentCount('parallelize()', arguments, 2);
    return this.#collection('parallelize', Array.isArray(items) ? items.slice() : [...items], partitions);
  }

  /** The whole numbers from 0, or from `start`, up to but not including `end`. A task makes only its own. */
  range(end: number, options?: RangeOptions): Dataset<number>;
  range(start: number, end: number, options?: RangeOptions): Dataset<number>;
  range(start: number, end: number, step: number, partitions?: number | RangeOptions): Dataset<number>;
  range(...given: unknown[]): Dataset<number> {
    const options = (isPlainObject(given.at(-1)) ? given.pop() : {}) as RangeOptions;
    checkOptionNames('range', options, ['partitions']);
    checkArgumentCount('range()', given, 4);
    const [first, second, step = 1, partitions = options.partitions] = given as (number | undefined)[];
    const [start, end] = second === undefined ? [0, first] : [first, second];
    return this.#collection('range', rangeOf(start!, end!, step), partitions);
  }

  /** The lines, blank ones too, of files, folders, globs or `s3://` prefixes. */
  textFile(input: string | readonly string[], options: Pick<ReadOptions, 'encoding' | 'strict'> = {}): Dataset<string> {
    checkArgumentCount('textFile()', arguments, 2);
    checkOptionNames('textFile', options, ['encoding', 'strict']);
    const read = checkReadOptions({ ...options, format: 'lines' });
    return this.#source('textFile', { inputs: checkInputs('textFile', input), read, shape: 'line', next: [] }, 'line');
  }

  /** The records of any format that `fanfold run` reads. Fields are text, except in JSON. */
  records<Fields = Record<string, string>>(
    input: string | readonly string[],
    options: ReadOptions = {},
  ): Dataset<Fields> {
    checkArgumentCount('records()', arguments, 2);
    const read = checkReadOptions(options);
    return this.#source('records', { inputs: checkInputs('records', input), read, shape: 'record', next: [] });
  }

  longAccumulator(options?: Naming<number | bigint>): LongAccumulator {
    return this.#builtin(options, arguments.length, ({ initial }) => new LongAccumulator(initial));
  }

  doubleAccumulator(options?: Naming<number>): DoubleAccumulator {
    return this.#builtin(options, arguments.length, ({ initial }) => new DoubleAccumulator(initial));
  }

  minAccumulator(options?: Naming<number>): MinAccumulator {
    return this.#builtin(options, arguments.length, ({ initial }) => new MinAccumulator(initial));
  }

  maxAccumulator(options?: Naming<number>): MaxAccumulator {
    return this.#builtin(options, arguments.length, ({ initial }) => new MaxAccumulator(initial));
  }

  collectionAccumulator<Item>(options?: Naming<Iterable<Item>>): CollectionAccumulator<Item> {
    return this.#builtin(options, arguments.length, ({ initial }) => new CollectionAccumulator(initial));
  }

  setAccumulator<Item extends Member = string>(options?: Naming<Iterable<NoInfer<Item>>>): SetAccumulator<Item> {
    return this.#builtin(options, arguments.length, ({ initial }) => new SetAccumulator(initial));
  }

  mapCounter(options?: Naming<Amounts>): MapCounter {
    return this.#builtin(options, arguments.length, ({ initial }) => new MapCounter(initial));
  }

  histogram(options: AccumulatorOptions<Iterable<number>> & { bounds: readonly number[] }): HistogramAccumulator {
    return this.#builtin(
      options,
      arguments.length,
      ({ bounds, initial }) => new HistogramAccumulator(bounds!, initial),
      'bounds',
    );
  }

  /** `percents` are 50, 90 and 99 by default. */
  percentiles(
    options?: string | (AccumulatorOptions<Iterable<number>> & { percents?: readonly number[] }),
  ): PercentilesAccumulator {
    return this.#builtin(
      options,
      arguments.length,
      ({ percents, initial }) => new PercentilesAccumulator(percents, initial),
      'percents',
    );
  }

  approxDistinct(options?: Naming<Iterable<Member>>): ApproxDistinctAccumulator {
    return this.#builtin(options, arguments.length, ({ initial }) => new ApproxDistinctAccumulator(initial));
  }

  /** A custom accumulator in the short form: a zero and a way to add two states. */
  accumulator<State>(form: ShortForm<State> & { name?: string }): Accumulator<State, State>;
  accumulator<State>(form: ShapedShortForm<State> & { name?: string }): Accumulator<State, State>;
  accumulator<State>(form: (ShortForm<State> | ShapedShortForm<State>) & { name?: string }): Accumulator<State, State> {
    checkArgumentCount('accumulator()', arguments, 1, 'Write: ctx.accumulator({ name, initial, zero, addInPlace }).');
    // An instance of a class may have properties of its own.
    if (isPlainObject(form)) checkOptionNames('an accumulator', form, ['name', 'initial', 'zero', 'addInPlace']);
    return this.register(new ShortFormAccumulator<State>(form), form.name);
  }

  /** Makes an accumulator part of the job. What it holds when the definition returns is its initial value. */
  register<Registered extends AnyAccumulator>(accumulator: Registered, name?: string): Registered {
    checkArgumentCount('register()', arguments, 2);
    this.#plan.checkOpen('the declaration of an accumulator');
    if (name !== undefined && typeof name !== 'string') {
      throw new FanfoldError('usage', `an accumulator's name must be a string, not ${typeof name}`);
    }
    const { accumulators } = this.#plan;
    const twin = accumulators.find((other) => other.handle === accumulator || (name && other.name === name));
    if (twin !== undefined) {
      const problem = twin.handle === accumulator ? 'is registered twice' : 'is declared twice; names must differ';
      throw new FanfoldError('user-code', `${twin.label} ${problem}`);
    }
    const label = name ? `accumulator "${name}"` : `unnamed accumulator number ${accumulators.length + 1}`;
    const section = `accumulator-${accumulators.length}`;
    accumulators.push({
      ...registerAccumulator(accumulator, label),
      handle: accumulator,
      name: name || undefined,
      label,
      section,
    });
    return accumulator;
  }

  /** Lets instances of these classes be collected, reduced or held by accumulators, and keep their methods. */
  registerClasses(...classes: (abstract new (...parameters: never[]) => unknown)[]): void {
    this.#plan.checkOpen('registerClasses()');
    for (const type of classes) {
      if (typeof type !== 'function')
        throw new FanfoldError('usage', 'registerClasses() takes classes, one an argument');
      this.#plan.codec.addClass(type.prototype as object);
    }
  }

  #collection<Item>(call: string, items: Items, partitions: number | undefined): Dataset<Item> {
    if (partitions !== undefined) checkCount(call, 'partitions', partitions, 1);
    return this.#source(call, { items, partitions, next: [] });
  }

  #source<Item>(call: string, source: Source, field?: string): Dataset<Item> {
    this.#plan.checkOpen(`${call}()`);
    this.#plan.sources.push(source);
    return new Dataset(this.#plan, source, field);
  }

  #builtin<Options extends { name?: string }, Made extends AnyAccumulator>(
    naming: string | Options | undefined,
    argumentCount: number,
    make: (options: Partial<Options>) => Made,
    ...moreNames: string[]
  ): Made {
    if (argumentCount > 1) {
      throw new FanfoldError('usage', 'an accumulator is declared with one argument: its name, or options', {
        hint: "For both a name and an initial value, write { name: 'total', initial: 5 }.",
      });
    }
    const options = (typeof naming === 'string' ? { name: naming } : (naming ?? {})) as Partial<Options>;
    checkOptionNames('an accumulator', options, ['name', 'initial', ...moreNames]);
    return this.register(make(options), options.name);
  }
}
