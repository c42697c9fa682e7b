// `--out FILE`: which format a file's name asks for, and how a result gets there whole or not at all.
import { accessSync, closeSync, constants, existsSync, openSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { writeAllSync } from '../blocking.js';
import { FanfoldError } from '../errors.js';
import { formatTable, type JsonMembers, type OutputFormat } from '../format/output.js';
import type { TableStyle } from '../format/text-table.js';
import type { RowStream } from '../protocol/result-set.js';
import { fileError } from '../storage/errors.js';
import { createStorage } from '../storage/storage.js';
import { isS3 } from '../storage/uri.js';
import { inChunks } from './streams.js';

/** Turns rows into a file's bytes, chunk by chunk. */
export type Encoder = (result: RowStream, members: JsonMembers) => Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** The formats that a file's extension selects. A new kind of file is one more line here. */
const ENCODERS = new Map<string, Encoder>([
  ['.csv', textEncoder('csv')],
  ['.json', textEncoder('json')],
  ['.jsonl', textEncoder('jsonl')],
  ['.ndjson', textEncoder('jsonl')],
  ['.parquet', parquetEncoder],
]);
/** Names that promise a format which is not written. */
const UNSUPPORTED_EXTENSIONS = ['.tsv', '.gz', '.zst', '.zip', '.xls', '.xlsx'];

export function encoderOfName(path: string): Encoder | undefined {
  return ENCODERS.get(extname(path).toLowerCase());
}

export function textEncoder(format: OutputFormat, style?: TableStyle): Encoder {
  return function* (result, members) {
    for (const chunk of inChunks(formatTable(result, format, members, style))) yield Buffer.from(chunk);
  };
}

async function* parquetEncoder(result: RowStream): AsyncGenerator<Uint8Array> {
  yield* (await import('../format/parquet.js')).parquetFile(result);
}

export function refuseUnsupportedName(path: string): void {
  const extension = extname(path).toLowerCase();
  if (ENCODERS.has(extension) || !UNSUPPORTED_EXTENSIONS.includes(extension)) return;
  throw new FanfoldError('usage', `--out cannot write ${extension} files`, {
    hint: `Name a file that ends in ${[...ENCODERS.keys()].join(', ')}, or choose its format with --output.`,
  });
}

/** Fails before the job runs if the file cannot be written. Gives its real path, as a listing of inputs would. */
export function checkDestination(out: string): string {
  if (isS3(out)) return out;
  const path = resolve(out);
  const refusal = (problem: string, hint: string): FanfoldError =>
    new FanfoldError('usage', `--out ${out} ${problem}`, { hint });
  if (!existsSync(dirname(path))) throw refusal('is not in a folder on this machine', 'Create the folder first.');
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory() || out.endsWith('/')) throw refusal('is a folder', 'Name a file.');
    if (isDevice(path)) return path;
    const real = stats ? realpathSync.native(path) : join(realpathSync.native(dirname(path)), basename(path));
    for (const each of stats ? [real, dirname(real)] : [dirname(real)]) accessSync(each, constants.W_OK);
    return real;
  } catch (error) {
    throw error instanceof FanfoldError ? error : fileError(error, 'write', out);
  }
}

/** A file or object is replaced in one step. A device or a named pipe is written to. */
export async function writeFile(path: string, chunks: ReturnType<Encoder>, signal?: AbortSignal): Promise<void> {
  async function* untilInterrupted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      // A signal is delivered only between turns of the event loop.
      if (signal) await new Promise(setImmediate);
      signal?.throwIfAborted();
      yield chunk;
    }
  }
  if (isS3(path) || !isDevice(path)) return createStorage(signal).write(path, untilInterrupted());
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'a');
    for await (const chunk of untilInterrupted()) writeAllSync(descriptor, chunk);
  } catch (error) {
    throw error instanceof FanfoldError ? error : fileError(error, 'write', path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** `/dev/stdout` may lead to a regular file, which the shell has open and a rename would take away from it. */
function isDevice(path: string): boolean {
  return /^\/dev\/(std|fd\/)/.test(path) || statSync(path, { throwIfNoEntry: false })?.isFile() === false;
}
