import type { VNode } from 'preact';
import uPlot from 'uplot';
import { printable } from '../../format/text.js';
import { groupDigits } from '../../format/units.js';
import type { Tone } from './parts.js';
import { axis, compactValues, Plot, rangeWithZero, type PlotOptions } from './plot.js';
import { color } from './theme.js';
import { timeSeries, type SeriesSource } from './time-series.js';

const HEIGHT_PIXELS = 330;
/** One for each line; more lines than this cannot be told apart. */
const TONES: Tone[] = ['blue', 'amber', 'teal', 'purple', 'red', 'green'];
const DAY_SECONDS = 86_400;
/** By the least seconds between ticks: the label, then what a new year, month or day adds. uPlot's own are American. */
const TIME_LABELS = [
  [28 * DAY_SECONDS, '{MMM}', '\n{YYYY}'],
  [DAY_SECONDS, '{D} {MMM}', '\n{YYYY}'],
  [0, '{HH}:{mm}', '\n{D} {MMM} {YYYY}', null, '\n{D} {MMM}'],
];

/** A line over time for each of the first few values of the other keys. */
export function LineChart(source: SeriesSource): VNode {
  const name = printable(source.table.columns[source.measure]!.name);
  const { seconds, lines, lineCount } = timeSeries(source, TONES.length);
  const labels = lines.map(({ label }) => label || name);
  const options = (): PlotOptions => ({
    tzDate: (second) => uPlot.tzDate(new Date(second * 1000), 'Etc/UTC'),
    cursor: { y: false, drag: { x: false } },
    scales: { y: { range: rangeWithZero } },
    axes: [axis({ space: 80, values: TIME_LABELS }), axis({ values: compactValues })],
    series: [
      { label: 'UTC', value: (_, second: number | null) => (second === null ? '' : minuteOf(second)) },
      ...labels.map((label, index) => ({
        label,
        stroke: color(TONES[index]!),
        width: 2,
        value: (_: uPlot, value: number | null) => (value === null ? '' : groupDigits(String(value))),
        points: { fill: color(TONES[index]!), filter: pointsToMark },
      })),
    ],
  });
  return (
    <div>
      <Plot
        label={`Line chart of ${name} over time`}
        height={HEIGHT_PIXELS}
        data={[seconds, ...lines.map(({ values }) => values)]}
        options={options}
        shape={labels.join('\n')}
      />
      {lineCount > lines.length && (
        <p class="empty">
          The first {lines.length} of {lineCount} lines.
        </p>
      )}
    </div>
  );
}

/** Every point where there is room for them, and otherwise those that no line reaches. */
function pointsToMark(plot: uPlot, series: number, roomy: boolean): number[] | null {
  const values = plot.data[series]!;
  const isAlone = (index: number): boolean => (values[index - 1] ?? values[index + 1] ?? null) === null;
  return roomy ? null : [...values.keys()].filter((index) => values[index] !== null && isAlone(index));
}

function minuteOf(second: number): string {
  return new Date(second * 1000).toISOString().replace(/T(.{5}).*/, ' $1');
}
