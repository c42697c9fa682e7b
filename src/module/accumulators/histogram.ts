import { FanfoldError } from '../../errors.js';
import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';
import { shorten } from './short-text.js';

/** Counts the numbers that are at least `from` and less than `to`. */
export interface Bucket {
  from: number;
  to: number;
  count: number;
}

function histogramKind(bounds: readonly number[]): AccumulatorKind<number[], Bucket[]> {
  const present = (counts: number[]): Bucket[] =>
    counts.map((count, index) => ({ from: bounds[index - 1] ?? -Infinity, to: bounds[index] ?? Infinity, count }));
  return {
    name: `histogram(${bounds.join(', ')})`,
    ordered: false,
    zero: () => new Array<number>(bounds.length + 1).fill(0),
    isZero: (counts) => counts.every((count) => count === 0),
    combine: (counts, more) => counts.map((count, index) => count + more[index]!),
    present,
    summarise(counts) {
      const used = present(counts).filter(({ count }) => count > 0);
      return shorten(used.map(({ from, to, count }) => `${from} to ${to}: ${count}`).join(', '));
    },
  };
}

/** Exact counts between ascending bounds, with a bucket below the first bound and one from the last on. */
export class HistogramAccumulator extends BuiltinAccumulator<number, Bucket[], number[]> {
  private readonly bounds: readonly number[];

  constructor(bounds: readonly number[], initial: Iterable<number> = []) {
    const ascends = (bound: number, index: number): boolean =>
      Number.isFinite(bound) && bound > (bounds[index - 1] ?? -Infinity);
    if (!Array.isArray(bounds) || bounds.length === 0 || !bounds.every(ascends)) {
      throw new FanfoldError('usage', "a histogram's bounds must be finite numbers in ascending order", {
        hint: 'For instance: ctx.histogram({ bounds: [0, 10, 100] }).',
      });
    }
    super(histogramKind([...bounds]));
    this.bounds = [...bounds];
    for (const input of initial) this.add(input);
  }

  add(input: number): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    if (typeof input !== 'number' || Number.isNaN(input)) throw this.refusal(input, 'a number');
    let low = 0;
    for (let high = this.bounds.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (input < this.bounds[middle]!) high = middle;
      else low = middle + 1;
    }
    this.state[low]!++;
  }
}
