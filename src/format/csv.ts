import type { Cell, ResultSet } from '../protocol/result-set.js';
import { printableLines } from './text.js';

/**
 * What a spreadsheet would evaluate, also after padding and in full-width form. Apostrophes already in front count
 * too, so that the guarded form of one key is never another key.
 */
const FORMULA = /^'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])/;
/** A negative number, or the dash that logs write for nothing. */
const HARMLESS = /^-(?:\d+(?:\.\d+)?)?$/;
/** Semicolons and tabs are delimiters to some spreadsheets. Empty text is quoted to tell it from null. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$|^$/;

export function* csvTable({ columns, rows }: ResultSet): Generator<string> {
  const numeric = columns.map(({ type }) => type === 'number');
  yield `${columns.map(({ name }) => textCell(name)).join(',')}\n`;
  for (const row of rows)
    yield `${row.map((cell, index) => (numeric[index] ? (cell ?? '') : textCell(cell))).join(',')}\n`;
}

function textCell(cell: Cell): string {
  if (cell === null) return '';
  const text = printableLines(FORMULA.test(cell) && !HARMLESS.test(cell) ? `'${cell}` : cell);
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
