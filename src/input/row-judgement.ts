// Judges the rows that the kernel finds suspect, against what the head of their file holds.
import { doubleQuotes } from './backslashes.js';
import { kindOf } from './cell-kinds.js';
import type { Dialect } from './dialect.js';
import { fits, isBlank, type SplitRow, splitRows } from './rows.js';

/** A spreadsheet's error, a colour, or a number such as an order's. */
const HASH_VALUE = /^#(?:N\/A|[A-Z/0]+[!?]|[\da-fA-F]{6}|[\da-fA-F]{8}|\d+|#+)$/;
/** A title fills one cell. A record may do so too, unless other rows always fill more than this. */
const TITLE_GAPS = 2;

/** The text has one character a byte. */
export function firstRowOf(text: string, dialect: Dialect): SplitRow {
  // The leading line keeps a `#` from being taken for a comment at the top of a file.
  return splitRows(`-${dialect.newline}${text}`, 0, true, { ...dialect, comment: undefined }, 2).at(-1)!;
}

function isTyped({ profiles }: Dialect, column: number): boolean {
  return profiles?.[column]?.kind === 'number' || profiles?.[column]?.kind === 'date';
}

/** Whether the lines of a row that has line ends within quotes are each a row of the table. */
export function swallowsRows(text: string, dialect: Dialect): boolean {
  const { delimiter, newline, quote, fields, padded } = dialect;
  const lines = text.split(newline).filter((line) => !isBlank(line));
  if (lines.length < 2) return false;
  // In a single column every line is a row, so only an inch sign or a ditto sign tells.
  if (fields.length === 1) return /\d["']\s*$/.test(text) || lines.some((line) => line.trim() === quote);
  const rows = lines.map((line) => line.split(delimiter)).filter((cells) => cells.slice(fields.length).every(isBlank));
  const hasItsKinds = (cells: string[]): boolean =>
    fields.every(
      (_, column) => !isTyped(dialect, column) || kindOf(cells[column]?.replaceAll(quote!, '') ?? '') !== 'text',
    );
  const isProse = (cells: string[]): boolean =>
    !padded && delimiter !== '\t' && cells.slice(1).some((cell) => cell.startsWith(' '));
  const plausible = rows.filter((cells) => hasItsKinds(cells) && !isProse(cells));
  return plausible.length >= 2 && plausible.length * 2 > lines.length;
}

/** Whether a malformed row is sound once a backslash escapes a quote. */
export function needsEscapes(text: string, dialect: Dialect): boolean {
  const row = firstRowOf(doubleQuotes(text), dialect);
  return fits(row, dialect.fields.length) || (!row.broken && dialect.ragged === true);
}

/** For a line that begins with `#`. One that does not fit the table is malformed, and so is reported anyway. */
export function mayBeComment(text: string, dialect: Dialect): boolean {
  const row = firstRowOf(text, dialect);
  if (!fits(row, dialect.fields.length) && !dialect.ragged) return false;
  const first = row.cells[0]!.trim();
  return isTyped(dialect, 0) ? !/^#(?:N\/A|[A-Z/0]+[!?]|#+)$/.test(first) : !HASH_VALUE.test(first);
}

/** For a row that follows an empty one: whether it is a header, a title or a note, and no record. */
export function beginsTable(text: string, dialect: Dialect, places?: number[]): boolean {
  const { fields, profiles = [] } = dialect;
  const { cells, used } = firstRowOf(text, dialect);
  const kinds = cells.slice(0, used).map((cell) => kindOf(cell));
  if (fields.length === 1 || kinds.some((kind) => kind === 'number' || kind === 'code')) return false;
  if (used === 1) {
    const gaps = profiles.filter(({ alwaysFilled }, column) => column > 0 && alwaysFilled).length;
    return kinds[0] === 'text' && (cells.length === 1 ? !dialect.ragged : gaps >= TITLE_GAPS);
  }
  const namesTypedColumn = fields.some(
    (_, column) => isTyped(dialect, column) && kinds[places?.[column] ?? column] === 'text',
  );
  const hasOtherWidth = !dialect.ragged && (cells.length < fields.length || used > fields.length);
  return namesTypedColumn || (hasOtherWidth && kinds.every((kind) => kind === 'text'));
}

/**
 * For a row that begins with column names: each column's place in it, if it has the very names of the header, or
 * `other` if it has most of them.
 */
export function placesInHeader(text: string, dialect: Dialect): number[] | 'other' | undefined {
  const namesIn = (line: string): string[] => {
    const { cells, used } = firstRowOf(line, dialect);
    return cells.slice(0, used).map((cell) => cell.trim().toLowerCase());
  };
  const [header, names] = [namesIn(Buffer.from(dialect.headerLine!).toString('latin1')), namesIn(text)];
  const taken = new Set<number>();
  const places = header.map((name) => {
    const place = names.findIndex((other, index) => other === name && !taken.has(index));
    taken.add(place);
    return place;
  });
  const found = places.filter((place) => place >= 0).length;
  if (found < 2 || found * 2 <= header.length) return undefined;
  if (found < header.length || names.length > header.length) return 'other';
  // R's header lacks the first column, and another may lack the last.
  const unnamed = dialect.hasRowNames ? 1 : 0;
  return dialect.fields.map((_, column) => (places[column - unnamed] ?? column - unnamed) + unnamed);
}
