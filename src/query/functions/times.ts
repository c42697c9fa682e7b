// Functions that make times, take them apart and calculate with them.
import { TimeUnit } from '../../../wasm/core/abi.js';
import { Rounding, TimeField } from '../../../wasm/expr/options.js';
import { call, cast, type Expression, literal } from '../plan/expression.js';
import type { CallArguments, FunctionContext, FunctionTable } from './call.js';
import { ArgumentError, asTime, decimal } from './coerce.js';
import {
  checkedInterval,
  type Interval,
  interval,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  unitOfTime,
  type UnitOfTime,
} from './interval.js';
import { rounded } from './numbers.js';
import { checkedZone, inZone, momentOf, onClockOf, zoneOf } from './time-zone.js';

const FIELDS: Record<string, TimeField> = {
  year: TimeField.Year,
  quarter: TimeField.Quarter,
  month: TimeField.Month,
  'week week_of_year': TimeField.Week,
  'year_of_week yow': TimeField.YearOfWeek,
  'day day_of_month': TimeField.Day,
  'day_of_week dow': TimeField.DayOfWeek,
  'day_of_year doy': TimeField.DayOfYear,
  hour: TimeField.Hour,
  minute: TimeField.Minute,
  second: TimeField.Second,
  millisecond: TimeField.Millisecond,
};
const MICRO_DIGITS = 6;
/** Buckets of weeks start on Mondays. */
const BUCKET_ORIGINS = { micros: '2000-01-03T00:00:00Z', months: '2000-01-01T00:00:00Z' };

function times(value: Expression, factor: number): Expression {
  return factor === 1 ? value : call('multiply', 'decimal', [value, decimal(BigInt(factor))]);
}

function isWholeDays({ micros }: { micros: number }): boolean {
  return micros % MICROS_PER_DAY === 0;
}

/** Adds months, or else microseconds. Whole days go by the clock of a time's zone, and leave a date a date. */
function shifted(time: Expression, amount: Expression, unit: UnitOfTime): Expression {
  const add = (start: Expression): Expression =>
    call(
      'addToTime',
      isWholeDays(unit) ? time.type : 'time',
      [start, times(amount, unit.months || unit.micros)],
      Number(unit.months !== 0),
    );
  return isWholeDays(unit) ? onClockOf(add(time), zoneOf(time)) : inZone(add(momentOf(time)), zoneOf(time));
}

export function addInterval(value: Expression, length: Interval, sign = 1): Expression {
  const { months, micros } = checkedInterval(length);
  let time = asTime(value);
  if (months !== 0) time = shifted(time, decimal(sign * months), { months: 1, micros: 0 });
  return micros === 0 ? time : shifted(time, decimal(sign), { months: 0, micros: Math.round(micros) });
}

function dateAdd(args: CallArguments): Expression {
  const unit = args.constant(0, 'unit', unitOfTime);
  return shifted(args.time(2), rounded(args.decimal(1), Rounding.HalfAwayFromZero), unit);
}

function difference(from: Expression, to: Expression, unit: UnitOfTime): Expression {
  const ends = isWholeDays(unit) ? [from, inZone(to, zoneOf(from))] : [momentOf(from), momentOf(to)];
  return call('timeDifference', 'decimal', [...ends, decimal(unit.months || unit.micros)], Number(unit.months !== 0));
}

/** Gives the start of a period on a time's clock that time's zone. */
function periodStart(time: Expression, start: Expression, unit: { micros: number }): Expression {
  const zone = zoneOf(time);
  if (zone === undefined || isWholeDays(unit)) return onClockOf(start, zone);
  // An hour that the clock shows twice is two periods.
  const microsecond = { months: 0, micros: 1 };
  return shifted(time, call('timeDifference', 'decimal', [time, start, decimal(1)], 0), microsecond);
}

function truncated(time: Expression, unit: UnitOfTime): Expression {
  return unit.code === undefined ? time : periodStart(time, call('truncateTime', time.type, [time], unit.code), unit);
}

