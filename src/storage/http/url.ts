// https:// and http:// inputs: read by ranges where the server has them, and otherwise downloaded once.
import type { IncomingMessage } from 'node:http';
import { FanfoldError } from '../../errors.js';
import type { CancelSignal } from '../abort.js';
import { httpStatus } from '../aws-errors.js';
import { errorCode } from '../errors.js';
import { passesFilter } from '../listing/selection.js';
import { spool } from '../spool.js';
import type { ByteRange, ByteStream, InputFile, InputOptions } from '../types.js';
import { basicCredentials } from './agents.js';
import { download, objectSize, type RemoteObject } from './download.js';
import { ReadAheadStream, type ReadAheadOptions } from './read-ahead.js';
import { sendHttp } from './request.js';
import { failedWith, HttpError, withRetries } from './retries.js';

const MAX_REDIRECTS = 10;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const PARTIAL_CONTENT = 206;
/** A GET, not a HEAD: a presigned URL allows only the one, and only an answer proves that ranges work. */
const FIRST_BYTE = { range: 'bytes=0-0' };

export async function resolveUrl(uri: string, options: InputOptions): Promise<InputFile[]> {
  if (!URL.canParse(uri)) throw new FanfoldError('usage', `${uri} is not a URL`, { hint: 'Write https://host/path.' });
  const name = nameOf(uri);
  if (!passesFilter(name, options)) return [];
  let response: IncomingMessage | undefined;
  try {
    response = await get(uri, FIRST_BYTE, options.signal).catch(unlessEmpty);
    const file = response && pin(uri, response);
    if (file) return [file];
    if (response?.statusCode !== 200) {
      response?.destroy();
      response = await get(uri, {}, options.signal);
    }
    const whole = response;
    return [await spool(() => bodyOf(whole, uri), name, options.spoolFolder())];
  } catch (error) {
    if (options.allowEmpty && failedWith(error, 404, 410)) return [];
    throw error;
  } finally {
    response?.destroy();
  }
}

/** Undefined unless it can be read by ranges. */
export async function statUrl(uri: string, signal?: CancelSignal): Promise<InputFile | undefined> {
  try {
    return pin(uri, (await get(uri, FIRST_BYTE, signal)).destroy());
  } catch (error) {
    if (failedWith(error, 404, 410, 416)) return undefined;
    throw error;
  }
}

export function openUrl(
  { uri, name, size, version }: InputFile,
  range: ByteRange,
  options: ReadAheadOptions,
): ByteStream {
  const object: RemoteObject = {
    name,
    version,
    get: (headers, signal) => get(uri, headers, signal),
    // After a redirect, or behind a cache, not every server can match its own ETag. Each response is checked instead.
    precondition: () => ({}),
    versionOf,
    toError: (cause) => urlError(cause, uri),
  };
  return new ReadAheadStream(size, range, (part, sink, signal) => download(object, part, sink, signal), options);
}

/** Without the password or query, which may be secret: a name goes into messages and results. */
function nameOf(uri: string): string {
  const { origin, pathname } = new URL(uri);
  return origin + pathname;
}

/** Ranges can be joined only if the server says which version each is of. */
function pin(uri: string, response: IncomingMessage): InputFile | undefined {
  const [size, version] = [objectSize(response), versionOf(response)];
  const { etag, 'last-modified': modified } = response.headers;
  if (response.statusCode !== PARTIAL_CONTENT || size === undefined || !(etag ?? modified)) return undefined;
  return { uri, name: nameOf(uri), size, version };
}

function versionOf(response: IncomingMessage): string {
  return `${objectSize(response)} ${response.headers.etag ?? response.headers['last-modified']}`;
}

/** An empty file has no first byte. */
function unlessEmpty(error: unknown): undefined {
  if (!failedWith(error, 416)) throw error;
}

async function* bodyOf(response: IncomingMessage, uri: string): AsyncGenerator<Uint8Array> {
  try {
    yield* response;
  } catch (error) {
    throw urlError(error, uri);
  }
}

async function get(uri: string, headers: Record<string, string>, signal?: CancelSignal): Promise<IncomingMessage> {
  try {
    return await withRetries(() => followRedirects(new URL(uri), headers, signal), signal);
  } catch (error) {
    signal?.throwIfAborted();
    throw urlError(error, uri);
  }
}

async function followRedirects(
  first: URL,
  headers: Record<string, string>,
  signal: CancelSignal | undefined,
): Promise<IncomingMessage> {
  const authorization = basicCredentials(first);
  for (let url = first, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await sendHttp({
      origin: url.origin,
      path: url.pathname + url.search,
      method: 'GET',
      headers: {
        ...headers,
        ...(url.origin === first.origin && authorization && { authorization }),
        // Ranges and sizes are those of the stored bytes.
        'accept-encoding': 'identity',
        'user-agent': 'fanfold',
      },
      signal,
    });
    const { statusCode = 0, statusMessage = '', headers: answered } = response;
    if (statusCode < 300) return response;
    response.destroy();
    if (!REDIRECT_STATUSES.includes(statusCode) || !answered.location)
      throw new HttpError(response, 'HttpError', statusMessage);
    const next = URL.canParse(answered.location, url.href) ? new URL(answered.location, url) : undefined;
    if (!next || ![url.protocol, 'https:'].includes(next.protocol))
      throw new FanfoldError('input', `cannot read ${nameOf(first.href)}: it redirects to a URL that is not https`);
    url = next;
  }
  throw new FanfoldError('input', `cannot read ${nameOf(first.href)}: it redirects more than ${MAX_REDIRECTS} times`);
}

function urlError(cause: unknown, uri: string): FanfoldError {
  if (cause instanceof FanfoldError) return cause;
  const status = httpStatus(cause);
  const { message } = cause as Error;
  const failed = `cannot read ${nameOf(uri)}`;
  if (status === undefined) {
    return new FanfoldError('transient', `${failed}: the connection failed (${message || errorCode(cause)})`, {
      hint: 'Check the network and HTTPS_PROXY. NODE_EXTRA_CA_CERTS names a private certificate authority.',
      cause,
    });
  }
  const [kind, hint] =
    status === 429
      ? (['throttled', 'Lower --concurrency.'] as const)
      : status >= 500
        ? (['transient', 'Try again.'] as const)
        : (['input', 'Check the URL, and that it needs no sign-in. A URL names one file: it takes no glob.'] as const);
  return new FanfoldError(kind, `${failed}: the server answered ${status} ${message}`, { hint, cause });
}
