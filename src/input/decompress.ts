// Chooses how a compressed stream is decompressed.
import { existsSync } from 'node:fs';
import { assetPath } from '../assets.js';
import type { ByteStream, InputFile } from '../storage/types.js';
import { streamOfChunks } from './streams.js';

/** A smaller file is decompressed in about the time that a thread takes to start. */
const BYTES_WORTH_A_THREAD = 16 * 2 ** 20;
const THREAD_SCRIPT = 'gzip-thread.cjs';

let gzip: typeof import('./gzip.js') | undefined;

/** `readsAll`: the caller means to read to the end, and not only the head. */
export async function decompress(
  kind: 'gzip' | 'zstd',
  source: ByteStream,
  file: InputFile,
  readsAll: boolean,
): Promise<ByteStream> {
  if (kind === 'zstd') return streamOfChunks((await import('./zstd.js')).unzstd(source, file), source);
  // A Lambda function is limited by its network, and is deployed without the script.
  const usesThread =
    readsAll &&
    file.size >= BYTES_WORTH_A_THREAD &&
    process.getBuiltinModule('node:os').availableParallelism() > 1 &&
    existsSync(assetPath(THREAD_SCRIPT));
  if (usesThread) return gunzipInThread(source, file.name);
  gzip ??= await import('./gzip.js');
  return new gzip.GzipStream(source, file.name);
}

async function gunzipInThread(source: ByteStream, fileName: string): Promise<ByteStream> {
  const { createPipe, readPipe, writePipe } = await import('./thread-pipe.js');
  const [compressed, text] = [createPipe(), createPipe()];
  const thread = new (process.getBuiltinModule('node:worker_threads').Worker)(assetPath(THREAD_SCRIPT), {
    workerData: { compressed: compressed.reader, text: text.writer, fileName },
    transferList: [compressed.reader.port, text.writer.port],
    execArgv: [],
  });
  // Its ports close with it, which is how the reader learns of a crash.
  thread.on('error', () => {}).unref();
  void writePipe(source, compressed.writer);
  const stream = readPipe(text.reader);
  return {
    read: stream.read,
    close() {
      stream.close();
      compressed.writer.port.close();
      source.close();
      void thread.terminate();
    },
  };
}
