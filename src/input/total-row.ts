// A spreadsheet's closing row of totals doubles every sum. It could also be data, so it is kept and announced.
import { shellCommand } from '../shell.js';
import type { Dialect } from './dialect.js';
import { decodePiece } from './encoding.js';
import { excerpt } from './lines.js';

const LABELS = ['total', 'totals', 'grand total', 'subtotal', 'sum', 'summe', 'gesamt', 'totaal', 'totale', 'totalt'];
const LABEL_BYTES = 256;

/** The start of the last line that has more than delimiters and white space, one character a byte. */
export function lastRowOf(text: Buffer, { delimiter, newline }: Dialect): string | undefined {
  const filler = `${delimiter} \t\r\n`;
  let end = text.length;
  while (end > 0 && filler.includes(String.fromCharCode(text[end - 1]!))) end--;
  if (end === 0) return undefined;
  const start = text.lastIndexOf(newline, end - 1) + 1;
  return text.toString('latin1', start, Math.min(end, start + LABEL_BYTES));
}

export function totalRowNotice(
  row: string,
  { delimiter, encoding, fields }: Dialect,
  fileName: string,
): string | undefined {
  const cells = row.replaceAll('"', '').split(delimiter);
  const column = cells.findIndex((cell) => cell.trim() !== '');
  const label = cells[column]?.trim() ?? '';
  const isTotal = LABELS.includes(label.toLowerCase().split(':')[0]!) && column < cells.length - 1;
  if (!isTotal || column >= fields.length) return undefined;
  const filter = `not ${quoted(fields[column]!, '`')} contains ${quoted(decodePiece(label, encoding), '"')}`;
  return (
    `${fileName} ends in what seems to be a row of totals, which was read as data: ${excerpt(decodePiece(row, encoding))}; ` +
    `to leave it out, give ${shellCommand('--where', filter)}`
  );
}

/** As the filter language quotes a name or a text. */
function quoted(text: string, quote: string): string {
  return quote + text.replaceAll('\\', '\\\\').replaceAll(quote, quote + quote) + quote;
}
