// The offsets of time zones, from the tables that come with Node.
import { ZONE_DIGITS } from '../../wasm/expr/options.js';

const SECONDS_PER_DAY = 86_400;
const OFFSET = /^(?:GMT|UTC)?([+\u2212-])(\d\d?)(?::?([0-5]\d))?(?::(\d\d))?$/;
const MAX_FIXED_SECONDS = 14 * 3600;

const formats = new Map<string, Intl.DateTimeFormat>();

function secondsIn(offset: string): number | undefined {
  const [, sign, hours, minutes = 0, seconds = 0] = OFFSET.exec(offset) ?? [];
  return sign === undefined
    ? undefined
    : (sign === '+' ? 1 : -1) * ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds));
}

function offsetAt(timeZone: string, second: number): number {
  const fixed = secondsIn(timeZone);
  if (fixed !== undefined) return fixed;
  if (!formats.has(timeZone))
    formats.set(timeZone, new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }));
  return (
    secondsIn(
      formats
        .get(timeZone)!
        .format(second * 1000)
        .split(' ')
        .at(-1)!,
    ) ?? 0
  );
}

/** A name from the IANA database, or an offset. */
export function isTimeZone(zone: string): boolean {
  try {
    return Math.abs(offsetAt(zone, 0)) <= MAX_FIXED_SECONDS;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

/** For a day in UTC: the offset at its start, the second at which that changes, and the offset after. See wasm/expr/time-zone.ts. */
export function describeZoneDay(zone: string, day: string): string {
  const offset = (second: number): number => offsetAt(zone, Number(day) * SECONDS_PER_DAY + second);
  const [before, after] = [offset(0), offset(SECONDS_PER_DAY)];
  let change = SECONDS_PER_DAY;
  for (let unchanged = 0; before !== after && change - unchanged > 1;) {
    const middle = (unchanged + change) >> 1;
    if (offset(middle) === before) unchanged = middle;
    else change = middle;
  }
  return [before + SECONDS_PER_DAY, change, after + SECONDS_PER_DAY]
    .map((seconds) => String(seconds).padStart(ZONE_DIGITS, '0'))
    .join('');
}
