// The table for people.
import type { Cell, RowStream } from '../protocol/result-set.js';
import { barDrawer } from './bars.js';
import { isNumeric, numberLayout, textLayout, widen, type ColumnLayout } from './table-columns.js';
import { printable } from './text.js';
import { displayWidth, padRight, shorten } from './width.js';

const GAP = '  ';
/** Of rows that are streamed, only so many are held to lay out the columns. */
const LAYOUT_ROWS = 100_000;
/** A key cut shorter than this says nothing, so the table rather overflows. */
const MIN_KEY_WIDTH = 10;
const CHART_WIDTH = { least: 10, most: 40 };

export type Fact = [label: string, value: string, remark?: string];

export interface TableStyle {
  /** The terminal's width, to which long keys are shortened. */
  width?: number;
  /** Bars for the column of this name if it holds numbers, and otherwise for the last one that does. */
  chart?: { column?: string };
}

/** Yields the table line by line. It reads the rows once. */
export function* textTable({ columns, rows }: RowStream, style: TableStyle = {}): Generator<string> {
  const rest = rows[Symbol.iterator]();
  try {
    const first: Cell[][] = [];
    for (let next; first.length < LAYOUT_ROWS && !(next = rest.next()).done;) first.push(next.value);
    const layouts = layOut(columns, first, style);
    const format = (row: Cell[]): string => line(layouts.map(({ index, format }) => format(row[index] ?? null)));
    yield line(layouts.map(({ heading }) => heading));
    yield line(layouts.map(({ width }) => '─'.repeat(width)));
    for (const row of first) yield format(row);
    for (let next; !(next = rest.next()).done;) yield format(next.value);
  } finally {
    rest.return?.();
  }
}

/** Labels, their values and any remarks, in columns with no heading. */
export function factList(facts: Fact[]): string {
  const rows = facts.map((fact) => fact.map((text = '') => printable(text)));
  const widths = [0, 1].map((index) => rows.reduce((width, row) => widen(width, displayWidth(row[index]!)), 0));
  return rows.map((row) => line(row.map((text, index) => padRight(text, widths[index] ?? 0)))).join('');
}

function layOut(
  columns: RowStream['columns'],
  rows: Cell[][],
  style: TableStyle,
): (ColumnLayout & { index: number })[] {
  const { width = Infinity, chart } = style;
  const parts = columns.map((column, index) => {
    const cells = (): Cell[] => rows.map((row) => row[index] ?? null);
    const numeric = isNumeric(column, cells);
    const shrinks = width < Infinity && !numeric && column.type !== 'time';
    const layout = numeric ? numberLayout(column, cells) : textLayout(column, cells, shrinks ? width : Infinity);
    return { column, index, cells, numeric, shrinks, layout };
  });
  const numbers = chart ? parts.filter(({ numeric }) => numeric) : [];
  const charted = numbers.find(({ column }) => column.name === chart?.column) ?? numbers.at(-1);
  const room = (): number => parts.reduce((left, { layout }) => left - layout.width - GAP.length, width + GAP.length);

  const shrinking = parts.filter(({ shrinks }) => shrinks);
  const reserved = charted ? CHART_WIDTH.least + GAP.length : 0;
  const limit = widthLimit(
    shrinking.map(({ layout }) => layout.width),
    room() - reserved,
  );
  for (const part of shrinking) part.layout = textLayout(part.column, part.cells, limit);

  const layouts = parts.map(({ layout, index }) => ({ ...layout, index }));
  if (!charted) return layouts;
  const chartWidth = Math.max(CHART_WIDTH.least, Math.min(CHART_WIDTH.most, room() - GAP.length));
  const heading = shorten(charted.layout.heading.trim(), chartWidth);
  return [
    ...layouts,
    { index: charted.index, heading, width: chartWidth, format: barDrawer(charted.cells(), chartWidth) },
  ];
}

/** The greatest limit under which the widths grow by no more than `spare`, which is negative if they must shrink. */
function widthLimit(widths: number[], spare: number): number {
  let left = widths.reduce((sum, width) => sum + width, spare);
  const ascending = widths.toSorted((a, b) => a - b);
  while (ascending.length > 1 && ascending[0]! * ascending.length <= left) left -= ascending.shift()!;
  return Math.max(MIN_KEY_WIDTH, Math.floor(left / ascending.length));
}

function line(cells: string[]): string {
  return `${cells.join(GAP).trimEnd()}\n`;
}
