import { createReadStream, createWriteStream, mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError } from './errors.js';
import { pinFile } from './local-pin.js';
import type { InputFile } from './types.js';

const BUFFER_BYTES = 2 ** 20;

/** A pipe, or standard input if there is no path. */
export function spoolPipe(path: string | undefined, folder: string): Promise<InputFile> {
  if (path === undefined) return spool(() => process.stdin, 'standard input', folder);
  return spool(() => createReadStream(path, { highWaterMark: BUFFER_BYTES }), path, folder);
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
    const { syscall, path: failedPath } = error as NodeJS.ErrnoException;
    const reading = syscall === 'read' || failedPath === name;
    throw reading ? fileError(error, 'read', name) : fileError(error, 'write', `a copy of ${name} in ${folder}`);
  }
}
