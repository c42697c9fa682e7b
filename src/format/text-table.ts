// The table for people. It takes two passes over the rows and holds no second copy of them.
import type { Cell, Column, ResultSet } from '../protocol/result-set.js';
import { keyLabel, printable } from './text.js';
import { displayWidth } from './width.js';

const GAP = '  ';
/** A longer cell is printed whole and pushes only its own row aside, so that one huge key does not pad every row. */
const MAX_PADDED_WIDTH = 160;

export type Fact = [label: string, value: string, remark?: string];

interface Layout {
  heading: string;
  width: number;
  format(cell: Cell): string;
}

export function* textTable({ columns, rows }: ResultSet): Generator<string> {
  const layouts = columns.map((column, index) => (column.type === 'number' ? numbers : keys)(column, rows, index));
  yield line(layouts.map(({ heading }) => heading));
  yield line(layouts.map(({ width }) => '─'.repeat(width)));
  for (const row of rows) yield line(layouts.map((layout, index) => layout.format(row[index] ?? null)));
}

/** Labels, their values and any remarks, in columns with no heading. */
export function factList(facts: Fact[]): string {
  const rows = facts.map((fact) => fact.map((text = '') => printable(text)));
  const widths = [0, 1].map((index) => rows.reduce((width, row) => widen(width, displayWidth(row[index]!)), 0));
  return rows.map((row) => line(row.map((text, index) => padRight(text, widths[index] ?? 0)))).join('');
}

function keys({ name }: Column, rows: Cell[][], index: number): Layout {
  const heading = printable(name);
  let width = widen(1, displayWidth(heading));
  for (const row of rows) width = widen(width, displayWidth(keyLabel(row[index] ?? null)));
  return { heading: padRight(heading, width), width, format: (cell) => padRight(keyLabel(cell), width) };
}

/** Numbers line up at their decimal points. */
function numbers({ name }: Column, rows: Cell[][], index: number): Layout {
  let wholeWidth = 0;
  let fractionWidth = 0;
  for (const row of rows) {
    const text = row[index] ?? 'null';
    wholeWidth = widen(wholeWidth, wholeLength(text));
    fractionWidth = widen(fractionWidth, text.length - wholeLength(text));
  }
  const heading = printable(name);
  const width = widen(wholeWidth + fractionWidth, displayWidth(heading));
  const format = (cell: Cell): string => {
    const text = cell ?? 'null';
    return (spaces(width - fractionWidth - wholeLength(text)) + text).padEnd(width);
  };
  return { heading: spaces(width - displayWidth(heading)) + heading, width, format };
}

function wholeLength(number: string): number {
  const point = number.indexOf('.');
  return point < 0 ? number.length : point;
}

function widen(width: number, needed: number): number {
  return needed > width && needed <= MAX_PADDED_WIDTH ? needed : width;
}

function padRight(text: string, width: number): string {
  return text + spaces(width - displayWidth(text));
}

function spaces(count: number): string {
  return ' '.repeat(Math.max(0, count));
}

function line(cells: string[]): string {
  return `${cells.join(GAP).trimEnd()}\n`;
}
