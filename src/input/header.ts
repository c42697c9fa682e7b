// Finds the header among a table's first rows.
import { kindOf } from './cell-kinds.js';
import { fits, isBlank, type SplitRow } from './rows.js';

/** Rows below a candidate that show what its columns hold. */
const COLUMN_SAMPLE_ROWS = 8;

export interface HeaderSearch {
  /** An index into the rows: the header, or else the first row of data. */
  index: number;
  /** `certain`: its names stand above numbers or dates. `likely`: nothing speaks against it. `none`: it is data. */
  verdict: 'certain' | 'likely' | 'none';
  width: number;
  /** It passed for a header, though this cell is like the values below it. */
  oddCell?: string;
}

/** The width of the block of rows that holds the most cells. A lone row is no block. */
export function usualWidth(rows: SplitRow[]): number {
  const whole = withoutSettings(rows).filter((row) => row.used > 0 && !row.broken);
  const filled = whole.every(isComment) ? whole : whole.filter((row) => !isComment(row));
  const firstWide = filled.findIndex((row) => row.cells.length > 1);
  const wide = filled.filter((row) => row.cells.length > 1);
  const singlesBelow = filled.length - firstWide - wide.length;
  if (firstWide < 0 || (firstWide > 0 && (singlesBelow >= wide.length || (wide.length === 1 && firstWide > 2))))
    return 1;

  const counts = new Map<number, number>();
  for (const { cells } of wide) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const weight = ([length, count]: [number, number]): number => (count - 1) * length;
  const [length] = [...counts].reduce((best, entry) => (weight(entry) > weight(best) ? entry : best));
  return Math.max(...wide.filter((row) => row.cells.length === length).map((row) => row.used));
}

/** Exports often open with pairs such as `Account,1234` and a blank row, and may have fewer records than pairs. */
function withoutSettings(rows: SplitRow[]): SplitRow[] {
  const firstWide = rows.findIndex((row) => row.used > 2);
  const isSetApart = firstWide > 0 && rows[firstWide - 1]!.used === 0;
  return isSetApart && rows[firstWide + 1]?.cells.length === rows[firstWide]!.cells.length
    ? rows.slice(firstWide)
    : rows;
}

/**
 * Passes over what is plainly a title or comment. A row that merely could be one is passed over only for a certain
 * header further down. `rows` has at least one that is not blank.
 */
export function findHeader(rows: SplitRow[], width: number): HeaderSearch {
  const filled = rows.flatMap((row, index) => (row.used > 0 ? [index] : []));
  const at = (index: number): HeaderSearch => headerAt(rows, index, width);
  const candidates = filled.filter((index) => !isTitle(rows[index]!, width));
  if (candidates.length === 0) return at(filled[0]!);

  const first = at(candidates[0]!);
  for (let position = 0, found = first; ; found = at(candidates[position]!)) {
    const doubtful = mayBeTitle(rows, found.index, width);
    const isUnderlined = isRuler(rows[found.index + 1]) && fits(rows[found.index]!, width);
    if (isUnderlined && found.verdict !== 'none') return found;
    if (found.verdict === 'certain' && !doubtful) return found;
    if (found.verdict === 'likely' && !doubtful && position === 1 && isSentenceSetApart(rows, first.index))
      return found;
    if (!doubtful || ++position === candidates.length) break;
  }
  if (first.verdict !== 'none') return first;

  // What looked like a title is the header after all, if data follows: `# x,y`, or one with few names.
  const above = filled.findLast((index) => index < first.index && rows[index]!.used > 1);
  const second = above === undefined ? undefined : at(above);
  return second && second.verdict !== 'none' && (second.width === width || !isComment(rows[second.index]!))
    ? second
    : first;
}

/** One row, taken as the header. Trailing delimiters are no columns, unless the rows below have values there. */
export function headerAt(rows: SplitRow[], index: number, usual: number): HeaderSearch {
  const width = Math.max(rows[index]!.used, Math.min(usual, rows[index]!.cells.length));
  return { index, ...judge(rows, index, width), width };
}

export function isComment(row: SplitRow): boolean {
  return row.cells[0]!.startsWith('#') || row.cells[0]!.startsWith('//');
}

/** The dashes under the header of a table that psql, sqlcmd or Markdown drew. */
export function isRuler(row: SplitRow | undefined): boolean {
  const text = row?.cells.join('') ?? '';
  return text.includes('---') && /^[-+:| \t]+$/.test(text);
}

function isSpaced(row: SplitRow): boolean {
  return row.cells.slice(1).some((cell) => cell.startsWith(' '));
}

