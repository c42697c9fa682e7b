import {
  closeSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileError, isMissing } from './errors.js';
import { pinFile, withOpenFile } from './local-pin.js';
import { LocalStream, MAX_READ_BYTES } from './local-stream.js';
import type { InputFile, Store } from './types.js';
import { byName } from './uri.js';

export const localStorage: Store = {
  open: (file, start, expectedEnd) => new LocalStream(file, start, expectedEnd),
  get: async (path, range, space) => withFileError('read', path, () => readRange(path, range, space)),
  // Work files are checked when they are read back, so they are spared the wait for the disk. Saved output is not.
  put: (path, parts) => writeAtomically(path, parts, { flush: false }),
  write: (path, chunks, options = { flush: true }) => writeAtomically(path, chunks, options),
  stat: async (path) => withFileError('read', path, () => pinIfFile(path)),
  list: async (folder) => withFileError('read', folder, () => listFiles(folder).sort(byName)),
  remove: async (paths) => paths.forEach((path) => withFileError('remove', path, () => rmSync(path, { force: true }))),
};

function withFileError<T>(action: 'read' | 'write' | 'remove', path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw fileError(error, action, path);
  }
}

function readRange(path: string, { start, end } = { start: 0, end: Infinity }, space?: Uint8Array): Uint8Array {
  return withOpenFile(path, (descriptor) => {
    const size = Math.max(0, Math.min(end, fstatSync(descriptor).size) - start);
    const bytes = space && size <= space.length ? space.subarray(0, size) : Buffer.allocUnsafeSlow(size);
    let filled = 0;
    while (filled < bytes.length) {
      const length = readSync(
        descriptor,
        bytes,
        filled,
        Math.min(bytes.length - filled, MAX_READ_BYTES),
        start + filled,
      );
      if (length === 0) break;
      filled += length;
    }
    return bytes.subarray(0, filled);
  });
}

async function writeAtomically(
  path: string,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  { flush }: { flush: boolean },
): Promise<void> {
  // Hidden, so that a job reading this folder passes over it.
  const temporary = join(dirname(path), `.fanfold-${Math.random().toString(36).slice(2)}.tmp`);
  const descriptor = withFileError('write', path, () => {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(temporary, 'wx');
  });
  try {
    try {
      for await (const chunk of chunks) withFileError('write', path, () => writeFileSync(descriptor, chunk));
      if (flush) withFileError('write', path, () => fsyncSync(descriptor));
    } finally {
      closeSync(descriptor);
    }
    withFileError('write', path, () => renameSync(temporary, path));
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

function unlessMissing<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

function pinIfFile(path: string): InputFile | undefined {
  return unlessMissing(() => (statSync(path).isFile() ? pinFile(path, path) : undefined));
}

function listFiles(folder: string): InputFile[] {
  const entries = unlessMissing(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? listFiles(path) : (pinIfFile(path) ?? []);
  });
}
