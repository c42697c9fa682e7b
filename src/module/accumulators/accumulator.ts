/**
 * Something that tasks add to and the driver reads, as Spark's `AccumulatorV2`. Extend it for one of your own.
 *
 * Its state is its own enumerable properties. They may hold plain objects, arrays, Map, Set, BigInt, Date and typed
 * arrays. Fields declared with `#` cannot be sent.
 */
export abstract class Accumulator<Input, Output> {
  /** The result so far. Reading it in a task throws. */
  abstract readonly value: Output;

  abstract isZero(): boolean;

  /** An accumulator with the same state, which shares none of it. */
  abstract copy(): Accumulator<Input, Output>;

  abstract reset(): void;

  abstract add(input: Input): void;

  /** Takes in what `other` holds, which came later in the input, and leaves `other` as it is. */
  abstract merge(other: Accumulator<Input, Output>): void;

  copyAndReset(): Accumulator<Input, Output> {
    const copy = this.copy();
    copy.reset();
    return copy;
  }
}

export type AnyAccumulator = Accumulator<never, unknown>;
