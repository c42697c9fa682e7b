// Writes go straight to the descriptors: nothing is left in a buffer at exit, and Node's stream modules are not loaded.
import { fstatSync } from 'node:fs';
import { writeAllSync } from '../blocking.js';
import { FanfoldError } from '../errors.js';

export const STANDARD_OUTPUT = 1;
export const STANDARD_ERROR = 2;
type Descriptor = typeof STANDARD_OUTPUT | typeof STANDARD_ERROR;

/** About what a pipe holds. */
const CHUNK_CHARACTERS = 64 * 1024;
/** A parent process's socket pair reports a reset, and Windows an end of file, where a pipe reports EPIPE. */
const READER_GONE = ['EPIPE', 'ECONNRESET', 'EOF'];

/** Whoever read the output has gone, as `head` does. That is no failure. */
export class ClosedOutput extends Error {}

export function writeOut(text: string | Iterable<string>): void {
  for (const chunk of typeof text === 'string' ? [text] : inChunks(text)) writeResult(chunk);
}

/** Joins small pieces into chunks that are worth a write each. */
export function* inChunks(pieces: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

export function writeErr(text: string): void {
  try {
    writeWhole(STANDARD_ERROR, text);
  } catch {
    // There is nowhere left to report this, and a lost warning must not lose the result.
  }
}

export async function isTerminal(descriptor: Descriptor): Promise<boolean> {
  return fstatSync(descriptor).isCharacterDevice() && (await import('node:tty')).isatty(descriptor);
}

/** The width that a table on standard output has to fit: `COLUMNS`, or the terminal's. A pipe or a file has none. */
export function terminalWidth(): number | undefined {
  const asked = Number(process.env.COLUMNS);
  if (Number.isSafeInteger(asked) && asked > 0) return asked;
  return (fstatSync(STANDARD_OUTPUT).isCharacterDevice() && process.stdout.columns) || undefined;
}

function writeResult(text: string): void {
  try {
    writeWhole(STANDARD_OUTPUT, text);
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    if (READER_GONE.includes(code)) throw new ClosedOutput();
    throw new FanfoldError('setup', `cannot write the output: ${message}`, {
      hint: 'The output is incomplete. Make room, or send it somewhere else.',
      cause,
    });
  }
}

function writeWhole(descriptor: Descriptor, text: string): void {
  // A Windows console reads raw bytes in its own code page; only Node's stream converts for it.
  if (process.platform === 'win32' && fstatSync(descriptor).isCharacterDevice()) {
    (descriptor === STANDARD_OUTPUT ? process.stdout : process.stderr).write(text);
    return;
  }
  writeAllSync(descriptor, Buffer.from(text));
}
