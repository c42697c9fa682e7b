// A last resort, where the job would otherwise fail on an unknown field: the row that has its fields is the header.
import { nearestNames } from '../suggest.js';
import type { Evidence } from './dialect.js';
import { matchingFields } from './fields.js';
import { headerAt, usualWidth } from './header.js';
import { withRowNames } from './row-names.js';
import { type SplitRow, splitRows } from './rows.js';
import { type ChosenReading, DELIMITERS, readingOf } from './syntax.js';

const SEARCHED_ROWS = 200;
/** Too common in text, or too rare, to be tried on every file: those of VPC flow logs and of Hive. */
const OTHER_DELIMITERS = [' ', '\x01'];

export function hasWantedFields({ cells }: SplitRow, { wanted, decode }: Evidence): boolean {
  const fields = cells.map(decode);
  return wanted.every((name) => fields.includes(name) || matchingFields({ fields }, name).length > 0);
}

/**
 * The reading whose header has the fields that the job names. Failing that the job cannot run, and it is the one that
 * comes nearest, so that the error names the field which is misspelt and not the first of the others.
 */
export function findNamedHeader(evidence: Evidence, usual: ChosenReading, isTable: boolean): ChosenReading | undefined {
  const exact = findHeader(evidence, usual, (row) => hasWantedFields(row, evidence));
  if (exact) return exact;
  const usualScore = isTable ? nearness(usual.rows[usual.header.index]!, evidence) : 0;
  return findHeader(evidence, usual, (row) => row.used > 1 && nearness(row, evidence) > usualScore);
}

/** One for each wanted field that the row has, and a half for each that it nearly has. */
function nearness({ cells }: SplitRow, { wanted, decode }: Evidence): number {
  const fields = cells.map(decode);
  // A cell that merely holds the name is most likely a whole row, read with the wrong delimiter.
  const isNear = (name: string): boolean => nearestNames(name, fields).some((near) => near.length <= name.length + 2);
  const scoreOf = (name: string): number => (matchingFields({ fields }, name).length > 0 ? 1 : isNear(name) ? 0.5 : 0);
  return wanted.reduce((sum, name) => sum + scoreOf(name), 0);
}

/** A row further down than the usual choice must stand above numbers or dates, lest a value pass for a name. */
function findHeader(
  evidence: Evidence,
  usual: ChosenReading,
  accepts: (row: SplitRow) => boolean,
): ChosenReading | undefined {
  const { text, complete, options } = evidence;
  const isSettled = usual.declared || options.delimiter !== undefined || options.format === 'tsv';
  for (const delimiter of new Set([
    usual.syntax.delimiter,
    ...(isSettled ? [] : [...DELIMITERS, ...OTHER_DELIMITERS]),
  ])) {
    const syntax = { ...usual.syntax, delimiter };
    const rows = withRowNames(splitRows(text, usual.start, complete, syntax, SEARCHED_ROWS), text, syntax);
    const index = rows.findIndex((row) => row.used > 0 && !row.broken && accepts(row));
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
      delimiterReason: isUsual ? usual.delimiterReason : 'it separates the fields that the job names',
    };
  }
  return undefined;
}
