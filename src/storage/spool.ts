import { createReadStream, createWriteStream, mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { FanfoldError } from '../errors.js';
import { fileError } from './errors.js';
import { pinFile } from './local-pin.js';
import type { InputFile, InputOptions } from './types.js';

const BUFFER_BYTES = 2 ** 20;

/** A pipe's head is checked once it is longer than detection usually reads, and again each time it has grown so much. */
const HEAD_CHECK = { firstBytes: 64 * 1024, growth: 4, mostBytes: 16 * 2 ** 20 };

/** A pipe, or standard input if there is no path. */
export function spoolPipe(path: string | undefined, { spoolFolder, checkHead }: InputOptions): Promise<InputFile> {
  const name = path ?? 'standard input';
  const open = (): AsyncIterable<Uint8Array> =>
    path === undefined ? process.stdin : createReadStream(path, { highWaterMark: BUFFER_BYTES });
  return spool(checkHead ? () => withHeadChecked(open(), name, checkHead) : open, name, spoolFolder());
}

async function* withHeadChecked(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
  check: NonNullable<InputOptions['checkHead']>,
): AsyncGenerator<Uint8Array> {
  let head: Uint8Array[] | undefined = [];
  let [length, dueAt] = [0, HEAD_CHECK.firstBytes];
  for await (const chunk of chunks) {
    head?.push(chunk);
    length += chunk.length;
    if (head && length >= dueAt) {
      dueAt = length * HEAD_CHECK.growth;
      if ((await check({ name, bytes: Buffer.concat(head) })) || dueAt > HEAD_CHECK.mostBytes) head = undefined;
    }
    yield chunk;
  }
}

/** Copies what can be read only once to a file, so that it can be split, retried and resumed. */
export async function spool(open: () => AsyncIterable<Uint8Array>, name: string, folder: string): Promise<InputFile> {
  const copy = resolve(join(folder, `spool-${Math.random().toString(36).slice(2)}`));
  try {
    mkdirSync(folder, { recursive: true });
    await pipeline(open(), createWriteStream(copy, { flags: 'wx', mode: 0o600, highWaterMark: BUFFER_BYTES }));
    return pinFile(copy, name);
  } catch (error) {
    rmSync(copy, { force: true });
    if (error instanceof FanfoldError) throw error;
    const { syscall, path: failedPath } = error as NodeJS.ErrnoException;
    const reading = syscall === 'read' || failedPath === name;
    throw reading ? fileError(error, 'read', name) : fileError(error, 'write', `a copy of ${name} in ${folder}`);
  }
}
