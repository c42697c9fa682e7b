// The variances that decimal arithmetic in the kernel does not give: of doubles, and of distinct values.
import { nearestDouble, parseDecimal } from '../../kernel/exact.js';
import { ExactSum, type SegmentReader } from '../../kernel/segment-reader.js';
import { countedTexts } from './host-arrays.js';

type Fraction = [numerator: bigint, denominator: bigint];

/** Denominators are all powers of one base, so the larger is a multiple of the smaller. */
function total(fractions: Fraction[]): Fraction {
  const common = fractions.reduce((most, [, denominator]) => (denominator > most ? denominator : most), 1n);
  return [fractions.reduce((sum, [numerator, denominator]) => sum + numerator * (common / denominator), 0n), common];
}

/** `lost` is 1 for a sample and 0 for a population. */
function variance(
  count: bigint,
  lost: bigint,
  [sum, sumUnit]: Fraction,
  [squares, squareUnit]: Fraction,
): string | null {
  if (count <= lost) return null;
  const spread = count * squares * sumUnit ** 2n - sum ** 2n * squareUnit;
  // It is negative only where squares were too small for a double.
  return String(Math.max(0, nearestDouble(spread, count * (count - lost) * sumUnit ** 2n * squareUnit)));
}

/** Each square comes in two parts: the double nearest to it, and the rest. */
export function doubleVariance(count: string, lost: string, ...exactSums: string[]): string | null {
  const [sum, ...squares] = exactSums.map((text) => ExactSum.parse(text).toFraction());
  if (!sum || squares.includes(undefined)) return BigInt(count) > BigInt(lost) ? 'NaN' : null;
  return variance(BigInt(count), BigInt(lost), sum, total(squares as Fraction[]));
}

/** The parameter is the values' type and `lost`. */
export function distinctVariance(state: SegmentReader, parameter: string): string | null {
  const [type, lost] = parameter.split(' ');
  const texts = countedTexts(state).map(([text]) => text);
  if (type === 'double' && !texts.every((text) => Number.isFinite(Number(text)))) return 'NaN';
  const values = texts.map((text) => (type === 'double' ? doubleFraction(Number(text)) : decimalFraction(text)));
  const squares = values.map(([numerator, denominator]): Fraction => [numerator ** 2n, denominator ** 2n]);
  return variance(BigInt(values.length), BigInt(lost!), total(values), total(squares));
}

function decimalFraction(text: string): Fraction {
  const { units, exponent } = parseDecimal(text);
  return [units, 10n ** BigInt(-exponent)];
}

function doubleFraction(value: number): Fraction {
  let [scaled, denominator] = [value, 1n];
  while (!Number.isInteger(scaled)) [scaled, denominator] = [scaled * 2, denominator * 2n];
  return [BigInt(scaled), denominator];
}