/** `Staff, by site` and a blank row, above rows that have no space after their delimiters. */
function isSentenceSetApart(rows: SplitRow[], index: number): boolean {
  return isSpaced(rows[index]!) && rows[index + 1]?.used === 0 && !rows.slice(index + 2, index + 4).some(isSpaced);
}

function isTitle(row: SplitRow, width: number): boolean {
  if (isRuler(row)) return true;
  if (isComment(row) && (/^(?:#+ +\S|##|\/\/)/.test(row.cells[0]!) || !fits(row, width))) {
    // `# of items,price` names a column.
    return !(fits(row, width) && /^# of /i.test(row.cells[0]!));
  }
  return width > 1 && row.used * 2 <= width;
}

function mayBeTitle(rows: SplitRow[], index: number, width: number): boolean {
  const row = rows[index]!;
  const [next, second, third] = rows.slice(index + 1, index + 4);
  if (!next) return false;
  const blankSoon = rows.slice(index + 1).some((other) => other.used === 0);
  return (
    !fits(row, width) ||
    row.used < width ||
    isComment(row) ||
    row.cells[0]!.trimEnd().endsWith(':') ||
    (isSpaced(row) && !isSpaced(next)) ||
    // Set apart by a blank row, in a file that does not have one after every row.
    (next.used === 0 && second !== undefined && third?.used !== 0) ||
    // One of a block of settings such as `Account,1234`.
    (blankSoon && row.cells.some((cell) => !['text', 'missing'].includes(kindOf(cell))))
  );
}

/** Each column votes: a name above numbers or dates for a header, a value above its own kind against. */
function judge(rows: SplitRow[], index: number, width: number): Pick<HeaderSearch, 'verdict' | 'oddCell'> {
  const below = rows.slice(index + 1).filter((row) => row.used > 0 && fits(row, width) && !isRuler(row));
  below.length = Math.min(below.length, COLUMN_SAMPLE_ROWS);
  let names = 0;
  let values = 0;
  /** Cells that could be names, but look just like what is below them. */
  let lookalikes = 0;
  let oddCell: string | undefined;
  rows[index]!.cells.slice(0, width).forEach((cell, column) => {
    const own = kindOf(cell);
    const kinds = below.map((row) => kindOf(row.cells[column]!)).filter((kind) => kind !== 'missing');
    const typed = kinds.filter((kind) => kind !== 'text');
    // The first column may be an index with no name.
    const isGap = isBlank(cell) && column > 0 && typed.length > 0 && typed.length === kinds.length;
    if (isGap || (own === 'number' && kinds.includes(own) && /[.,-]/.test(cell))) oddCell ??= cell;
    if (own === 'missing') lookalikes += Number(!isBlank(cell) && typed.length > 0);
    else if (own === 'code') lookalikes += Number(kinds.includes(own));
    else if (
      own === 'text' &&
      isSerialNumber(
        cell,
        below.map((row) => row.cells[column]!),
      )
    )
      lookalikes++;
    else if (own === 'text') names += Number(typed.length > 0 && typed.length * 2 >= kinds.length);
    else if (own === 'number') values += Number(kinds.length === 0 || typed.length > 0);
    // Years and dates also name columns of figures.
    else values += Number(kinds.length === 0 || kinds.includes(own) || (own === 'year' && isLoneYear(rows[index]!)));
  });
  if ((values > 0 && values >= names) || (lookalikes > 0 && names === 0)) return { verdict: 'none' };
  // One name above numbers outweighs a column that has none.
  return names > 0 ? { verdict: 'certain', oddCell: oddCell?.trim() || undefined } : { verdict: 'likely', oddCell };
}

/** `A001` above `A002` and `A017`. */
function isSerialNumber(cell: string, below: string[]): boolean {
  const hasDigits = [...cell].filter((character) => character >= '0' && character <= '9').length > 1;
  const shapeOf = (text: string): string => text.replace(/\d+/g, '0');
  return hasDigits && below.length > 0 && below.every((other) => shapeOf(other) === shapeOf(cell));
}

function isLoneYear(row: SplitRow): boolean {
  return row.cells.filter((cell) => kindOf(cell) === 'year').length === 1;
}

/** A name that comes back as a value of its own column, in a row that is not the header again. */
export function recurringName(header: SplitRow, below: SplitRow[]): string | undefined {
  const others = below.filter(
    (row) => header.used === 1 || row.cells.some((cell, column) => cell !== header.cells[column]),
  );
  return header.cells.find((name, column) => !isBlank(name) && others.some((row) => row.cells[column] === name));
}
