// The sketches from JavaScript: where a value goes in each, and what they say.
import { BUCKET_EXPONENT_BIAS, BUCKET_MANTISSA_BITS, REGISTER_BITS } from '../../wasm/core/abi.js';
import type { Decimal } from './exact.js';
import { MAX_BYTES_PER_UNIT, writeText } from './text.js';
import { sharedKernel } from './values.js';

const REGISTERS = 2 ** REGISTER_BITS;
/** The hash has 64 bits; those that do not choose the register give its rank. */
const MAX_RANK = 64 - REGISTER_BITS + 1;
const BUCKETS_PER_POWER = 2 ** BUCKET_MANTISSA_BITS;
const ZERO_BUCKET = 2 * BUCKET_EXPONENT_BIAS * BUCKETS_PER_POWER;

/** Adds a text to a byte for each register. */
export function observeText(registers: Uint8Array, text: string): void {
  const kernel = sharedKernel();
  const start = kernel.inbox(text.length * MAX_BYTES_PER_UNIT);
  const item = kernel.call.hyperLogLogItem(start, writeText(text, kernel.bytes, start) - start);
  const [register, rank] = [item >>> 8, item & 0xff];
  if (rank > registers[register]!) registers[register] = rank;
}

export function bucketOf(number: number): number {
  return sharedKernel().call.bucketOfDouble(number) >>> 0;
}

/** Ertl's improved HyperLogLog estimator, which needs no correction for small counts. Empty registers may be left out. */
export function estimateDistinct(ranks: Iterable<number>): number {
  const registersOfRank = new Array<number>(MAX_RANK + 1).fill(0);
  for (const rank of ranks) registersOfRank[rank]!++;
  let used = 0;
  let weight = 0;
  for (let rank = MAX_RANK; rank >= 1; rank--) {
    used += registersOfRank[rank]!;
    weight = (weight + registersOfRank[rank]!) / 2;
  }
  if (used === 0) return 0;
  let empty = 1 - used / REGISTERS;
  let correction = empty;
  for (let factor = 1; empty > 0; factor *= 2) correction += (empty *= empty) * factor;
  return Math.round((REGISTERS * REGISTERS) / (2 * Math.LN2) / (weight + REGISTERS * correction));
}

/** By nearest rank. `pairs` has each bucket and its count, in ascending order. */
export function percentileOf(pairs: number[], percent: string): Decimal | null {
  let total = 0;
  for (let at = 0; at < pairs.length; at += 2) total += pairs[at + 1]!;
  // In integers, because a rounding error of one part in 10^16 would move the rank by a whole place.
  const [whole, fraction = ''] = percent.split('.');
  let rest = Number(ceiling(BigInt(whole + fraction) * BigInt(total), 100n * 10n ** BigInt(fraction.length)));
  for (let at = 0; at < pairs.length; at += 2) if ((rest -= pairs[at + 1]!) <= 0) return shortestIn(pairs[at]!);
  return null;
}

/** The number in a bucket that has the fewest digits: it claims no precision that the bucket lacks. */
function shortestIn(bucket: number): Decimal {
  const distance = Math.abs(bucket - ZERO_BUCKET);
  if (distance === 0) return { units: 0n, exponent: 0 };
  const mantissa = BigInt(BUCKETS_PER_POWER + (distance % BUCKETS_PER_POWER));
  const power = Math.floor(distance / BUCKETS_PER_POWER) - BUCKET_EXPONENT_BIAS - BUCKET_MANTISSA_BITS;
  for (let exponent = Math.ceil((power + BUCKET_MANTISSA_BITS + 1) * Math.log10(2)); ; exponent--) {
    // The bucket's width in units of ten to the exponent.
    const above = 2n ** BigInt(Math.max(0, power)) * 10n ** BigInt(Math.max(0, -exponent));
    const below = 2n ** BigInt(Math.max(0, -power)) * 10n ** BigInt(Math.max(0, exponent));
    const units = ceiling(mantissa * above, below);
    if (units * below < (mantissa + 1n) * above) return { units: bucket < ZERO_BUCKET ? -units : units, exponent };
  }
}

function ceiling(numerator: bigint, denominator: bigint): bigint {
  return (numerator + denominator - 1n) / denominator;
}
