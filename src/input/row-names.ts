// R writes a name before each row, and no cell for it in the header.
import { kindOf } from './cell-kinds.js';
import { headerAt, isComment } from './header.js';
import type { SplitRow, Syntax } from './rows.js';

/** The rows, with an empty cell put before the header's if every other row begins with a name of its own. */
export function withRowNames(rows: SplitRow[], text: string, syntax: Syntax): SplitRow[] {
  const index = rows.findIndex((row) => row.used > 0 && !isComment(row));
  const header = rows[index];
  if (!header || rows[index + 1]?.cells.length !== header.cells.length + 1) return rows;
  const body = rows.slice(index + 1).filter((row) => row.used > 0);
  const width = header.cells.length + 1;
  const isOneShort =
    header.used === width - 1 &&
    rows[index + 1] === body[0] &&
    body.every((row) => row.cells.length === width && !row.broken) &&
    body.some((row) => row.used === width) &&
    new Set(body.map(({ cells }) => cells[0])).size === body.length;
  if (!isOneShort || (body.length > 1 && headerAt(rows, index + 1, width).verdict === 'certain')) return rows;
  if (!areRowNamesCertain(header, body, text, syntax) && !areRowNamesLikely(header, body, syntax)) return rows;
  return rows.with(index, { ...header, cells: ['', ...header.cells], used: width, lacksRowNames: true });
}

/** By default R quotes the names of columns and of rows, and no number. */
export function areRowNamesCertain(header: SplitRow, body: SplitRow[], text: string, { quote }: Syntax): boolean {
  const hasBareCell = (row: SplitRow): boolean =>
    text[row.end - 1] !== quote || text.slice(row.start, row.end).split(quote!).length <= 2 * row.cells.length;
  const isNumbered = body.every(({ cells }, row) => cells[0] === String(row + 1));
  const isQuoted = text[header.end - 1] === quote && [header, ...body].every(({ start }) => text[start] === quote);
  return isQuoted && (isNumbered || body.some(hasBareCell));
}

/** Unquoted, between commas, the extra cell is more likely the decimals of a number, or a comma in a text. */
function areRowNamesLikely(header: SplitRow, body: SplitRow[], { delimiter }: Syntax): boolean {
  const isNumber = (cell: string): boolean => ['number', 'year', 'missing'].includes(kindOf(cell));
  if (header.used < 2 || body.length < 2 || !header.cells.every((cell) => kindOf(cell) === 'text')) return false;
  if (body.every(({ cells }, row) => cells[0] === String(row + 1)) && !/id$|^(?:no|nr|n|#)\.?$/i.test(header.cells[0]!))
    return true;
  const isMatrix = body.every(({ cells }) => !isNumber(cells[0]!) && cells.slice(1).every(isNumber));
  return isMatrix && (delimiter !== ',' || body.some(({ cells }) => cells.at(-1)!.includes('.')));
}
