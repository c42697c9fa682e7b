import type { VNode } from 'preact';
import uPlot from 'uplot';
import { printable } from '../../format/text.js';
import type { ResultSet } from '../../protocol/result-set.js';
import { axis, compactValues, Plot, rangeWithZero, type PlotOptions } from './plot.js';
import { rowLabel } from './row-label.js';
import { color } from './theme.js';
import { plotted } from './time-series.js';

/** As in the style sheet, so that each bar lies level with its row of the table. */
const ROW_PIXELS = 33;
const BAR_SHARE = 0.56;
const MAX_LABEL_CHARACTERS = 26;
const CHARACTER_PIXELS = 7;
const LABEL_MARGIN_PIXELS = 20;

export function BarChart({ table: { columns, rows }, measure }: { table: ResultSet; measure: number }): VNode {
  const labels = rows.map((row) => shorten(rowLabel(columns, row)));
  const labelPixels = CHARACTER_PIXELS * Math.max(...labels.map(({ length }) => length)) + LABEL_MARGIN_PIXELS;
  const options = (): PlotOptions => ({
    legend: { show: false },
    cursor: { show: false },
    padding: [0, LABEL_MARGIN_PIXELS, 0, 0],
    scales: {
      x: { time: false, ori: 1, dir: -1, range: [-0.5, rows.length - 0.5] },
      y: { ori: 0, dir: 1, range: rangeWithZero },
    },
    axes: [
      axis({
        side: 3,
        size: labelPixels,
        space: 1,
        grid: { show: false },
        splits: () => [...labels.keys()],
        values: () => labels,
      }),
      axis({ side: 0, size: ROW_PIXELS, space: 70, values: compactValues }),
    ],
    series: [
      {},
      {
        fill: color('blue'),
        width: 0,
        points: { show: false },
        paths: uPlot.paths.bars!({ size: [BAR_SHARE, ROW_PIXELS * BAR_SHARE], radius: 0.12 }),
      },
    ],
  });
  return (
    <Plot
      label={`Bar chart of ${printable(columns[measure]!.name)}`}
      height={(rows.length + 1) * ROW_PIXELS}
      data={[[...rows.keys()], rows.map((row) => plotted(row[measure]))]}
      options={options}
      shape={labels.join('\n')}
    />
  );
}

function shorten(label: string): string {
  const characters = [...label];
  return characters.length > MAX_LABEL_CHARACTERS
    ? `${characters.slice(0, MAX_LABEL_CHARACTERS - 1).join('')}…`
    : label;
}
