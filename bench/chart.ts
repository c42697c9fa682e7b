// The workloads as an SVG bar chart. It has no background, and its colours are mid-tones that show on light and dark.
import type { Standing } from './standings.js';
import { formatRatio } from './units.js';

const TEXT_COLOUR = '#737c87';
const WON_COLOUR = '#2f81f7';
const LOST_COLOUR = '#8c959f';

const WIDTH = 760;
const TITLE_HEIGHT = 44;
const ROW_HEIGHT = 20;
const BAR_HEIGHT = 12;
const BARS_LEFT = 130;
/** Leaves room for the ratio after the longest bar. */
const LONGEST_BAR = WIDTH - BARS_LEFT - 60;

export function drawChart(standings: Standing[]): string {
  const pixelsPerRatio = LONGEST_BAR / Math.max(1, ...standings.map(({ speedup }) => speedup));
  const height = TITLE_HEIGHT + standings.length * ROW_HEIGHT;
  const bars = standings.flatMap(({ workload, speedup }, index) => {
    const top = TITLE_HEIGHT + index * ROW_HEIGHT;
    const length = Math.round(speedup * pixelsPerRatio);
    return [
      label(BARS_LEFT - 8, top, workload, 'text-anchor="end"'),
      `<rect x="${BARS_LEFT}" y="${top}" width="${length}" height="${BAR_HEIGHT}" rx="2" fill="${speedup >= 1 ? WON_COLOUR : LOST_COLOUR}"/>`,
      label(BARS_LEFT + length + 6, top, formatRatio(speedup), ''),
    ];
  });
  const parity = BARS_LEFT + Math.round(pixelsPerRatio);
  const title = "Fanfold's speed over the fastest of DuckDB, ClickHouse and Polars (the line is a tie)";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img"`,
    `  font-family="system-ui, sans-serif" font-size="12" fill="${TEXT_COLOUR}">`,
    `<title>${title}</title>`,
    label(0, 8, title, 'font-size="15" font-weight="600"'),
    ...bars,
    `<path d="M${parity} ${TITLE_HEIGHT - 8}V${height}" stroke="${TEXT_COLOUR}" stroke-dasharray="3"/>`,
    '</svg>\n',
  ].join('\n');
}

function label(left: number, top: number, text: string, attributes: string): string {
  return `<text x="${left}" y="${top + BAR_HEIGHT - 2}" ${attributes}>${text}</text>`;
}
