// One HTTP exchange, for S3, the AWS SDK and URLs alike.
import { request as httpRequest, type ClientRequest, type IncomingMessage } from 'node:http';
import { onAbort, type CancelSignal } from '../abort.js';
import { routeTo, type Route } from './agents.js';

const DEFAULT_STALL_SECONDS = 10;
/** Silence is counted in checks, so the time for which a scan blocks the event loop counts as one check at most. */
const CHECKS_PER_STALL = 4;
/** A body is written in pieces, since Node reports a write only when the whole of it has gone. */
const WRITE_BYTES = 64 * 1024;
/**
 * What has been written may wait unseen in the operating system's send buffer, which grows to a few megabytes. Until
 * the response begins, each `DRAINED_PER_STALL` bytes of that are allowed a further stall limit.
 */
const SEND_BUFFER_BYTES = 6 * 2 ** 20;
const DRAINED_PER_STALL = 512 * 1024;

export interface HttpRequest {
  /** As in `https://example.com:8443`. */
  origin: string;
  /** The origin's, from a caller that sends many requests. Finding it means reading the proxy variables. */
  route?: Route;
  /** With its query, escaped. It is sent as it is: in an S3 key, `..` and `//` are ordinary text. */
  path: string;
  method: string;
  headers: Record<string, string>;
  body?: Uint8Array | string;
  signal?: CancelSignal;
  /** Instead of the stall limit. */
  silenceSeconds?: number;
  /** Called with the bytes of the body written so far. */
  onSent?: (bytes: number) => void;
}

export type QueryParameters = Record<string, string | string[] | null | undefined>;

/** How long a request or a body may be silent before it is given up and sent again. */
export function stallSeconds(): number {
  const seconds = Number(process.env.FANFOLD_STALL_SECONDS);
  return seconds > 0 ? seconds : DEFAULT_STALL_SECONDS;
}

/** Resolves with the headers. The caller must read the body to its end or destroy it. */
export async function sendHttp(request: HttpRequest): Promise<IncomingMessage> {
  const { path, method, headers, signal, onSent } = request;
  const { connection, forwarding } = request.route ?? (await routeTo(request.origin));
  const body = typeof request.body === 'string' ? Buffer.from(request.body) : request.body;
  return new Promise((resolve, reject) => {
    const outgoing = httpRequest({
      ...connection,
      method,
      path: forwarding ? forwarding.origin + path : path,
      headers: forwarding ? { ...forwarding.headers, ...headers } : headers,
    });
    const exchange: Exchange = { outgoing, sent: 0 };
    const cancel = (name: string, message: string): void => {
      const error = Object.assign(new Error(message), { name });
      (exchange.response ?? outgoing).destroy(error);
      reject(error);
    };
    outgoing.on('response', (response) => resolve((exchange.response = response)));
    outgoing.on('error', (error) => reject(Object.assign(error, { reusedSocket: outgoing.reusedSocket })));
    const stopWatching = watchForStall(exchange, request.silenceSeconds, (seconds) =>
      cancel('TimeoutError', `no response for ${seconds} s`),
    );
    const stopListening = onAbort(signal, () => cancel('AbortError', 'the request was cancelled'));
    outgoing.on('close', () => {
      stopWatching();
      stopListening();
    });
    writeBody(exchange, body, onSent);
  });
}

interface Exchange {
  outgoing: ClientRequest;
  /** Bytes of the body. */
  sent: number;
  response?: IncomingMessage;
}

function writeBody(exchange: Exchange, body: Uint8Array | undefined, onSent: HttpRequest['onSent']): void {
  const { outgoing, sent } = exchange;
  if (!body || sent === body.length) return void outgoing.end();
  const piece = body.subarray(sent, sent + WRITE_BYTES);
  outgoing.write(piece, (error) => {
    if (error || outgoing.destroyed) return;
    exchange.sent += piece.length;
    onSent?.(exchange.sent);
    writeBody(exchange, body, onSent);
  });
}

/** Returns a function that ends the watch. */
function watchForStall(
  exchange: Exchange,
  silenceSeconds: number | undefined,
  onStall: (seconds: number) => void,
): () => void {
  const stall = stallSeconds();
  const checkSeconds = stall / CHECKS_PER_STALL;
  let [bytesMoved, quietChecks] = [-1, 0];
  const timer = setInterval(() => {
    const { outgoing, sent, response } = exchange;
    const moved = sent + (outgoing.socket?.bytesRead ?? 0);
    // A body that waits for its reader is not stalled.
    quietChecks = moved !== bytesMoved || response?.readableLength ? 0 : quietChecks + 1;
    bytesMoved = moved;
    const connected = outgoing.socket !== null && !outgoing.socket.connecting;
    const draining = response ? 0 : (stall * Math.min(sent, SEND_BUFFER_BYTES)) / DRAINED_PER_STALL;
    const limit = connected ? (silenceSeconds ?? stall) + draining : stall;
    if (quietChecks * checkSeconds < limit) return;
    clearInterval(timer);
    onStall(Math.ceil(limit));
  }, checkSeconds * 1000).unref();
  return () => clearInterval(timer);
}

export function readBody(response: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    response.on('data', (chunk: Buffer) => chunks.push(chunk));
    response.on('end', () => resolve(Buffer.concat(chunks)));
    response.on('error', reject);
    if (response.destroyed) reject(response.errored ?? new Error('the body ended early'));
  });
}

/** As RFC 3986 and AWS's signatures have it. */
export function encodeComponent(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** In order of name, with its question mark, or empty. A null is a name without a value, and an undefined is left out. */
export function encodeQuery(query: QueryParameters): string {
  const pairs = Object.keys(query)
    .sort()
    .flatMap((name) => {
      const values = query[name];
      if (values === null) return [encodeComponent(name)];
      return [values ?? []].flat().map((value) => `${encodeComponent(name)}=${encodeComponent(value)}`);
    });
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}
