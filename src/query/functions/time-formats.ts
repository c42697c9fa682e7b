// Writing and reading times in a format: MySQL's specifiers, or Joda-Time's letters, as in Athena.
import { TimeUnit } from '../../../wasm/core/abi.js';
import { TimeField } from '../../../wasm/expr/options.js';
import { call, type Expression } from '../plan/expression.js';
import { type CallArguments, callWithData, type FunctionTable } from './call.js';
import { ArgumentError } from './coerce.js';
import { momentOf } from './time-zone.js';

/** A field and its width, or a literal and its byte. */
type FormatItem = [field: TimeField, width: number];

const MAX_WIDTH = 9;
const SHORT_NAME = 3;
const JODA_FIELDS: Record<string, TimeField> = {
  y: TimeField.Year,
  Y: TimeField.Year,
  x: TimeField.YearOfWeek,
  M: TimeField.Month,
  w: TimeField.Week,
  D: TimeField.DayOfYear,
  d: TimeField.Day,
  e: TimeField.DayOfWeek,
  E: TimeField.DayName,
  a: TimeField.Meridiem,
  H: TimeField.Hour,
  h: TimeField.ClockHour,
  m: TimeField.Minute,
  s: TimeField.Second,
  S: TimeField.Fraction,
  Z: TimeField.Offset,
};
/** Each in Joda-Time's letters. Null where Athena has none either. */
const MYSQL_SPECIFIERS: Record<string, string | null> = {
  ...{ Y: 'yyyy', y: 'yy', x: 'xxxx', M: 'MMMM', b: 'MMM', m: 'MM', c: 'M', v: 'ww', j: 'DDD', d: 'dd', e: 'd' },
  ...{ W: 'EEEE', a: 'EEE', H: 'HH', k: 'H', h: 'hh', I: 'hh', l: 'h', i: 'mm', S: 'ss', s: 'ss', f: 'SSSSSS' },
  ...{ p: 'a', r: 'hh:mm:ss a', T: 'HH:mm:ss', D: null, U: null, u: null, V: null, w: null, X: null },
};
const MOST_DIGITS: Partial<Record<TimeField, number>> = {
  [TimeField.Year]: 4,
  [TimeField.DayOfYear]: 3,
  [TimeField.DayOfWeek]: 1,
};

function literalItems(text: string): FormatItem[] {
  return [...Buffer.from(text)].map((byte) => [TimeField.Literal, byte]);
}

function jodaItems(format: string): FormatItem[] {
  return [...format.matchAll(/''|'((?:[^']|'')*)'?|([a-zA-Z])\2*|./gsu)].flatMap(
    ([token, quoted, letter]): FormatItem[] => {
      if (letter === undefined) return literalItems((quoted ?? token).replaceAll("''", "'"));
      const field = JODA_FIELDS[letter];
      const width = Math.min(token.length, MAX_WIDTH);
      if (field === undefined || (field === TimeField.Offset && width > 2)) {
        throw new ArgumentError(
          `the pattern letters ${token} are not supported`,
          "Put literal text in doubled quotes, as in ''T''.",
        );
      }
      const nameWidth = width > SHORT_NAME ? 0 : SHORT_NAME;
      if (field === TimeField.DayName) return [[field, nameWidth]];
      if (field === TimeField.Month && width >= SHORT_NAME) return [[TimeField.MonthName, nameWidth]];
      return [[field === TimeField.Year && width === 2 ? TimeField.YearOfCentury : field, width]];
    },
  );
}

function mysqlItems(format: string): FormatItem[] {
  return [...format.matchAll(/%(.)|./gsu)].flatMap(([token, letter]) => {
    const letters = letter === undefined ? undefined : MYSQL_SPECIFIERS[letter];
    if (letters === null) throw new ArgumentError(`the specifier ${token} is not supported`);
    return letters === undefined ? literalItems(letter ?? token) : jodaItems(letters);
  });
}

/** One character for each byte. */
function dataOf(items: FormatItem[]): string[] {
  return [Buffer.from(items.flat()).toString('latin1')];
}

function formatted(time: Expression, items: FormatItem[]): Expression {
  const has = (...fields: TimeField[]): boolean => items.some(([field]) => fields.includes(field));
  if (has(TimeField.Offset)) return callWithData('formatTimeAs', 'text', [time, momentOf(time)], dataOf(items));
  let unit = has(TimeField.Hour, TimeField.ClockHour, TimeField.Meridiem) ? TimeUnit.Hour : TimeUnit.Day;
  if (has(TimeField.Minute, TimeField.Second)) unit = has(TimeField.Second) ? TimeUnit.Second : TimeUnit.Minute;
  return callWithData(
    'formatTimeAs',
    'text',
    [has(TimeField.Fraction) ? time : call('truncateTime', 'time', [time], unit)],
    dataOf(items),
  );
}

function parsed(args: CallArguments, itemsOf: (format: string) => FormatItem[]): Expression {
  const items = args.constant(1, 'format', itemsOf).map(([field, width], index, all): FormatItem => {
    if (field === TimeField.Week || field === TimeField.YearOfWeek) args.fail(1, 'a time cannot be read from its week');
    const precedesDigits = (all[index + 1]?.[0] ?? TimeField.Literal) < TimeField.Fraction;
    if (field === TimeField.Fraction) return [field, precedesDigits ? width : MAX_WIDTH];
    return [field, field < TimeField.Fraction ? (MOST_DIGITS[field] ?? 2) : width];
  });
  const value = args.value(0);
  return value.type === 'time' ? value : callWithData('parseTimeAs', 'time', [args.text(0)], dataOf(items));
}

function toIso8601(args: CallArguments): Expression {
  const time = args.time(0);
  const clock = `'T'HH:mm:ss.SSS${momentOf(time) === time ? "'Z'" : 'ZZ'}`;
  return formatted(time, jodaItems(`yyyy-MM-dd${time.type === 'date' ? '' : clock}`));
}

export const TIME_FORMAT_FUNCTIONS: FunctionTable = {
  date_format: [2, 2, (args) => formatted(args.time(0), args.constant(1, 'format', mysqlItems))],
  format_datetime: [2, 2, (args) => formatted(args.time(0), args.constant(1, 'format', jodaItems))],
  date_parse: [2, 2, (args) => parsed(args, mysqlItems)],
  parse_datetime: [2, 2, (args) => parsed(args, jodaItems)],
  to_iso8601: [1, 1, toIso8601],
};
