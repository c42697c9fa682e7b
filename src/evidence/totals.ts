// Recognises a first or last row that is the total of the others, by its label, its gaps and the arithmetic.
import { addDecimals, decimalText, parseDecimal } from '../kernel/exact.js';
import type { Doubt, EdgeRow, FigureColumn, FileEvidence, RowEvidence } from '../protocol/evidence.js';
import { shellCommand } from '../shell.js';
import { quoted } from './wording.js';

/** A total beside subtotals is half the sum of the other rows. */
const LABELLED_SHARE = 0.45;
/** Where only the typical value is known: a row is worth the arithmetic if it is this share of the sum expected. */
const SUSPECT_SHARE = 0.1;
/** A row is no total if a few earlier rows add up to this many times its value, as ids do. Subtotals give at most twice. */
const OUTWEIGHING_FACTOR = 2.5;
/** With no label and no gap, a match must be too unlikely for chance: by the number of terms, the digits that it needs. */
const CONVINCING_DIGITS = [Infinity, Infinity, 4, 3, 2, 1];
/** The same where terms cancel out, and so small sums are common. */
const CONVINCING_DIGITS_WITH_NEGATIVES = 4;

interface Comparison {
  field: string;
  value: string;
  total: string;
  /** The sum without the row, and its number of terms. */
  rest: string;
  terms: number;
  isExact: boolean;
  /** As near as a total of unrounded values is to the sum of the rounded ones. */
  isClose: boolean;
  hasNegatives: boolean;
}

export interface TotalRow {
  position: number;
  doubt: Doubt;
}

export function findTotalRows(part: FileEvidence, rows: RowEvidence): TotalRow[] {
  return edgesOf(part, rows).flatMap(([edge, row]) => {
    if (row.label !== 'exact' && !isAboutHalf(row, rows.figures)) return [];
    const comparisons = compareWithOthers(row, part.hasStart ? rows.figures : []);
    const isTotal =
      (row.label === 'exact' && (edge === 'last' || isLarge(row, part, rows.figures, LABELLED_SHARE))) ||
      isSumOfOthers(row, comparisons);
    return isTotal ? [{ position: row.position, doubt: describe(part, edge, row, rows.figures, comparisons) }] : [];
  });
}

/** Whether a file that was too large to add up as a matter of course has a row that calls for it. */
export function needsAddingUp(part: FileEvidence, rows: RowEvidence): boolean {
  if (rows.addedUp || !part.hasStart || rows.figures.every(({ sum }) => sum)) return false;
  return edgesOf(part, rows).some(
    ([, row]) => (row.sparse && !isOutweighedInAll(row)) || isLarge(row, part, rows.figures, SUSPECT_SHARE),
  );
}

function isOutweighed({ values, earlierSums }: EdgeRow, index: number): boolean {
  const value = Number(values[index] ?? 0);
  return value > 0 && (earlierSums?.[index] ?? 0) > OUTWEIGHING_FACTOR * value;
}

function isOutweighedInAll(row: EdgeRow): boolean {
  return (
    row.earlierSums !== undefined && row.values.every((value, index) => value === null || isOutweighed(row, index))
  );
}

function edgesOf({ hasStart, records }: FileEvidence, { first, last }: RowEvidence): ['first' | 'last', EdgeRow][] {
  if (!first || !last || (hasStart && records < 2)) return [];
  const hasFirst = hasStart && records > 2 && first.position !== last.position;
  return [...(hasFirst ? [['first', first] as ['first', EdgeRow]] : []), ['last', last]];
}

function isLarge(row: EdgeRow, { records }: FileEvidence, figures: FigureColumn[], share: number): boolean {
  return figures.some(({ typical, sum }, index) => {
    if (isOutweighed(row, index)) return false;
    const value = Number(row.values[index] ?? 0);
    const rest = sum ? Math.abs(Number(sum.total) - value) : typical * (records - 1);
    return rest > 0 && Math.abs(value) >= (sum ? share : SUSPECT_SHARE) * rest;
  });
}

/** A total is half of a sum that includes it. This spares nearly every file the exact arithmetic. */
function isAboutHalf({ values }: EdgeRow, figures: FigureColumn[]): boolean {
  return figures.some(({ sum }, index) => sum && Math.abs(Number(values[index]) / Number(sum.total) - 0.5) < 0.01);
}

function compareWithOthers({ values }: EdgeRow, figures: FigureColumn[]): Comparison[] {
  return figures.flatMap(({ field, sum }, index) => {
    const value = values[index];
    if (!sum || !value || value === '0') return [];
    const { units, exponent } = parseDecimal(value);
    const rest = addDecimals(parseDecimal(sum.total), { units: -units, exponent });
    const difference = Math.abs(Number(decimalText(addDecimals(rest, { units: -units, exponent }))));
    const terms = sum.terms - 1;
    // Rounding errors add up as a random walk does.
    const lastDigit = 10 ** Math.min(exponent, parseDecimal(decimalText(rest)).exponent);
    const tolerance = Math.min(lastDigit * (Math.sqrt(terms) + 1), Math.abs(Number(value)) / 1000);
    const { total, hasNegatives } = sum;
    const isClose = difference <= tolerance;
    return [{ field, value, total, rest: decimalText(rest), terms, isExact: difference === 0, isClose, hasNegatives }];
  });
}

function isSumOfOthers({ label, sparse }: EdgeRow, comparisons: Comparison[]): boolean {
  const close = comparisons.filter(({ isClose }) => isClose);
  if (close.some(({ terms }) => (label !== undefined && terms >= 1) || (sparse && terms >= 2))) return true;
  const digits = close.map(({ value, terms, isExact, hasNegatives }) => {
    const needed = CONVINCING_DIGITS[Math.min(terms, CONVINCING_DIGITS.length - 1)]!;
    const significant = value.replace(/\D/g, '').replace(/^0+|0+$/g, '').length;
    // A match that is only close says nothing in its last two digits.
    const matched = significant - (isExact ? 0 : 2);
    return matched / (hasNegatives ? Math.max(needed, CONVINCING_DIGITS_WITH_NEGATIVES) : needed);
  });
  return digits.reduce((sum, share) => sum + share, 0) >= 1;
}

function describe(
  { file, records, hasStart }: FileEvidence,
  edge: 'first' | 'last',
  row: EdgeRow,
  figures: FigureColumn[],
  comparisons: Comparison[],
): Doubt {
  const shown = comparisons.find(({ isClose }) => isClose) ?? comparisons[0];
  const index = row.values.findIndex((value) => value !== null);
  const count = hasStart
    ? `the file has ${records - 1} record${records === 2 ? '' : 's'}`
    : 'there is one record fewer';
  const sum = shown
    ? ` and ${shown.field} adds up to ${shown.rest}, not ${shown.total}`
    : index >= 0
      ? ` and ${figures[index]!.field} adds up to ${row.values[index]} less`
      : '';
  return {
    message: `${file}: the ${edge} row seems to be a total, and was read as data: ${quoted(row)}; without it ${count}${sum}`,
    hint: `If it is data, ${shellCommand('--totals', 'keep')} says so; to leave it out, give ${shellCommand('--totals', 'skip')}`,
  };
}
