// Units of time, and constant intervals.
import { TimeUnit } from '../../../wasm/core/abi.js';
import { ArgumentError } from './coerce.js';

/** Months differ in length, so they are counted apart. */
export interface Interval {
  kind: 'interval';
  months: number;
  micros: number;
}

export interface UnitOfTime {
  /** For truncating. The finest unit needs none. */
  code?: TimeUnit;
  months: number;
  micros: number;
}

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_DAY = 86_400 * MICROS_PER_SECOND;

const UNITS = new Map<string, UnitOfTime>([
  ['microsecond', { months: 0, micros: 1 }],
  ['millisecond', { code: TimeUnit.Millisecond, months: 0, micros: 1000 }],
  ['second', { code: TimeUnit.Second, months: 0, micros: MICROS_PER_SECOND }],
  ['minute', { code: TimeUnit.Minute, months: 0, micros: 60 * MICROS_PER_SECOND }],
  ['hour', { code: TimeUnit.Hour, months: 0, micros: 3600 * MICROS_PER_SECOND }],
  ['day', { code: TimeUnit.Day, months: 0, micros: MICROS_PER_DAY }],
  ['week', { code: TimeUnit.Week, months: 0, micros: 7 * MICROS_PER_DAY }],
  ['month', { code: TimeUnit.Month, months: 1, micros: 0 }],
  ['quarter', { code: TimeUnit.Quarter, months: 3, micros: 0 }],
  ['year', { code: TimeUnit.Year, months: 12, micros: 0 }],
]);
const ABBREVIATIONS = new Map([
  ['us', 'microsecond'],
  ['ms', 'millisecond'],
  ['s', 'second'],
  ['m', 'minute'],
  ['h', 'hour'],
  ['d', 'day'],
  ['w', 'week'],
]);
/** Ten thousand years: no two times are further apart. */
const MAX_MONTHS = 120_000;
const MAX_MICROS = 3_652_425 * MICROS_PER_DAY;

/** In any case, singular or plural. */
export function unitOfTime(name: string): UnitOfTime {
  const unit = UNITS.get(name.toLowerCase().replace(/s$/, ''));
  if (unit) return unit;
  throw new ArgumentError(`'${name}' is not a unit of time`, `The units are ${[...UNITS.keys()].join(', ')}.`);
}

/** From `'30'` and `day`, or from a text with its own units, such as `1 hour 30 minutes` or `5m`. */
export function interval(text: string, unit?: string): Interval {
  const whole = `${text} ${unit ?? ''}`;
  const terms = [...whole.matchAll(/\s*([+-]?\d+(?:\.\d+)?)\s*([a-z]+)\s*/giy)];
  if (terms.map(([term]) => term).join('') !== whole) {
    throw new ArgumentError(`'${text}' cannot be read as an interval`, "Write it as in interval '90' minute.");
  }
  const total: Interval = { kind: 'interval', months: 0, micros: 0 };
  for (const [, amount, name] of terms) {
    const { months, micros } = unitOfTime(ABBREVIATIONS.get(name!) ?? name!);
    total.months += Number(amount) * months;
    total.micros += Math.round(Number(amount) * micros);
  }
  return checkedInterval(total);
}

export function checkedInterval(length: Interval): Interval {
  if (!Number.isInteger(length.months)) throw new ArgumentError('an interval cannot have a part of a month');
  if (Math.abs(length.months) <= MAX_MONTHS && Math.abs(length.micros) <= MAX_MICROS) return length;
  throw new ArgumentError('an interval cannot be longer than 10,000 years');
}