function timeBucket(args: CallArguments): Expression {
  const isWidthFirst =
    args.list[1]!.kind !== 'interval' && (args.list[0]!.kind === 'interval' || args.literal(0) !== undefined);
  const index = isWidthFirst ? 0 : 1;
  const given = args.list[index]!;
  const width =
    given.kind === 'interval' ? checkedInterval(given) : args.constant(index, 'width', (text) => interval(text));
  const amount = Math.round(width.months || width.micros);
  if (amount < 1 || (width.months !== 0 && width.micros !== 0)) {
    args.fail(index, "a bucket's width must be positive, and either in months or in days and less");
  }
  const time = args.time(1 - index);
  const origin = args.has(2) ? args.time(2) : literal('time', BUCKET_ORIGINS[width.months ? 'months' : 'micros']);
  const type = isWholeDays(width) && !args.has(2) ? time.type : 'time';
  return periodStart(
    time,
    call('timeBucket', type, [time, decimal(BigInt(amount)), origin], Number(width.months !== 0)),
    width,
  );
}

function toEpoch(time: Expression): Expression {
  return call('timeToEpoch', 'decimal', [momentOf(time)], MICRO_DIGITS);
}

function fromEpoch(args: CallArguments, microsPerUnit: Expression): Expression {
  const number = args.number(0);
  const micros = call('multiply', number.type, [number, cast(microsPerUnit, number.type)]);
  const time = call('epochToTime', 'time', [
    number.type === 'double' ? cast(rounded(micros, Rounding.HalfAwayFromZero), 'decimal') : micros,
  ]);
  return inZone(time, args.has(1) ? args.constant(1, 'zone', checkedZone) : undefined);
}

function extract(args: CallArguments): Expression {
  return args.constant(0, 'field', (spelled) => {
    const name = spelled.toLowerCase();
    const field = Object.entries(FIELDS).find(([names]) => names.split(' ').includes(name))?.[1];
    if (field === undefined && name !== 'epoch') {
      throw new ArgumentError(
        `a time has no field ${spelled}`,
        `The fields are ${Object.keys(FIELDS).join(' ').replaceAll(' ', ', ')} and epoch.`,
      );
    }
    return field === undefined ? toEpoch(args.time(1)) : call('timePart', 'decimal', [args.time(1)], field);
  });
}

function lastDayOfMonth(args: CallArguments): Expression {
  const first = call('truncateTime', 'date', [args.time(0)], TimeUnit.Month);
  return addInterval(first, { kind: 'interval', months: 1, micros: -MICROS_PER_DAY });
}

function now(_: CallArguments, context: FunctionContext): Expression {
  return literal('time', new Date(context.now).toISOString().replace('.000', ''));
}

export const TIME_FUNCTIONS: FunctionTable = {
  'now current_timestamp localtimestamp': [0, 0, now],
  current_date: [0, 0, (_, context) => literal('date', new Date(context.now).toISOString().split('T')[0]!)],
  'date from_iso8601_date': [1, 1, (args) => cast(args.time(0), 'date')],
  'from_iso8601_timestamp from_iso8601_timestamp_nanos': [1, 1, (args) => cast(args.time(0), 'time')],
  from_unixtime: [1, 2, (args) => fromEpoch(args, decimal(MICROS_PER_SECOND))],
  from_unixtime_nanos: [1, 1, (args) => fromEpoch(args, decimal(0.001))],
  to_unixtime: [1, 1, (args) => toEpoch(args.time(0))],

  ...Object.fromEntries(
    Object.entries(FIELDS).map(([names, field]) => [
      names,
      [1, 1, (args) => call('timePart', 'decimal', [args.time(0)], field)],
    ]),
  ),
  'extract date_part': [2, 2, extract],

  date_trunc: [2, 2, (args) => truncated(args.time(1), args.constant(0, 'unit', unitOfTime))],
  'time_bucket date_bin': [2, 3, timeBucket],
  date_add: [3, 3, dateAdd],
  date_diff: [3, 3, (args) => difference(args.time(1), args.time(2), args.constant(0, 'unit', unitOfTime))],
  last_day_of_month: [1, 1, lastDayOfMonth],
  at_timezone: [2, 2, (args) => inZone(args.time(0), args.constant(1, 'zone', checkedZone))],
  with_timezone: [2, 2, (args) => onClockOf(args.time(0), args.constant(1, 'zone', checkedZone))],
};
