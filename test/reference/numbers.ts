// Decimals as a BigInt and a scale.
import type { DecimalSeparator } from '../../src/input/options.js';
import { MAX_NUMBER_DIGITS } from '../../src/limits.js';

export interface Decimal {
  units: bigint;
  scale: number;
}

/** Why a text gives no value. */
export type Absent = 'missing' | 'invalid' | 'ambiguous';

export const SPACE = '[ \\t-\\r\\u00a0\\u202f\\u2009]';
const PADDING = new RegExp(`^${SPACE}+|${SPACE}+$`, 'g');
const CURRENCY = /[$¢-¥\u20a0-\u20c0]/g;
const CURRENCY_WORD =
  /USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|SGD|HKD|KRW|TRY|RUB|(?:US|CA|AU|NZ|HK|MX|[ACRS])\$|kr\.?|Fr\.|Rs\.?|zł|Kč|Ft/g;
const ORNAMENT = `[-$¢-¥\\u20a0-\\u20c0]|${SPACE}`;
const NUMBER = new RegExp(
  `^((?:${ORNAMENT}|[+(])*)((?:[\\d.,]|['’ \\u00a0\\u202f\\u2009](?=\\d))*)((?<=[.,])-+)?(?:[eE]([-+]?\\d+))?((?:${ORNAMENT}|[)])*)$`,
);
const GROUPED = /^[1-9]\d{0,2}([.,' ])(?:\d{2,3}\1)*\d{3}$/;

export const unpadded = (text: string) => text.replace(PADDING, '');
export const isMissing = (text: string | null) =>
  text === null || /^(?:-|na|null)?$/i.test(unpadded(text)) || unpadded(text) === '\\N';

export function parseNumber(text: string | null, separator?: DecimalSeparator): Decimal | Absent {
  if (isMissing(text)) return 'missing';
  const match = NUMBER.exec(
    unpadded(text!)
      .replace(CURRENCY_WORD, '$')
      .replace(/[\u2212\u2013]/g, '-'),
  );
  if (!match) return 'invalid';
  const [, before, written, noCents, exponent, after] = match;
  const ornaments = before! + after!;
  const count = (pattern: RegExp) => ornaments.match(pattern)?.length ?? 0;
  if (count(/\(/g) !== count(/\)/g) || count(/[-+(]/g) > 1 || count(CURRENCY) > 1) return 'invalid';
  if (written === '' && exponent === undefined && count(CURRENCY) === 1 && count(/-/g) === 1)
    return { units: 0n, scale: 0 };

  const digits = written!.replaceAll('’', "'").replace(/\s/g, ' ');
  const last = digits.match(/[.,]/g)?.at(-1) ?? '.';
  if (noCents) separator ??= last as DecimalSeparator;
  const point = separator ?? (digits.indexOf(last) === digits.lastIndexOf(last) ? last : '#');
  const [whole = '', fraction = '', extra] = digits.split(point);
  if (extra !== undefined || !/^\d*$/.test(fraction) || whole + fraction === '') return 'invalid';
  if (!/^\d*$/.test(whole) && !GROUPED.test(whole)) return 'invalid';
  if (!separator && point === ',' && exponent === undefined && GROUPED.test(digits)) return 'ambiguous';

  const all = (whole + fraction).replace(/\D/g, '').replace(/^0+/, '');
  const significant = all.replace(/0+$/, '');
  if (significant === '') return { units: 0n, scale: 0 };
  const scale = fraction.length - Number(exponent ?? 0) - (all.length - significant.length);
  if (scale > MAX_NUMBER_DIGITS || significant.length - scale > MAX_NUMBER_DIGITS) return 'invalid';
  return { units: BigInt(significant) * (count(/[-(]/g) > 0 ? -1n : 1n), scale };
}

function aligned(a: Decimal, b: Decimal): [bigint, bigint, number] {
  const scale = Math.max(a.scale, b.scale);
  return [a.units * 10n ** BigInt(scale - a.scale), b.units * 10n ** BigInt(scale - b.scale), scale];
}

export function add(a: Decimal, b: Decimal): Decimal {
  const [left, right, scale] = aligned(a, b);
  return { units: left + right, scale };
}

export function compare(a: Decimal, b: Decimal): number {
  const [left, right] = aligned(a, b);
  return Number(left > right) - Number(left < right);
}

export function toText({ units, scale }: Decimal): string {
  if (scale <= 0) return String(units * 10n ** BigInt(-scale));
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`.replace(/\.?0*$/, '');
}

/** The nearest double. Far more digits than any tie needs, with a last one for the remainder, are left to `Number`. */
export function quotient({ units, scale }: Decimal, divisor: number): number {
  const EXTRA_DIGITS = 1200;
  const scaled = units * 10n ** BigInt(EXTRA_DIGITS);
  const sticky = scaled % BigInt(divisor) === 0n ? 0 : 1;
  return Number(`${scaled / BigInt(divisor)}${sticky}e${-scale - EXTRA_DIGITS - 1}`);
}
