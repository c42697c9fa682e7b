// The kernel's percentile buckets, filled from JavaScript, so that a job and `--percentile` give the same answer.
import { FanfoldError } from '../../errors.js';
import { bucketOf, percentileOf } from '../../kernel/sketches.js';
import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';

const DEFAULT_PERCENTS = [50, 90, 99];
const PERCENT_DECIMALS = 9;

/** Counts by bucket. Buckets ascend as their numbers do. */
type Counts = Map<number, number>;

export type Percentiles = Record<`p${number}`, number | null>;

function ascending(counts: Counts): [number, number][] {
  return [...counts].sort(([a], [b]) => a - b);
}

function valueAt(counts: Counts, percent: number): number | null {
  const decimal = percentileOf(ascending(counts).flat(), percent.toFixed(PERCENT_DECIMALS));
  return decimal && Number(`${decimal.units}e${decimal.exponent}`);
}

function checkPercent(percent: number): number {
  if (typeof percent === 'number' && percent >= 0 && percent <= 100) return percent;
  throw new FanfoldError('usage', `a percent must be a number from 0 to 100, not ${String(percent)}`);
}

function percentilesKind(percents: readonly number[]): AccumulatorKind<Counts, Percentiles> {
  return {
    name: 'percentiles',
    ordered: false,
    zero: () => new Map(),
    isZero: (counts) => counts.size === 0,
    combine(counts, more) {
      for (const [bucket, count] of more) counts.set(bucket, (counts.get(bucket) ?? 0) + count);
      return counts;
    },
    present: (counts) => Object.fromEntries(percents.map((percent) => [`p${percent}`, valueAt(counts, percent)])),
    encode: (counts, codec) => codec.encode(new Map(ascending(counts))),
  };
}

/** Percentiles to within 0.8%, by nearest rank, in memory that does not grow with the input. */
export class PercentilesAccumulator extends BuiltinAccumulator<number, Percentiles, Map<number, number>> {
  constructor(percents: readonly number[] = DEFAULT_PERCENTS, initial: Iterable<number> = []) {
    super(percentilesKind(percents.map(checkPercent)));
    for (const input of initial) this.add(input);
  }

  add(input: number): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    if (typeof input !== 'number' || Number.isNaN(input)) throw this.refusal(input, 'a number');
    const bucket = bucketOf(input);
    this.state.set(bucket, (this.state.get(bucket) ?? 0) + 1);
  }

  /** Any percentile, not only those in `value`. Null if nothing was added. */
  percentile(percent: number): number | null {
    return valueAt(this.readableState(), checkPercent(percent));
  }
}
