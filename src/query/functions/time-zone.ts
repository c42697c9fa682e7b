// A time in a zone is the time on that zone's clock, so its fields and its date are the local ones wherever it goes.
// The functions that need the moment instead look for the conversion, and take its argument.
import { isTimeZone } from '../../kernel/time-zones.js';
import { cast, type Expression } from '../plan/expression.js';
import { argumentsIn, callWithData } from './call.js';
import { ArgumentError } from './coerce.js';

const UTC = /^(UTC|GMT|Z)$/i;

export function checkedZone(zone: string): string {
  if (UTC.test(zone) || isTimeZone(zone)) return zone;
  throw new ArgumentError(`'${zone}' is not a time zone`, 'Write it as in America/New_York or +05:30.');
}

export function zoneOf(time: Expression): string | undefined {
  return time.kind === 'call' && time.name === 'toLocalTime' ? time.data![0]! : undefined;
}

/** Any other expression is returned as it is. */
export function momentOf(time: Expression): Expression {
  return argumentsIn(time, 'toLocalTime')?.[0] ?? time;
}

/** The same moment on a zone's clock. */
export function inZone(time: Expression, zone: string | undefined): Expression {
  if (zone === undefined || UTC.test(zone)) return momentOf(time);
  return callWithData('toLocalTime', 'time', [cast(momentOf(time), 'time')], [zone]);
}

/** The moment at which a zone's clock shows this time. */
export function onClockOf(clock: Expression, zone: string | undefined): Expression {
  if (zone === undefined || UTC.test(zone)) return clock;
  return inZone(callWithData('fromLocalTime', 'time', [cast(clock, 'time')], [zone]), zone);
}
