// Spark and MySQL write a quote within quotes as \". Such a table is rewritten on its way to the kernel, byte for byte.
import { FanfoldError } from '../errors.js';
import type { ByteStream } from '../storage/types.js';
import { detectStructure } from './detection.js';
import type { Evidence, Structure } from './dialect.js';
import { splitRows } from './rows.js';

const READ_BYTES = 256 * 1024;

export function doubleQuotes(text: string): string {
  return text.replace(/\\[\\"]/g, (escape) => (escape === '\\"' ? '""' : escape));
}

function structureIfSound(evidence: Evidence): Structure | undefined {
  try {
    return detectStructure(evidence);
  } catch (error) {
    if (error instanceof FanfoldError) return undefined;
    throw error;
  }
}

/** True if quotes in the head are broken as they stand, and none is once backslashes count. */
export function escapesWithBackslashes(evidence: Evidence): boolean {
  const { text, complete, newline, options } = evidence;
  if (options.escape) return options.escape === 'backslash';
  if ((options.quote ?? '"') !== '"' || text[evidence.start] === '{' || !text.includes('\\"')) return false;
  // As they stand, its broken quotes may keep it from looking like a table.
  const table = structureIfSound({ ...evidence, text: doubleQuotes(text), notices: [] });
  if (table?.quote !== '"') return false;
  const { quote, delimiter, dataStart } = table;
  const hasBrokenRow = (rows: string): boolean =>
    splitRows(rows, dataStart, complete, { delimiter, quote, newline }, Infinity).some((row) => row.broken);
  return hasBrokenRow(text) && !hasBrokenRow(doubleQuotes(text));
}

export async function* withDoubledQuotes(source: ByteStream): AsyncGenerator<Uint8Array, void> {
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  let held = '';
  for (let count; (count = await source.read(buffer)) > 0;) {
    const text = held + buffer.toString('latin1', 0, count);
    let backslashes = 0;
    while (text[text.length - 1 - backslashes] === '\\') backslashes++;
    held = backslashes % 2 === 1 ? '\\' : '';
    yield Buffer.from(doubleQuotes(text.slice(0, text.length - held.length)), 'latin1');
  }
  yield Buffer.from(held);
}
