import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';
import { Sums } from './sums.js';
import { Total } from './total.js';

const DOUBLE: AccumulatorKind<Total, number> = {
  name: 'double',
  ordered: false,
  zero: () => new Total(),
  isZero: (total) => total.isEmpty,
  combine(total, more) {
    total.merge(more);
    return total;
  },
  present: (total) => total.read().sum?.toNumber() ?? 0,
  encode: (total) => total.encode(),
  decode: (bytes) => new Total(Sums.decode(bytes)),
};

/** A sum of doubles, kept exactly and rounded once when it is read, so that their order cannot matter. */
export class DoubleAccumulator extends BuiltinAccumulator<number, number> {
  /** @internal */
  declare state: Total;

  constructor(initial?: number) {
    super(DOUBLE);
    if (initial === undefined || initial === 0) return;
    this.add(initial);
    this.state.markInitial();
  }

  add(amount: number): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    if (typeof amount !== 'number') throw this.refusal(amount, 'a number');
    this.state.add(amount);
  }

  get sum(): number {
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
