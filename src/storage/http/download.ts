// Downloads a byte range of one version of an object, from S3 or a URL.
import type { IncomingMessage } from 'node:http';
import { FanfoldError } from '../../errors.js';
import type { CancelSignal } from '../abort.js';
import { changed } from '../errors.js';
import type { ByteRange } from '../types.js';
import { failedWith } from './retries.js';

/** Bodies in a row that may break without having given a byte. */
const MAX_EMPTY_BODIES = 4;

export interface RemoteObject {
  name: string;
  /** An object of Fanfold's own has none, and is pinned by its first response. */
  version?: string;
  /** Sends a GET, with retries. Throws a `FanfoldError` whose cause has the status, unless that is a success. */
  get(headers: Record<string, string>, signal: CancelSignal | undefined): Promise<IncomingMessage>;
  /** The request headers that ask for this version only. */
  precondition(version: string): Record<string, string>;
  versionOf(response: IncomingMessage): string | undefined;
  /** For a body that broke. */
  toError(cause: unknown): FanfoldError;
}

/** Takes the next bytes. The download waits for a promise that it returns. */
export type ChunkSink = (chunk: Uint8Array) => Promise<void> | undefined;

/**
 * Gives `sink` the bytes from `start` up to `end` or the object's end. A body that breaks or stalls is taken up where
 * it stopped, and every request names the version, so that the pieces cannot come from different objects.
 */
export async function download(
  object: RemoteObject,
  range: ByteRange,
  sink: ChunkSink,
  signal?: CancelSignal,
): Promise<void> {
  let { version } = object;
  const left = { ...range };
  for (let emptyBodies = 0; left.start < left.end;) {
    const from = left.start;
    const response = await requestRange(object, version, left, signal);
    try {
      checkResponse(response, object, version, from);
      version ??= object.versionOf(response);
      // A pinned object that ends early is an error, which the next request will name.
      if (object.version === undefined) left.end = Math.min(left.end, objectSize(response) ?? left.end);
      await receive(response, left, sink);
      if (left.end === Infinity) return;
      if (left.start < left.end) throw new Error('the body ended early');
    } catch (error) {
      response.destroy();
      signal?.throwIfAborted();
      emptyBodies = left.start > from ? 0 : emptyBodies + 1;
      if (error instanceof FanfoldError || emptyBodies === MAX_EMPTY_BODIES) throw object.toError(error);
    }
  }
}

/** Moves `left.start` on. By events: an async iterator costs more than the rest of a small object's download. */
function receive(response: IncomingMessage, left: ByteRange, sink: ChunkSink): Promise<void> {
  return new Promise((resolve, reject) => {
    response.on('data', (chunk: Buffer) => {
      const wanted = chunk.subarray(0, left.end - left.start);
      left.start += wanted.length;
      const room = sink(wanted);
      if (wanted.length < chunk.length) {
        resolve();
        response.destroy();
      } else if (room) {
        response.pause();
        void room.then(() => response.resume());
      }
    });
    response.on('end', resolve).on('error', reject);
    if (response.destroyed) reject(response.errored ?? new Error('the body ended early'));
  });
}

async function requestRange(
  object: RemoteObject,
  version: string | undefined,
  { start, end }: ByteRange,
  signal: CancelSignal | undefined,
): Promise<IncomingMessage> {
  const headers = version ? object.precondition(version) : {};
  // An empty object has no range at all, so a whole one is asked for without.
  if (start > 0 || end < Infinity) headers.range = `bytes=${start}-${end < Infinity ? end - 1 : ''}`;
  try {
    return await object.get(headers, signal);
  } catch (error) {
    if (version === undefined) throw error;
    if (failedWith(error, 412, 416)) throw changed(object.name, 'was replaced');
    throw failedWith(error, 404, 410) ? changed(object.name, 'was removed') : error;
  }
}

/** Not every server honours `If-Match` and `Range`. */
function checkResponse(
  response: IncomingMessage,
  object: RemoteObject,
  version: string | undefined,
  start: number,
): void {
  const found = object.versionOf(response);
  if (version && found && found !== version && found.replaceAll('"', '') !== version.replaceAll('"', ''))
    throw changed(object.name, 'was replaced');
  const actual = Number(/\d+/.exec(response.headers['content-range'] ?? '0')?.[0]);
  if (actual !== start) {
    throw new FanfoldError('setup', `the server sent ${object.name} from byte ${actual} when asked for byte ${start}`, {
      hint: 'It must support ranged reads. For S3, check AWS_ENDPOINT_URL.',
    });
  }
}

/** Of the whole object, if the response tells. */
export function objectSize({ headers }: IncomingMessage): number | undefined {
  const size = Number(headers['content-range']?.split('/')[1] ?? headers['content-length']);
  return Number.isSafeInteger(size) ? size : undefined;
}
