// Counts, sums and means over frames, as differences of exact prefix sums. A double is rounded once, at the end.
import { decimalText, nearestDouble, parseDecimal } from '../../../kernel/exact.js';
import type { Cell } from '../../../protocol/result-set.js';

const NOT_FINITE = ['NaN', 'Infinity', '-Infinity'];

export function prefixSums(
  name: string,
  values: Cell[],
  double: boolean,
): (row: number, start: number, end: number) => Cell | number {
  const countOf = counter(values, (value) => value !== null);
  if (name === 'count') return (_, start, end) => countOf(start, end);

  // A decimal is so many units of 10^-places, and a double of 2^-places.
  const base = double ? 2n : 10n;
  const parts = values.map((value) =>
    value === null || NOT_FINITE.includes(value)
      ? { units: 0n, exponent: 0 }
      : double
        ? parseBinary(value)
        : parseDecimal(value),
  );
  const places = parts.reduce((most, { exponent }) => Math.max(most, -exponent), 0);
  const sums = [0n];
  for (const { units, exponent } of parts) sums.push(sums.at(-1)! + units * base ** BigInt(places + exponent));
  const specials = double
    ? NOT_FINITE.map((text) => ({ value: Number(text), countOf: counter(values, (value) => value === text) }))
    : [];

  return (_, start, end) => {
    const count = countOf(start, end);
    if (count === 0) return null;
    const special = specials.reduce((sum, { value, countOf }) => (countOf(start, end) > 0 ? sum + value : sum), 0);
    if (special !== 0) return special;
    const units = sums[end]! - sums[start]!;
    if (name === 'sum' && !double) return decimalText({ units, exponent: -places });
    return nearestDouble(units, base ** BigInt(places) * BigInt(name === 'avg' ? count : 1));
  };
}

function counter(values: Cell[], counts: (value: Cell) => boolean): (start: number, end: number) => number {
  const before = new Uint32Array(values.length + 1);
  values.forEach((value, row) => (before[row + 1] = before[row]! + Number(counts(value))));
  return (start, end) => Math.max(0, before[end]! - before[start]!);
}

/** `units` times two to the power of `exponent`. */
function parseBinary(text: string): { units: bigint; exponent: number } {
  let [scaled, exponent] = [Number(text), 0];
  for (; !Number.isInteger(scaled); exponent--) scaled *= 2;
  return { units: BigInt(scaled), exponent };
}
