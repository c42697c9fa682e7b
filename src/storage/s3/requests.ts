// Sends requests to S3, counts them and explains their failures. Reads are signed and sent here, because the SDK
// spends several times as long on each as the rest of a small object's download does. Writes go through the SDK.
import type { IncomingMessage } from 'node:http';
import type { S3Client } from '@aws-sdk/client-s3';
import { onAbort, type CancelSignal } from '../abort.js';
import { httpStatus, type SdkError } from '../aws-errors.js';
import type { SendOptions } from '../aws-http.js';
import { routeTo, type Route } from '../http/agents.js';
import { encodeComponent, encodeQuery, readBody, sendHttp, type QueryParameters } from '../http/request.js';
import { HttpError, withRetries } from '../http/retries.js';
import type { RequestCounts, S3Details } from '../types.js';
import { parseS3 } from '../uri.js';
import { inBucket, type BucketEndpoint } from './client.js';
import { s3Error } from './errors.js';
import { XmlDocument } from './xml.js';

/** S3 refuses a signature from a clock that is 15 minutes off. */
const SKEW_MILLISECONDS = 5 * 60_000;

/** How far S3's clock is ahead of this machine's, once that has mattered. */
let clockOffset = 0;

/** Where requests are counted, what cancels them, and how the bucket is asked. */
export interface RequestContext {
  requests: RequestCounts;
  signal?: CancelSignal;
  access?: S3Details;
  /** By bucket, where it last answered. Kept for one task, it spares each request a look at the environment. */
  known?: Map<string, KnownBucket>;
}

interface KnownBucket {
  endpoint: BucketEndpoint;
  route: Route;
}

export interface ReadRequest {
  /** The object, or for a listing the prefix. */
  uri: string;
  method: 'GET' | 'HEAD';
  headers?: Record<string, string>;
  /** Makes it a listing of the bucket. */
  query?: QueryParameters;
}

/** Sends a read, with retries that also cover `receive`. The error's `cause` has the status. */
export async function sendRead<T>(
  context: RequestContext,
  request: ReadRequest,
  receive: (response: IncomingMessage, endpoint: BucketEndpoint) => T | Promise<T>,
): Promise<T> {
  const { requests, signal, access = {}, known } = context;
  const { uri, method, query } = request;
  const { bucket, key } = parseS3(uri);
  const resource = query ? encodeQuery(query) : encodeComponent(key).replaceAll('%2F', '/');
  const attempt = async ({ endpoint, route }: KnownBucket): Promise<T> => {
    const path = `${endpoint.basePath}/${resource}`;
    const headers: Record<string, string> = { ...request.headers, host: endpoint.host, 'user-agent': 'fanfold' };
    if (access.requesterPays) headers['x-amz-request-payer'] = 'requester';
    if (!access.noSignRequest) {
      const signer = await endpoint.signer().catch((error) => Promise.reject(s3Error(error, 'read', uri)));
      signer.sign({ method, path, headers }, Date.now() + clockOffset);
    }
    requests[query ? 'puts' : 'gets']++;
    const response = await sendHttp({ origin: endpoint.origin, route, path, method, headers, signal });
    if ((response.statusCode ?? 0) < 300) return receive(response, endpoint);
    const error = await toHttpError(response);
    if (httpStatus(error) === 403 && correctClock(response)) return attempt({ endpoint, route });
    throw error;
  };
  try {
    const last = known?.get(bucket);
    if (last) return await withRetries(() => attempt(last), signal);
    const sendTo = async (endpoint: BucketEndpoint): Promise<T> => {
      const found = { endpoint, route: await routeTo(endpoint.origin) };
      const result = await withRetries(() => attempt(found), signal);
      known?.set(bucket, found);
      return result;
    };
    return await inBucket(bucket, sendTo, access.region);
  } catch (error) {
    signal?.throwIfAborted();
    throw s3Error(error, query ? 'list' : 'read', uri, access);
  }
}

/** Whether the refusal came from a clock that differs from ours. The next signature then goes by that clock. */
function correctClock({ headers }: IncomingMessage): boolean {
  const offset = Date.parse(headers.date ?? '') - Date.now();
  if (!(Math.abs(offset - clockOffset) > SKEW_MILLISECONDS)) return false;
  clockOffset = offset;
  return true;
}

async function toHttpError(response: IncomingMessage): Promise<HttpError> {
  const body = new XmlDocument(await readBody(response));
  return new HttpError(response, body.text('Code') ?? 'Unknown', body.text('Message') ?? 'Unknown');
}

/** Sends a write or a removal, with the SDK's retries. The SDK's error is the `cause`. */
export async function sendWrite<T extends Pick<SdkError, '$metadata'>>(
  { requests, signal }: RequestContext,
  action: 'write' | 'remove',
  uri: string,
  request: (client: S3Client, place: { Bucket: string; Key: string }, options: SendOptions) => Promise<T>,
): Promise<T> {
  const { bucket, key } = parseS3(uri);
  const count = ({ $metadata }: Pick<SdkError, '$metadata'>): void => {
    // Deleting is free.
    if (action === 'write') requests.puts += $metadata?.attempts ?? 1;
  };
  // The SDK adds listeners of its own, and Node warns when one signal has many.
  const cancel = new AbortController();
  const stopListening = onAbort(signal, () => cancel.abort());
  const options = { abortSignal: cancel.signal };
  try {
    const response = await inBucket(bucket, ({ client }) => request(client, { Bucket: bucket, Key: key }, options));
    count(response);
    return response;
  } catch (error) {
    count(error as SdkError);
    signal?.throwIfAborted();
    throw s3Error(error, action, uri);
  } finally {
    stopListening();
  }
}
