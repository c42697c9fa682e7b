// Parsers for the values of flags. Commander puts the flag and the value in front of their messages.
import { InvalidArgumentError } from 'commander';
import { BYTES_PER_KILOBYTE } from '../format/units.js';

const SIZE_PREFIXES = ['', 'k', 'm', 'g', 't'];
const UNIT_MILLISECONDS = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };
/** Node fires a longer timer at once. */
const MAX_TIMER_MILLISECONDS = 2 ** 31 - 1;
const MAX_PORT = 65_535;
const DELIMITER_NAMES = new Map([
  ['\\t', '\t'],
  ['tab', '\t'],
  ['space', ' '],
  ['comma', ','],
  ['semicolon', ';'],
  ['pipe', '|'],
]);

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function parseCount(text: string): number {
  const count = /^\d+$/.test(text) ? Number(text) : 0;
  if (count >= 1 && Number.isSafeInteger(count)) return count;
  throw new InvalidArgumentError('Give a whole number from 1 up.');
}

export function parseSize(text: string): number {
  const [, amount, prefix = ''] = /^(\d*\.?\d+) ?(?:([kmgt])i?)?b?$/.exec(text.toLowerCase()) ?? [];
  const bytes = Math.floor(Number(amount) * BYTES_PER_KILOBYTE ** SIZE_PREFIXES.indexOf(prefix));
  if (bytes >= 1 && Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError('Give a size such as 64MB, or a number of bytes from 1 up.');
}

/** In milliseconds. A bare number is seconds. */
export function parseDuration(text: string): number {
  const [, amount, unit = 's'] = /^(\d*\.?\d+) ?(ms|s|m|min|h)?$/.exec(text) ?? [];
  const milliseconds = Math.round(Number(amount) * UNIT_MILLISECONDS[unit as keyof typeof UNIT_MILLISECONDS]);
  if (milliseconds >= 1 && milliseconds <= MAX_TIMER_MILLISECONDS) return milliseconds;
  throw new InvalidArgumentError('Give a time such as 500ms, 10s or 5m, up to 24 days.');
}

export function parseDollars(text: string): number {
  const dollars = Number(/^\$?(\d*\.?\d+(?:e-?\d+)?)$/.exec(text)?.[1]);
  if (dollars > 0 && Number.isFinite(dollars)) return dollars;
  throw new InvalidArgumentError('Give an amount in US dollars above zero, such as 0.50.');
}

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_PORT) return Number(text);
  throw new InvalidArgumentError(`Give a port from 1 to ${MAX_PORT}, or 0 for any free one.`);
}

/** A tab is hard to type in a shell, so delimiters also go by name. */
export function parseDelimiter(text: string): string {
  return DELIMITER_NAMES.get(text.toLowerCase()) ?? text;
}

export function parseNames(text: string): string[] {
  return text.split(',').map((name) => name.trim());
}
