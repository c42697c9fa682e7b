import { FanfoldError } from '../../errors.js';
import { nearestDouble } from '../../kernel/exact.js';
import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';
import { readTotal } from './total.js';

/** Starts the encoded state, and is its version. Version 1 is a double accumulator's state, which starts otherwise. */
const PREFIX = 'long 2 ';

class LongSum {
  /** The sum is this, always a safe integer so that most adds need no bigint, plus `carry`. */
  small = 0;
  carry = 0n;
  count = 0;

  get sum(): bigint {
    return this.carry + BigInt(this.small);
  }
}

function decode(bytes: Uint8Array): LongSum {
  const text = Buffer.from(bytes).toString('latin1');
  if (!text.startsWith('long ')) {
    const { sum, count } = readTotal(bytes);
    return Object.assign(new LongSum(), { carry: sum?.toBigInt() ?? 0n, count });
  }
  if (!text.startsWith(PREFIX)) throw new FanfoldError('setup', 'a long accumulator was stored by a later version');
  const [count, sum] = text.slice(PREFIX.length).split(' ');
  return Object.assign(new LongSum(), { carry: BigInt(sum!), count: Number(count) });
}

const LONG: AccumulatorKind<LongSum, bigint> = {
  name: 'long',
  ordered: false,
  zero: () => new LongSum(),
  isZero: ({ count, sum }) => count === 0 && sum === 0n,
  combine(total, more) {
    total.carry += more.sum;
    total.count += more.count;
    return total;
  },
  present: ({ sum }) => sum,
  encode: ({ count, sum }) => Buffer.from(`${PREFIX}${count} ${sum}`),
  decode,
};

/** A sum of whole numbers. It widens as needed, so it never wraps. */
export class LongAccumulator extends BuiltinAccumulator<number | bigint, bigint> {
  /** @internal */
  declare state: LongSum;

  constructor(initial?: number | bigint) {
    super(LONG);
    if (initial === undefined) return;
    this.add(initial);
    this.state.count = 0;
  }

  add(amount: number | bigint): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    const { state } = this;
    if (Number.isSafeInteger(amount)) {
      // Two safe integers whose rounded sum is safe have been added exactly.
      const small = state.small + (amount as number);
      if (Math.abs(small) <= Number.MAX_SAFE_INTEGER) state.small = small;
      else state.carry += BigInt(amount);
    } else if (typeof amount === 'bigint') state.carry += amount;
    // A number past 2^53 may have lost digits already.
    else throw this.refusal(amount, 'a whole number (as a bigint from 2^53 on)');
    state.count++;
  }

  get sum(): bigint {
    return this.value;
  }

  /** The number of adds. An initial value is not one. */
  get count(): number {
    return (this.readableState() as LongSum).count;
  }

  /** The exact sum over the count, rounded once. Null if nothing was added. */
  get avg(): number | null {
    const { sum, count } = this.readableState() as LongSum;
    return count === 0 ? null : nearestDouble(sum, BigInt(count));
  }
}
