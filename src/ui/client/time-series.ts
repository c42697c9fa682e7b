// A result with a time bucket among its keys, as lines over a shared time axis.
import type { ResultSet } from '../../protocol/result-set.js';
import { rowLabel } from './row-label.js';

const BUCKET_SECONDS: Record<string, number> = { minute: 60, hour: 3600, day: 86_400 };
/** The measures that are 0, rather than unknown, over no records. */
const ZERO_OF_NOTHING = /^(?:count$|(?:sum|distinct|approx_distinct)\()/;

export interface SeriesSource {
  table: ResultSet;
  /** Whether the table holds every group, so that a bucket without a row had no records. */
  whole: boolean;
  time: number;
  measure: number;
}

export interface TimeSeries {
  seconds: number[];
  /** A line for each value of the other keys, in the result's order. Null breaks a line. */
  lines: { label: string; values: (number | null)[] }[];
  /** How many lines there are before the cut to `mostLines`. */
  lineCount: number;
}

/** A line never runs straight across buckets that had no records: it drops to zero there, or breaks. */
export function timeSeries(
  { table: { columns, rows }, whole, time, measure }: SeriesSource,
  mostLines: number,
): TimeSeries {
  const all = new Map<string, Map<number, number | null>>();
  for (const row of rows) {
    const second = Date.parse(row[time] ?? '') / 1000;
    if (Number.isNaN(second)) continue;
    const label = rowLabel(columns, row, time);
    all.set(label, (all.get(label) ?? new Map()).set(second, plotted(row[measure])));
  }
  const shown = [...all].slice(0, mostLines);
  const seconds = withEdgesOfGaps(
    shown.flatMap(([, points]) => [...points.keys()]),
    /^\W*(\w*)/.exec(columns[time]!.name)![1]!.toLowerCase(),
  );
  const absent = whole && ZERO_OF_NOTHING.test(columns[measure]!.name) ? 0 : null;
  const lines = shown.map(([label, points]) => ({
    label,
    values: seconds.map((second) => (points.has(second) ? points.get(second)! : absent)),
  }));
  return { seconds, lines, lineCount: all.size };
}

/** Null where a chart cannot place it. */
export function plotted(cell: string | null | undefined): number | null {
  return cell && Number.isFinite(Number(cell)) ? Number(cell) : null;
}

/** The first and last bucket of a gap are enough to draw it, however long it is. */
function withEdgesOfGaps(seconds: number[], bucket: string): number[] {
  const neighbours = seconds.flatMap((second) => [-1, 0, 1].map((steps) => step(second, bucket, steps)));
  const [first, last] = [Math.min(...seconds), Math.max(...seconds)];
  return [...new Set(neighbours)]
    .filter((second) => second >= first && second <= last)
    .sort((one, other) => one - other);
}

function step(second: number, bucket: string, steps: number): number {
  if (bucket !== 'month') return second + steps * (BUCKET_SECONDS[bucket] ?? 0);
  const date = new Date(second * 1000);
  return date.setUTCMonth(date.getUTCMonth() + steps) / 1000;
}
