import type { RowStream } from '../protocol/result-set.js';
import { literalTest } from './cells.js';
import { printableLines } from './text.js';

/**
 * What a spreadsheet would evaluate, also after padding and in full-width form. Apostrophes already in front count
 * too, so that the guarded form of one key is never another key.
 */
const FORMULA = /^'*(?:\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])/;
/** A negative number, or the dash that logs write for nothing. */
const HARMLESS = /^-(?:\d+(?:\.\d+)?)?$/;
/** Semicolons and tabs are delimiters to some spreadsheets. Empty text is quoted to tell it from null. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$|^$/;
/** Most keys, which one test spares all the others. */
const PLAIN = /^[\w/][\w/.:@-]*$/;

export function* csvTable({ columns, rows }: RowStream): Generator<string> {
  const isLiteral = columns.map(literalTest);
  yield `${columns.map(({ name }) => textCell(name)).join(',')}\n`;
  for (const row of rows) {
    let line = '';
    for (let index = 0; index < row.length; index++) {
      const cell = row[index] ?? null;
      if (index > 0) line += ',';
      if (cell !== null) line += isLiteral[index]!(cell) ? cell : textCell(cell);
    }
    yield `${line}\n`;
  }
}

function textCell(cell: string): string {
  if (PLAIN.test(cell)) return cell;
  const text = printableLines(FORMULA.test(cell) && !HARMLESS.test(cell) ? `'${cell}` : cell);
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
