// SQL's rarer functions of text, which run in JavaScript once for each distinct argument.
import { parseDecimal } from '../../kernel/exact.js';
import { FORMAT_SPECIFIER } from '../plan/format-specifier.js';

const MAX_CODE_POINT = 0x10ffff;
const MAX_BASE = 36;
const DEFAULT_PRECISION = 6;

function isBase(base: number): boolean {
  return Number.isInteger(base) && base >= 2 && base <= MAX_BASE;
}

function fromBase(text: string, spelledBase: string): string | null {
  const base = Number(spelledBase);
  const digits = [...text.replace(/^[+-]/, '')].map((digit) => parseInt(digit, base));
  if (!isBase(base) || digits.length === 0 || digits.some(Number.isNaN)) return null;
  const size = digits.reduce((value, digit) => value * BigInt(base) + BigInt(digit), 0n);
  return String(text.startsWith('-') ? -size : size);
}

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  return [...text]
    .map((character) => (sources.includes(character) ? (targets[sources.indexOf(character)] ?? '') : character))
    .join('');
}

function editDistance(first: string, second: string): string {
  const characters = [...second];
  let above = [0, ...characters.map((_, index) => index + 1)];
  for (const character of first) {
    const row = [above[0]! + 1];
    characters.forEach((other, at) =>
      row.push(Math.min(above[at]! + Number(other !== character), above[at + 1]! + 1, row[at]! + 1)),
    );
    above = row;
  }
  return String(above.at(-1));
}

/** A decimal's size with so many places, rounded half away from zero. */
function fixed(number: string, places: number, grouped: boolean): string {
  const { units, exponent } = parseDecimal(number.replace('-', ''));
  const divisor = 10n ** BigInt(-exponent);
  const digits = String((2n * units * 10n ** BigInt(places) + divisor) / (2n * divisor)).padStart(places + 1, '0');
  const whole = digits.slice(0, digits.length - places);
  return (grouped ? whole.replace(/\B(?=(\d{3})+$)/g, ',') : whole) + (places > 0 ? `.${digits.slice(-places)}` : '');
}

function format(template: string, ...values: string[]): string {
  return template.replace(
    FORMAT_SPECIFIER,
    (specifier, flags: string, width: string, precision: string | undefined, conversion: string) => {
      if (specifier === '%%') return '%';
      const value = values.shift()!;
      let text = [...value].slice(0, Number(precision ?? Infinity)).join('');
      if (conversion !== 's') {
        const sign = value.startsWith('-') ? '-' : flags.includes('+') ? '+' : '';
        const size = fixed(value, conversion === 'd' ? 0 : Number(precision ?? DEFAULT_PRECISION), flags.includes(','));
        text = sign + size.padStart(flags.includes('0') ? Number(width) - sign.length : 0, '0');
      }
      return flags.includes('-') ? text.padEnd(Number(width)) : text.padStart(Number(width));
    },
  );
}

export const TEXT_HOST_FUNCTIONS = {
  character: (point: string) =>
    /^\d+$/.test(point) && Number(point) <= MAX_CODE_POINT ? String.fromCodePoint(Number(point)) : null,
  digest: (algorithm: string, text: string) =>
    process.getBuiltinModule('node:crypto').createHash(algorithm).update(text).digest('hex'),
  editDistance,
  format,
  fromBase,
  fromBase64: (text: string) => (/^[\w+/-]*={0,2}$/.test(text) ? Buffer.from(text, 'base64').toString() : null),
  toBase: (number: string, base: string) => (isBase(Number(base)) ? BigInt(number).toString(Number(base)) : null),
  toBase64: (text: string) => Buffer.from(text).toString('base64'),
  toHex: (text: string) => Buffer.from(text).toString('hex'),
  translate,
};
