import type { Dialect } from './dialect.js';
import { fits, type SplitRow, splitRows } from './rows.js';

const WINDOW_BYTES = 64 * 1024;
const SAMPLE_ROWS = 16;

/**
 * Where a record of a quoted table most likely starts in `bytes`, which begin just after a newline that may lie within
 * quotes. Both readings are tried on a few rows. A wrong guess costs only a second attempt at the partition.
 */
export function guessBoundary(bytes: Uint8Array, dialect: Dialect): number {
  const { quote, fields } = dialect;
  const window = Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, WINDOW_BYTES));
  if (quote === null || !window.includes(quote)) return 0;
  const text = window.toString('latin1');
  const misfits = (rows: SplitRow[], end: number): number =>
    rows.filter((row) => row.start < end && row.used > 0 && !fits(row, fields.length)).length;

  const outside = splitRows(text, 0, false, dialect, SAMPLE_ROWS);
  if (misfits(outside, Infinity) === 0) return 0;
  const [rest, ...inside] = splitRows(quote + text, 0, false, dialect, SAMPLE_ROWS);
  if (!rest || rest.broken || rest.used > fields.length) return 0;
  const end = Math.min(outside.at(-1)!.next, (inside.at(-1) ?? rest).next);
  return misfits(inside, end) < misfits(outside, end) ? rest.next - quote.length : 0;
}
