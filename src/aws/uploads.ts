// Copies local inputs to the work bucket, where the workers can read them.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { forEachAtOnce } from '../storage/concurrency.js';
import { LocalStream } from '../storage/local-stream.js';
import type { RequestContext } from '../storage/s3/requests.js';
import { upload } from '../storage/s3/upload.js';
import type { InputFile } from '../storage/types.js';
import { isLocal } from '../storage/uri.js';

const CHUNK_BYTES = 2 ** 20;
/** Small files wait on latency, so many go at once. A large one sends several parts at once, and holds them. */
const SMALL_FILES_AT_ONCE = 32;
const LARGE_FILES_AT_ONCE = 2;

export async function uploadInputs(
  context: RequestContext,
  files: InputFile[],
  workFolder: string,
  onProgress?: (bytes: number) => void,
): Promise<InputFile[]> {
  const copies = new Map<InputFile, InputFile>();
  const copy = async (file: InputFile): Promise<void> => {
    // Named by the pin, so that a later state of a growing file never overwrites one that a task is reading.
    const pin = createHash('sha256').update(`${file.uri} ${file.size} ${file.version}`).digest('hex').slice(0, 32);
    const uri = `${workFolder}/inputs/${pin}/${basename(file.uri)}`;
    const { name, size } = file;
    copies.set(file, { uri, name, size, version: await upload(context, uri, chunksOf(file), { size, onProgress }) });
  };
  const local = [...new Set(files)].filter((file) => isLocal(file.uri));
  const isSmall = (file: InputFile): boolean => file.size <= CHUNK_BYTES;
  await forEachAtOnce(local.filter(isSmall), SMALL_FILES_AT_ONCE, copy);
  await forEachAtOnce(
    local.filter((file) => !isSmall(file)),
    LARGE_FILES_AT_ONCE,
    copy,
  );
  return files.map((file) => copies.get(file) ?? file);
}

function* chunksOf(file: InputFile): Generator<Uint8Array> {
  const stream = new LocalStream(file, 0, file.size);
  try {
    for (let left = file.size; left > 0;) {
      const chunk = Buffer.allocUnsafe(Math.min(left, CHUNK_BYTES));
      const length = stream.read(chunk);
      left -= length;
      yield chunk.subarray(0, length);
    }
  } finally {
    stream.close();
  }
}
