import type { Metrics } from './delta.js';

/** In the order in which a delta stores them. */
export const METRIC_NAMES = [
  'bytes',
  'read',
  'malformed',
  'matched',
  'invalid',
  'legacy',
  'repeatedHeaders',
  'milliseconds',
  's3Gets',
  's3Puts',
] as const satisfies readonly (keyof Metrics)[];

export function zeroMetrics(): Metrics {
  return Object.fromEntries(METRIC_NAMES.map((name) => [name, 0])) as unknown as Metrics;
}

export function addMetrics(total: Metrics, more: Metrics): void {
  for (const name of METRIC_NAMES) total[name] += more[name];
}
