// The state that long and double accumulators share: one exact sum and the number of adds.
import type { ExactSum } from '../../kernel/segment-reader.js';
import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';
import { Sums } from './sums.js';

/** Adds that wait in JavaScript. The kernel is borrowed once a batch, so a job may have any number of totals. */
const BATCH_ADDS = 16_384;

const SUM = 'sum';
/** Counts the initial values, which are in the sum but are not adds. */
const INITIAL = 'initial';

class Total {
  readonly #sums: Sums;
  readonly #waiting: (number | bigint)[] = [];

  constructor(sums = new Sums()) {
    this.#sums = sums;
  }

  get isEmpty(): boolean {
    return this.#waiting.length === 0 && this.#sums.isEmpty;
  }

  add(amount: number | bigint): void {
    if (this.#waiting.push(amount) === BATCH_ADDS) this.#settled();
  }

  markInitial(): void {
    this.#sums.add(INITIAL);
    this.#settled();
  }

  merge(other: Total): void {
    this.#sums.merge(other.#settled());
    this.#sums.release();
  }

  read(): { sum: ExactSum | undefined; count: number } {
    let sum: ExactSum | undefined;
    let count = 0;
    for (const cursor = this.#settled().cursor(); cursor.next();) {
      if (cursor.key === SUM) sum = cursor.sum;
      count += cursor.key === SUM ? cursor.count : -cursor.count;
    }
    return { sum, count };
  }

  encode(): Uint8Array {
    return this.#settled().encode();
  }

  #settled(): Sums {
    for (const amount of this.#waiting) this.#sums.add(SUM, amount);
    this.#waiting.length = 0;
    this.#sums.release();
    return this.#sums;
  }
}

export abstract class TotalAccumulator<Input extends number | bigint, Output> extends BuiltinAccumulator<
  Input,
  Output
> {
  /** @internal */
  declare state: Total;

  /** @internal */
  constructor(name: string, present: (sum: ExactSum | undefined) => Output, initial: Input | undefined) {
    super({
      name,
      ordered: false,
      zero: () => new Total(),
      isZero: (total) => total.isEmpty,
      combine(total, more) {
        total.merge(more);
        return total;
      },
      present: (total) => present(total.read().sum),
      encode: (total) => total.encode(),
      decode: (bytes) => new Total(Sums.decode(bytes)),
    } satisfies AccumulatorKind<Total, Output> as AccumulatorKind<Total, Output>);
    if (initial === undefined || initial === 0 || initial === 0n) return;
    this.add(initial);
    this.state.markInitial();
  }

  get sum(): Output {
    return this.value;
  }

  /** The number of adds. An initial value is not one. */
  get count(): number {
    return (this.readableState() as Total).read().count;
  }

  /** The exact sum over the count, rounded once. Null if nothing was added. */
  get avg(): number | null {
    const { sum, count } = (this.readableState() as Total).read();
    return sum === undefined || count === 0 ? null : sum.toNumber(BigInt(count));
  }
}
