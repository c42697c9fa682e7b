// The kernel's percentile buckets, filled from JavaScript, so that a job and `--percentile` give the same answer.
import { BUCKET_EXPONENT_BIAS, BUCKET_MANTISSA_BITS } from '../../../wasm/core/abi.js';
import { FanfoldError } from '../../errors.js';
import { percentileOf } from '../../kernel/sketches.js';
import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';

const ZERO_BUCKET = (2 * BUCKET_EXPONENT_BIAS) << BUCKET_MANTISSA_BITS;
const DOUBLE_BIAS = 1023;
/** The mantissa bits in a double's upper word that lie below the bucket's. */
const DROPPED_BITS = 20 - BUCKET_MANTISSA_BITS;
const LEAST_NORMAL = 2 ** -1022;
/** A power of two that makes every subnormal number normal, so that its mantissa starts with its first digit. */
const SUBNORMAL_SHIFT = 64;
const DEFAULT_PERCENTS = [50, 90, 99];
const PERCENT_DECIMALS = 9;

/** Counts by bucket. Buckets ascend as their numbers do. */
type Counts = Map<number, number>;

export type Percentiles = Record<`p${number}`, number | null>;

const scratch = new DataView(new ArrayBuffer(8));

function bucketOf(input: number): number {
  if (input === 0) return ZERO_BUCKET;
  const size = Math.abs(input);
  const shift = size < LEAST_NORMAL ? SUBNORMAL_SHIFT : 0;
  scratch.setFloat64(0, shift === 0 ? size : size * 2 ** shift);
  const rebias = (BUCKET_EXPONENT_BIAS - DOUBLE_BIAS - shift) << BUCKET_MANTISSA_BITS;
  const distance = (scratch.getUint32(0) >>> DROPPED_BITS) + rebias;
  return input < 0 ? ZERO_BUCKET - distance : ZERO_BUCKET + distance;
}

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
