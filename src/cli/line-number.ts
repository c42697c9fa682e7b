// Tasks know byte positions only, because none of them sees the lines before its partition. People think in lines.
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { Sample } from '../protocol/delta.js';

/** Counting the lines of this much takes a few milliseconds. */
const MAX_POSITION = 8 * 2 ** 20;
/** How much of the record is searched for the start of the sample's text. */
const RECORD_WINDOW_BYTES = 4096;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/** The line on which a sample's record starts, if its file is local and plain and that is cheap to tell. */
export function lineOf({ file, position, text }: Sample): number | undefined {
  const bytes = position <= MAX_POSITION ? readStart(file, position + RECORD_WINDOW_BYTES) : undefined;
  if (bytes === undefined || bytes.length <= position) return undefined;
  const before = bytes.subarray(0, position);
  // Compression and transcoding move positions; and from another folder, the name may lead to another file.
  const [firstWord = ''] = /[A-Za-z0-9]+/.exec(text) ?? [];
  if (!isUtf8(before) || before.includes(0) || !bytes.includes(firstWord, position)) return undefined;

  const newline = bytes.includes(LINE_FEED) ? LINE_FEED : CARRIAGE_RETURN;
  let line = 1;
  for (let at = before.indexOf(newline); at >= 0; at = before.indexOf(newline, at + 1)) line++;
  return line;
}

function readStart(path: string, length: number): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    // Opening a named pipe again would block.
    if (!statSync(path).isFile()) return undefined;
    descriptor = openSync(path, 'r');
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, 0));
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
