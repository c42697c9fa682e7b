// Temporary copies of local files, made for one batch.
import { randomUUID } from 'node:crypto';
import { basename, join } from 'node:path';
import { toFailure } from '../errors.js';
import { decompress } from '../input/decompress.js';
import { MAX_HEAD_BYTES, readFully } from '../input/streams.js';
import type { InputFile, Storage } from '../storage/types.js';

/** Enough for detection to go by, unless the lines are very long. */
const USUAL_HEAD = { bytes: 256 * 1024, lines: 64 };
const CHUNK_BYTES = 2 ** 20;

/** An archive as it was before it was compressed. Undefined if it is unfinished or damaged. */
export async function unpack(archive: InputFile, folder: string, storage: Storage): Promise<InputFile | undefined> {
  const isGzip = /\.gz(ip)?$/i.test(archive.uri);
  const stream = await decompress(isGzip ? 'gzip' : 'zstd', storage.open(archive, 0, archive.size), archive, false);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let length = CHUNK_BYTES; length === CHUNK_BYTES;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      yield chunk.subarray(0, (length = await readFully(stream, chunk)));
    }
  }
  try {
    return await copyOf(archive.name.replace(/\.\w+$/, ''), chunks(), folder, storage);
  } catch (error) {
    if (toFailure(error).kind === 'input') return undefined;
    throw error;
  } finally {
    stream.close();
  }
}

/**
 * A file's head, from which its format is detected, followed by its bytes from `start` on. Uploading that spares
 * sending a long log again for each batch. `skipped` bytes lie between the two parts in the original.
 */
export async function excerpt(
  file: InputFile,
  start: number,
  folder: string,
  storage: Storage,
): Promise<{ file: InputFile; skipped: number }> {
  if (start <= USUAL_HEAD.bytes) return { file, skipped: 0 };
  const usual = (await readListed(file, 0, USUAL_HEAD.bytes, storage)).toString('latin1');
  const enough = usual.split('\n', USUAL_HEAD.lines).length === USUAL_HEAD.lines;
  const headBytes = Math.min(start, enough ? USUAL_HEAD.bytes : MAX_HEAD_BYTES);
  async function* parts(): AsyncGenerator<Uint8Array> {
    yield await readListed(file, 0, headBytes, storage);
    for (let at = start; at < file.size; at += CHUNK_BYTES) yield await readListed(file, at, at + CHUNK_BYTES, storage);
  }
  return { file: await copyOf(file.name, parts(), folder, storage), skipped: start - headBytes };
}

/** Throws `changed` if the file is no longer the one that was listed. */
export async function readListed(file: InputFile, start: number, end: number, storage: Storage): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(Math.min(end, file.size) - start);
  const stream = storage.open(file, start, end);
  try {
    return bytes.subarray(0, await readFully(stream, bytes));
  } finally {
    stream.close();
  }
}

async function copyOf(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  folder: string,
  storage: Storage,
): Promise<InputFile> {
  const path = join(folder, randomUUID(), basename(name));
  await storage.write(path, chunks);
  return { ...((await storage.stat(path)) as InputFile), name };
}
