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
import { checkInputs, checkOptionNames } from './options.js';
import type { Plan, Source, TaskInfo } from './plan.js';
import { isPlainObject } from './values.js';

export interface AccumulatorOptions<Initial> {
  /** A named accumulator is shown in the web view. */
  name?: string;
  /** Counts once, however many tasks there are. */
  initial?: Initial;
}

/** A name, or options. */
type Naming<Initial> = string | AccumulatorOptions<Initial>;

/** What a job's definition declares its sources and accumulators with, as Spark's `SparkContext`. */
export class Context {
  readonly #plan: Plan;

  /** @internal */
  constructor(plan: Plan) {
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
    if (partitions !== undefined && !(Number.isInteger(partitions) && partitions > 0)) {
      throw new FanfoldError('usage', `parallelize needs a whole number of partitions from 1, not ${partitions}`);
    }
    return this.#source('parallelize', { items: [...items], partitions, next: [] });
  }

  /** The lines, blank ones too, of files, folders, globs or `s3://` prefixes. */
  textFile(input: string | readonly string[], options: Pick<ReadOptions, 'encoding' | 'strict'> = {}): Dataset<string> {
    checkOptionNames('textFile', options, ['encoding', 'strict']);
    const read = checkReadOptions({ ...options, format: 'lines' });
    return this.#source('textFile', { inputs: checkInputs('textFile', input), read, shape: 'line', next: [] }, 'line');
  }

  /** The records of any format that `fanfold run` reads. Fields are text, except in JSON. */
  records<Fields = Record<string, string>>(
    input: string | readonly string[],
    options: ReadOptions = {},
  ): Dataset<Fields> {
    const read = checkReadOptions(options);
    return this.#source('records', { inputs: checkInputs('records', input), read, shape: 'record', next: [] });
  }

  longAccumulator(options?: Naming<number | bigint>): LongAccumulator {
    return this.#builtin(options, ({ initial }) => new LongAccumulator(initial));
  }

  doubleAccumulator(options?: Naming<number>): DoubleAccumulator {
    return this.#builtin(options, ({ initial }) => new DoubleAccumulator(initial));
  }

  minAccumulator(options?: Naming<number>): MinAccumulator {
    return this.#builtin(options, ({ initial }) => new MinAccumulator(initial));
  }

  maxAccumulator(options?: Naming<number>): MaxAccumulator {
    return this.#builtin(options, ({ initial }) => new MaxAccumulator(initial));
  }

  collectionAccumulator<Item>(options?: Naming<Iterable<Item>>): CollectionAccumulator<Item> {
    return this.#builtin(options, ({ initial }) => new CollectionAccumulator(initial));
  }

  setAccumulator<Item extends Member = string>(options?: Naming<Iterable<NoInfer<Item>>>): SetAccumulator<Item> {
    return this.#builtin(options, ({ initial }) => new SetAccumulator(initial));
  }

  mapCounter(options?: Naming<Amounts>): MapCounter {
    return this.#builtin(options, ({ initial }) => new MapCounter(initial));
  }

  histogram(options: AccumulatorOptions<Iterable<number>> & { bounds: readonly number[] }): HistogramAccumulator {
    return this.#builtin(options, ({ bounds, initial }) => new HistogramAccumulator(bounds!, initial), 'bounds');
  }

  /** `percents` are 50, 90 and 99 by default. */
  percentiles(
    options?: string | (AccumulatorOptions<Iterable<number>> & { percents?: readonly number[] }),
  ): PercentilesAccumulator {
    return this.#builtin(options, ({ percents, initial }) => new PercentilesAccumulator(percents, initial), 'percents');
  }

  approxDistinct(options?: Naming<Iterable<Member>>): ApproxDistinctAccumulator {
    return this.#builtin(options, ({ initial }) => new ApproxDistinctAccumulator(initial));
  }

  /** A custom accumulator in the short form: a zero and a way to add two states. */
  accumulator<State>(form: ShortForm<State> & { name?: string }): Accumulator<State, State>;
  accumulator<State>(form: ShapedShortForm<State> & { name?: string }): Accumulator<State, State>;
  accumulator<State>(form: (ShortForm<State> | ShapedShortForm<State>) & { name?: string }): Accumulator<State, State> {
    // An instance of a class may have properties of its own.
    if (isPlainObject(form)) checkOptionNames('an accumulator', form, ['name', 'initial', 'zero', 'addInPlace']);
    return this.register(new ShortFormAccumulator<State>(form), form.name);
  }

  /** Makes an accumulator part of the job. What it holds when the definition returns is its initial value. */
  register<Registered extends AnyAccumulator>(accumulator: Registered, name?: string): Registered {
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
    for (const type of classes) this.#plan.codec.addClass(type.prototype as object);
  }

  #source<Item>(call: string, source: Source, field?: string): Dataset<Item> {
    this.#plan.checkOpen(`${call}()`);
    this.#plan.sources.push(source);
    return new Dataset(this.#plan, source, field);
  }

  #builtin<Options extends { name?: string }, Made extends AnyAccumulator>(
    naming: string | Options | undefined,
    make: (options: Partial<Options>) => Made,
    ...moreNames: string[]
  ): Made {
    const options = (typeof naming === 'string' ? { name: naming } : (naming ?? {})) as Partial<Options>;
    checkOptionNames('an accumulator', options, ['name', 'initial', ...moreNames]);
    return this.register(make(options), options.name);
  }
}
