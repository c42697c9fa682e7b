// Quantities for people. Written without Intl, which takes longer to load than a small job takes to run.

const BYTE_UNITS = ['B', 'KB', 'MB', 'GB', 'TB', 'PB'];
/** The same as in `--partition-size`. */
export const BYTES_PER_KILOBYTE = 1024;
const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
/** Smaller amounts are shown to two significant digits, since whole cents would round most jobs to nothing. */
const SMALL_DOLLARS = 0.1;
const MOST_DOLLAR_PLACES = 10;

export function formatCount(count: number): string {
  return groupDigits(String(Math.round(count)));
}

/** Puts commas in a plain decimal number, keeping every digit. Any other text stays as it is. */
export function groupDigits(text: string): string {
  return text.replace(/^-?\d+(?=(?:\.\d+)?$)/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

export function formatBytes(bytes: number): string {
  let unit = 0;
  for (; Math.round(bytes) >= BYTES_PER_KILOBYTE && unit < BYTE_UNITS.length - 1; unit++) bytes /= BYTES_PER_KILOBYTE;
  return `${bytes.toFixed(unit === 0 || bytes >= 100 ? 0 : 1)} ${BYTE_UNITS[unit]}`;
}

export function formatDuration(milliseconds: number): string {
  if (Math.round(milliseconds) < SECOND) return `${Math.round(milliseconds)} ms`;
  if (milliseconds < 10 * SECOND) return `${(milliseconds / SECOND).toFixed(1)} s`;
  const whole = Math.round(milliseconds / SECOND) * SECOND;
  if (whole < MINUTE) return `${whole / SECOND} s`;
  if (whole < HOUR) return `${Math.floor(whole / MINUTE)} min ${(whole % MINUTE) / SECOND} s`;
  return `${Math.floor(whole / HOUR)} h ${Math.floor((whole % HOUR) / MINUTE)} min`;
}

export function formatDollars(dollars: number): string {
  const small = dollars > 0 && dollars < SMALL_DOLLARS;
  return `$${dollars.toFixed(small ? Math.min(1 - Math.floor(Math.log10(dollars)), MOST_DOLLAR_PLACES) : 2)}`;
}

/** Rounded down, so that 100% means finished. */
export function formatPercent(done: number, total: number): string {
  return `${total > 0 ? Math.min(100, Math.floor((100 * done) / total)) : 0}%`;
}

/** In the local time zone, as `2026-03-04 13:05:09`. */
export function formatTime(epochMilliseconds: number): string {
  const offset = new Date(epochMilliseconds).getTimezoneOffset() * MINUTE;
  return new Date(epochMilliseconds - offset).toISOString().replace(/T(.{8}).*/, ' $1');
}
