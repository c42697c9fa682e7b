// A last resort, where the job would otherwise fail on an unknown field: the row that has its fields is the header.
import type { Evidence } from './dialect.js';
import { matchingFields } from './fields.js';
import { headerAt, usualWidth } from './header.js';
import { type SplitRow, splitRows } from './rows.js';
import { type ChosenReading, DELIMITERS, readingOf } from './syntax.js';

const SEARCHED_ROWS = 200;
/** Too common in text, or too rare, to be tried on every file: those of VPC flow logs and of Hive. */
const OTHER_DELIMITERS = [' ', '\x01'];

export function hasWantedFields({ cells }: SplitRow, { wanted, decode }: Evidence): boolean {
  const fields = cells.map(decode);
  return wanted.every((name) => fields.includes(name) || matchingFields({ fields }, name).length > 0);
}

/** A row further down than the usual choice must stand above numbers or dates, lest a value pass for a name. */
export function findNamedHeader(evidence: Evidence, usual: ChosenReading): ChosenReading | undefined {
  const { text, complete, options } = evidence;
  const isSettled = usual.declared || options.delimiter !== undefined || options.format === 'tsv';
  for (const delimiter of new Set([
    usual.syntax.delimiter,
    ...(isSettled ? [] : [...DELIMITERS, ...OTHER_DELIMITERS]),
  ])) {
    const syntax = { ...usual.syntax, delimiter };
    const rows = splitRows(text, usual.start, complete, syntax, SEARCHED_ROWS);
    const index = rows.findIndex((row) => row.used > 0 && !row.broken && hasWantedFields(row, evidence));
    if (index < 0) continue;
    const reading = readingOf(syntax, rows, headerAt(rows, index, usualWidth(rows.slice(index))));
    const { verdict } = reading.header;
    const isHigher = rows[index]!.start <= usual.rows[usual.header.index]!.start;
    const isUsual = delimiter === usual.syntax.delimiter;
    const rowsAgree = isUsual
      ? reading.fitting > reading.misfitting
      : reading.misfitting === 0 && reading.header.width > 1;
    if (!rowsAgree || !(verdict === 'certain' || (verdict === 'likely' && isHigher))) continue;
    return {
      ...usual,
      ...reading,
      delimiterReason: isUsual ? usual.delimiterReason : 'it parts the fields that the job names',
    };
  }
  return undefined;
}
