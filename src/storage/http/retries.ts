import { FanfoldError } from '../../errors.js';
import { sleep, type CancelSignal } from '../abort.js';
import { httpStatus } from '../aws-errors.js';

/** For each request. Past these, the scheduler decides. */
export const MAX_ATTEMPTS = 5;
const FIRST_BACKOFF_MILLISECONDS = { throttled: 500, other: 100 };
const THROTTLED_STATUSES = [429, 503];
const RETRIED_STATUSES = [408, 500, 502, 504, ...THROTTLED_STATUSES];

/** A response that is not a success, in the shape of the AWS SDK's errors, so that one function explains both. */
export class HttpError extends Error {
  readonly $metadata: { httpStatusCode: number };
  readonly $response: { headers: Record<string, unknown> };

  constructor(response: { statusCode?: number; headers: Record<string, unknown> }, name: string, message: string) {
    super(message);
    this.name = name;
    this.$metadata = { httpStatusCode: response.statusCode ?? 0 };
    this.$response = { headers: response.headers };
  }
}

/** Tries again, with exponential backoff and full jitter, after a failed connection, a 5xx or throttling. */
export async function withRetries<T>(attempt: () => Promise<T>, signal?: CancelSignal): Promise<T> {
  for (let failures = 0; ;) {
    try {
      return await attempt();
    } catch (error) {
      signal?.throwIfAborted();
      // The server has closed a connection that lay idle. Each such failure takes one from the pool.
      if ((error as { reusedSocket?: boolean }).reusedSocket) continue;
      const status = httpStatus(error);
      const retried = status === undefined ? !(error instanceof FanfoldError) : RETRIED_STATUSES.includes(status);
      if (!retried || ++failures === MAX_ATTEMPTS) throw error;
      const first = FIRST_BACKOFF_MILLISECONDS[THROTTLED_STATUSES.includes(status ?? 0) ? 'throttled' : 'other'];
      await sleep(Math.random() * first * 2 ** (failures - 1), signal);
    }
  }
}

/** Whether a request failed with one of these HTTP statuses. */
export function failedWith(error: unknown, ...statuses: number[]): boolean {
  return statuses.includes(httpStatus((error as Error).cause) ?? 0);
}
