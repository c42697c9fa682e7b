// Times as microseconds since 1970, through regular expressions and `Date`.
import type { DateOrder } from '../../src/input/options.js';
import { type Absent, isMissing, SPACE, unpadded } from './numbers.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');
const ZONES: Record<string, number> = {
  pst: -8,
  pdt: -7,
  mst: -7,
  mdt: -6,
  cdt: -5,
  est: -5,
  edt: -4,
  cet: 1,
  ces: 2,
  cest: 2,
  eet: 2,
  ees: 3,
  eest: 3,
  jst: 9,
};
const SECOND = 1_000_000n;
const FIRST = BigInt(Date.parse('0001-01-01T00:00:00Z')) * 1000n;
const LAST = BigInt(Date.parse('9999-12-31T23:59:59Z')) * 1000n + SECOND - 1n;

/** A name cut to three letters or more. */
const anyOf = (names: string[]) =>
  `(?:${names.flatMap((name) => Array.from(name.slice(2), (_, extra) => name.slice(0, 3 + extra))).join('|')})(?![a-z])`;
/** One or two digits, but two if there are two. */
const PAIR = '(?:\\d\\d|\\d(?!\\d))';
const YEAR = '(?<year>\\d{4}|\\d\\d(?!\\d))';
const GAP = '(?:, *| +)';
const BREAK = `(?:[-/.] *|${GAP})`;
const NAME = `(?<name>${anyOf(MONTHS)})`;
const ORDINAL = '(?:st|nd|rd|th)?';
const SHORT = `(?<first>\\d{1,3}|\\d{5,7})${ORDINAL}`;
const DATES = [
  `${NAME}${BREAK}?(?<year>\\d{4})$`,
  `${NAME}${BREAK}?(?<day>${PAIR})${ORDINAL}(?=(?<clock>${GAP}\\d\\d?:.*?) +(?<year>\\d{4})$)`,
  `${NAME}${BREAK}?(?<day>${PAIR})${ORDINAL}${BREAK}(?!\\d\\d:)${YEAR}`,
  '(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)',
  `(?<year>\\d{4})[-/] *(?:(?<month>\\d\\d)|${NAME})$`,
  `(?<year>\\d{4})(?<mark>[-/.]) *(?<month>${PAIR})\\k<mark> *(?<day>${PAIR})`,
  `(?<year>\\d{4})${BREAK}${NAME}${BREAK}?(?<day>${PAIR})`,
  `${SHORT}${BREAK}${NAME}${BREAK}?${YEAR}`,
  `${SHORT}(?<mark>[-/.]) *(?<second>${PAIR})\\k<mark> *${YEAR}`,
].map((date) => new RegExp(`^(?:${anyOf(WEEKDAYS)}${GAP}?)?${date}(?<rest>.*)$`, 's'));
const OFFSET = `(?:utc|gmt)?(?<sign>[-+])(?<hours>${PAIR})(?::?(?<minutes>\\d\\d))?`;
const CLOCK = new RegExp(
  `^(?:t|:|${GAP}(?:at *)?)(?<hour>${PAIR})(?:(?<colon>:?)(?<minute>\\d\\d)(?:\\k<colon>(?<second>\\d\\d)(?:[.,](?<fraction>\\d+))?)?)?` +
    ` *(?<half>[ap]m|[ap]\\.m\\.)? *(?:utc|gmt|(?<zone>${Object.keys(ZONES).join('|')})|(?:z|${OFFSET}) *(?:[a-z]{3,}|\\[.*\\]|\\(.*\\))?)?$`,
  's',
);

export function parseTime(text: string | null, order?: DateOrder): bigint | Absent {
  if (isMissing(text)) return 'missing';
  const plain = unpadded(text!)
    .replace(new RegExp(SPACE, 'g'), ' ')
    .replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  const separated = plain.replace(/^\[(.*)\]$/s, '$1').replace(/^(?:19|20|21)\d{6}(?=(?:\d{4}|\d{6})(?!\d))/, '$&t');
  return spelled(separated, order) ?? epoch(plain) ?? 'invalid';
}

function spelled(text: string, order?: DateOrder): bigint | 'ambiguous' | undefined {
  const parts = DATES.map((pattern) => pattern.exec(text)?.groups).find(Boolean);
  if (!parts) return undefined;
  const [first, second] = [Number(parts.first), Number(parts.second)];
  const monthFirst = parts.second !== undefined && (order ? order === 'mdy' : second > 12);
  const named = parts.name && MONTHS.findIndex((name) => name.startsWith(parts.name!)) + 1;
  const month = named || Number(parts.month ?? (monthFirst ? first : second));
  const day = Number(parts.day ?? (parts.first === undefined ? 1 : monthFirst ? second : first));
  const year = Number(parts.year) + (parts.year!.length === 4 ? 0 : Number(parts.year) < 69 ? 2000 : 1900);

  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const clock = parts.rest === '' ? 0n : timeOfDay(parts.clock ?? parts.rest!);
  if (year < 1 || date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day || clock === undefined)
    return undefined;
  const time = BigInt(date.getTime()) * 1000n + clock;
  if (time < FIRST || time > LAST) return undefined;
  return !order && first <= 12 && second <= 12 && first !== second ? 'ambiguous' : time;
}

const millionths = (fraction = '') => BigInt(fraction.slice(0, 6).padEnd(6, '0'));

/** In UTC, so it may be negative. */
function timeOfDay(text: string): bigint | undefined {
  const parts = CLOCK.exec(text)?.groups;
  if (!parts) return undefined;
  const [written = 0, minute = 0, second = 0, hours = 0, minutes = 0] = [
    'hour',
    'minute',
    'second',
    'hours',
    'minutes',
  ].map((name) => Number(parts[name] ?? 0));
  if (minute > 59 || second > 60 || hours > 23 || minutes > 59 || (parts.half && written > 12)) return undefined;
  const hour = parts.half ? (written % 12) + (parts.half.startsWith('p') ? 12 : 0) : written;
  const local = BigInt(hour * 3600 + minute * 60 + Math.min(second, 59)) * SECOND + millionths(parts.fraction);
  const offset =
    BigInt((hours * 3600 + minutes * 60) * (parts.sign === '-' ? -1 : 1) + (ZONES[parts.zone!] ?? 0) * 3600) * SECOND;
  return local > 86_400n * SECOND ? undefined : local - offset;
}

function epoch(text: string): bigint | undefined {
  const [, minus, digits, fraction] = /^(-?)(\d{1,19})(?:\.(\d+))?$/.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const whole = BigInt(digits);
  const isDaySerial = whole >= 10_000n && whole <= 99_999n;
  if (isDaySerial || whole >= 2n ** 63n) return undefined;
  if (/^(19|20|21)(\d{2}|\d{4}|\d{6}|\d{12})$/.test(digits)) return undefined;
  const perSecond = whole < 10n ** 11n ? 1n : whole < 10n ** 14n ? 1000n : whole < 10n ** 17n ? SECOND : 10n ** 9n;
  const time = ((whole * SECOND + millionths(fraction)) / perSecond) * (minus ? -1n : 1n);
  return time < FIRST ? undefined : time;
}

const BUCKET_LENGTHS = { month: 7, day: 10, hour: 13, minute: 16 };

export function bucket(time: bigint, unit: keyof typeof BUCKET_LENGTHS): string {
  const milliseconds = (time - (((time % 1000n) + 1000n) % 1000n)) / 1000n;
  const length = BUCKET_LENGTHS[unit];
  return new Date(Number(milliseconds)).toISOString().slice(0, length) + '0000-01-01T00:00:00Z'.slice(length);
}
