// Splits a sample of a table into rows, for detection only. The kernel scans the data.

export interface Syntax {
  delimiter: string;
  quote: string | null;
  newline: string;
  /** Lines that begin with this are no rows. */
  comment?: string;
}

export interface SplitRow {
  /** Unquoted, with their padding. */
  cells: string[];
  /** The number of cells up to the last that is not blank. */
  used: number;
  start: number;
  /** Where its line end begins. */
  end: number;
  /** Where the next row begins. */
  next: number;
  /** Text follows a closing quote, or a quote never closes. */
  broken: boolean;
  /** It is a header, and its first cell stands for the row names, which it does not name. */
  lacksRowNames?: boolean;
}

/** The rows from `start` on, until `limit` are not blank. Unless the text is `complete`, one that it cuts is left out. */
export function splitRows(text: string, start: number, complete: boolean, syntax: Syntax, limit: number): SplitRow[] {
  const rows: SplitRow[] = [];
  let inComments = true;
  for (let at = start, filled = 0; at < text.length && filled < limit;) {
    if (syntax.comment !== undefined && text.startsWith(syntax.comment, at)) {
      at = text.indexOf(syntax.newline, at) + 1 || text.length;
      continue;
    }
    // A quote in a comment at the top opens nothing.
    inComments &&= text.startsWith('# ', at) || text.startsWith('##', at);
    const row = splitRow(text, at, inComments ? { ...syntax, quote: null } : syntax);
    if (row.next > text.length && !complete) break;
    row.next = Math.min(row.next, text.length);
    if (row.used > 0) filled++;
    // A run of blank rows says no more than one does.
    if (row.used > 0 || rows.at(-1)?.used !== 0) rows.push(row);
    at = row.next;
  }
  return rows;
}

function splitRow(text: string, start: number, { delimiter, quote, newline }: Syntax): SplitRow {
  const find = (character: string, from: number): number => {
    const found = text.indexOf(character, from);
    return found < 0 ? text.length : found;
  };
  let lineEnd = find(newline, start);
  const line = text.slice(start, lineEnd);
  let cells: string[] = [];
  let broken = false;
  if (quote === null || !line.includes(quote)) {
    cells = line.split(delimiter);
  } else {
    for (let at = start; at <= lineEnd; at++) {
      let opening = at;
      while (text[opening] === ' ' && delimiter !== ' ') opening++;
      if (text[opening] === quote) {
        let closing = find(quote, opening + 1);
        while (text[closing + 1] === quote) closing = find(quote, closing + 2);
        cells.push(text.slice(at, opening) + text.slice(opening + 1, closing).replaceAll(quote + quote, quote));
        if (closing > lineEnd) lineEnd = find(newline, closing);
        at = Math.min(find(delimiter, closing), lineEnd);
        broken ||= closing === text.length || !isBlank(text.slice(closing + 1, at));
      } else {
        const end = Math.min(find(delimiter, at), lineEnd);
        cells.push(text.slice(at, end));
        at = end;
      }
    }
  }
  let end = lineEnd;
  while (end > start && text[end - 1] === '\r') end--;
  if (end < lineEnd) cells.push(cells.pop()!.replace(/\r+$/, ''));
  let used = cells.length;
  while (used > 0 && isBlank(cells[used - 1]!)) used--;
  return { cells, used, start, end, next: lineEnd + 1, broken };
}

export function isBlank(cell: string): boolean {
  return cell.trim() === '';
}

/** Whether the row has `width` cells, not counting empty ones after them. */
export function fits(row: SplitRow, width: number): boolean {
  return !row.broken && row.used <= width && width <= row.cells.length;
}
