// Pins a local file: records enough about it to tell later whether its first `size` bytes are still the same.
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { crc32 } from '../checksum.js';
import { fileError, isMissing } from './errors.js';
import { looksCompressed } from './file-kinds.js';
import type { InputFile } from './types.js';

/** The fingerprint covers a small file whole, and of a larger one this many blocks spread from its start to its end. */
const SAMPLE_COUNT = 8;
const SAMPLE_BYTES = 4096;
/** Longer than any file system's clock tick: a later write to a file that has been quiet so long changes its ctime. */
const SETTLED_MILLISECONDS = 2000;
/** A compressed file that has been quiet this long is taken to be finished. */
const FINISHED_MILLISECONDS = 60_000;
const NO_FINGERPRINT = '-';

const sampleBuffer = Buffer.allocUnsafeSlow(SAMPLE_COUNT * SAMPLE_BYTES);

/** How a file stands to its pin. `edited`: the same length and fingerprint, but written to since. */
export type FileState = 'same' | 'appended' | 'edited' | 'truncated' | 'rewritten' | 'replaced' | 'missing';

export function pinFile(uri: string, name: string): InputFile {
  return withOpenFile(uri, (descriptor) => {
    const { ino, size, mtimeNs, ctimeMs } = fstatSync(descriptor, { bigint: true });
    const version = `${ino}:${mtimeNs}:${fingerprint(descriptor, Number(size))}`;
    if (Date.now() - Number(ctimeMs) < SETTLED_MILLISECONDS) return { uri, name, size: Number(size), version };
    return { uri, name, size: Number(size), version, changedAt: Number(ctimeMs) };
  });
}

/**
 * As `pinFile`, but a finished compressed file is pinned without being opened, since such files come by the thousand.
 * With no fingerprint to tell an append from a rewrite, any write to it counts as a change.
 */
export function pinForOneJob(uri: string, name: string): InputFile {
  if (!looksCompressed({ uri, name })) return pinFile(uri, name);
  const { ino, size, mtimeNs, ctimeMs } = statSync(uri, { bigint: true });
  const changedAt = Number(ctimeMs);
  if (Date.now() - changedAt < FINISHED_MILLISECONDS) return pinFile(uri, name);
  return { uri, name, size: Number(size), version: `${ino}:${mtimeNs}:${NO_FINGERPRINT}`, changedAt };
}

/** What a local file keeps through a rename. A new file may get a deleted one's: confirm with `fileState`. */
export function fileIdentity(file: InputFile): string {
  return file.version.slice(0, file.version.indexOf(':'));
}

/** Compares what is at `path` now with a pinned file, which may have had another path. */
export function fileState(pinned: InputFile, path = pinned.uri): FileState {
  try {
    return withOpenFile(path, (descriptor) => openFileState(pinned, descriptor));
  } catch (error) {
    if (isMissing(error)) return 'missing';
    throw fileError(error, 'read', pinned.name);
  }
}

export function openFileState(pinned: InputFile, descriptor: number): Exclude<FileState, 'missing'> {
  const [inode, modified, checksum] = pinned.version.split(':');
  const { ino, size, mtimeNs, ctimeMs } = fstatSync(descriptor, { bigint: true });
  if (String(ino) !== inode) return 'replaced';
  if (Number(ctimeMs) === pinned.changedAt && Number(size) === pinned.size && String(mtimeNs) === modified)
    return 'same';
  if (size < pinned.size) return 'truncated';
  if (checksum === NO_FINGERPRINT)
    return Number(size) === pinned.size && String(mtimeNs) === modified ? 'same' : 'edited';
  if (!hasPinnedBytes(pinned, descriptor)) return 'rewritten';
  if (size > pinned.size) return 'appended';
  if (String(mtimeNs) === modified) return 'same';
  // An append in progress sets the time a moment before the size.
  return fstatSync(descriptor).size > pinned.size ? 'appended' : 'edited';
}

/** Whether the file at `path` begins with the pinned file's bytes, as a copy made by log rotation does. */
export function isCopyOf(pinned: InputFile, path: string): boolean {
  try {
    return withOpenFile(path, (file) => fstatSync(file).size >= pinned.size && hasPinnedBytes(pinned, file));
  } catch (error) {
    if (isMissing(error)) return false;
    throw fileError(error, 'read', path);
  }
}

export function withOpenFile<T>(path: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, 'r');
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function hasPinnedBytes(pinned: InputFile, descriptor: number): boolean {
  return pinned.version.endsWith(`:${fingerprint(descriptor, pinned.size)}`);
}

function fingerprint(descriptor: number, size: number): string {
  const whole = size <= SAMPLE_COUNT * SAMPLE_BYTES;
  const block = sampleBuffer.subarray(0, whole ? size : SAMPLE_BYTES);
  let checksum = 0;
  for (let sample = 0; sample < (whole ? 1 : SAMPLE_COUNT); sample++) {
    const position = Math.floor((sample * (size - block.length)) / (SAMPLE_COUNT - 1));
    const length = readSync(descriptor, block, 0, block.length, position);
    if (length > 0) checksum = crc32(block.subarray(0, length), checksum);
  }
  return checksum.toString(16);
}
