// Exact arithmetic on numbers too long for the kernel's 128 bits, and the one rounding that some of them get.

/** `units` times ten to the power of `exponent`. */
export interface Decimal {
  units: bigint;
  exponent: number;
}

const DOUBLE_BITS = 53;
/** The power of two of the least double. */
const LEAST_POWER = -1074;
/** Digits of a quotient that no double can hold. */
const QUOTIENT_DIGITS = 17;

/** A JSON number with every digit and no exponent. */
export function decimalText({ units, exponent }: Decimal): string {
  const sign = units < 0 ? '-' : '';
  const digits = String(units).slice(sign.length);
  if (digits === '0') return '0';
  if (exponent >= 0) return sign + digits + '0'.repeat(exponent);
  const padded = digits.padStart(1 - exponent, '0');
  let end = padded.length;
  while (end > padded.length + exponent && padded[end - 1] === '0') end--;
  const fraction = padded.slice(exponent, end);
  return `${sign}${padded.slice(0, exponent)}${fraction && '.'}${fraction}`;
}

/** The inverse of `decimalText`. */
export function parseDecimal(text: string): Decimal {
  const [whole, fraction = ''] = text.split('.');
  return { units: BigInt(whole + fraction), exponent: -fraction.length };
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const exponent = Math.min(a.exponent, b.exponent);
  return { units: unitsAt(a, exponent) + unitsAt(b, exponent), exponent };
}

export function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  return { units: a.units * b.units, exponent: a.exponent + b.exponent };
}

/** It has the sign of the dividend. */
export function remainderOf(a: Decimal, b: Decimal): Decimal {
  const exponent = Math.min(a.exponent, b.exponent);
  return { units: unitsAt(a, exponent) % unitsAt(b, exponent), exponent };
}

export function nearestQuotient(a: Decimal, b: Decimal): number {
  const exponent = Math.min(a.exponent, b.exponent);
  const sign = b.units < 0n ? -1n : 1n;
  return nearestDouble(sign * unitsAt(a, exponent), sign * unitsAt(b, exponent));
}

/** The leading digits of a quotient that no double can hold. */
export function quotientDigits(sum: Decimal, count: bigint): Decimal {
  const zeros = /0*$/.exec(String(sum.units))![0].length;
  const exponent = sum.exponent + zeros - QUOTIENT_DIGITS - String(count).length;
  return {
    units: (sum.units * 10n ** BigInt(QUOTIENT_DIGITS + String(count).length)) / 10n ** BigInt(zeros) / count,
    exponent,
  };
}

/** `exponent` is no higher than the decimal's own. */
function unitsAt(decimal: Decimal, exponent: number): bigint {
  return decimal.units * 10n ** BigInt(decimal.exponent - exponent);
}

/** Rounds to nearest, ties to even. The denominator is positive. */
export function nearestDouble(numerator: bigint, denominator: bigint): number {
  if (numerator < 0n) return -nearestDouble(-numerator, denominator);
  if (numerator === 0n) return 0;
  const estimate = bitLength(numerator) - bitLength(denominator) - DOUBLE_BITS;
  for (let power = Math.max(estimate, LEAST_POWER); ; power++) {
    const top = power < 0 ? numerator << BigInt(-power) : numerator;
    const bottom = power > 0 ? denominator << BigInt(power) : denominator;
    const quotient = top / bottom;
    if (bitLength(quotient) > DOUBLE_BITS) continue;
    const twiceRest = 2n * (top % bottom);
    const roundsUp = twiceRest > bottom || (twiceRest === bottom && quotient % 2n === 1n);
    return Number(roundsUp ? quotient + 1n : quotient) * 2 ** power;
  }
}

function bitLength(value: bigint): number {
  return value.toString(2).length;
}
