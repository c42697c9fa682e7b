// What travels between the driver and the worker function. Every version of both has `protocol` at the top level.
import type { Failure } from '../errors.js';
import { PROTOCOL_VERSION, type TaskRequest, type TaskResponse } from '../protocol/task.js';
import type { InputFile } from '../storage/types.js';

/** Lambda's limit on a synchronous request, and on its response. */
export const MAX_PAYLOAD_BYTES = 6 * 2 ** 20;
/** The largest delta that comes back in the response. Base64 adds a third, which leaves 700 KB for the rest. */
export const MAX_INLINE_BYTES = 4 * 2 ** 20;

/** Stands for a task whose request is too large to send, and lies in the work bucket. */
export interface StoredRequest {
  protocol: number;
  stored: string;
}

/** Asks only for the worker's protocol version, and whether it can read a file. */
export interface Probe {
  protocol: number;
  probe: { file?: InputFile };
}

export type WorkerEvent = TaskRequest | StoredRequest | Probe;

export interface WorkerReply {
  protocol: number;
  delta?: { base64: string; location?: string };
  failure?: Failure;
  guessed?: boolean;
  logStream?: string;
}

export function toReply(response: TaskResponse): WorkerReply {
  const { delta, ...rest } = response;
  if (!delta) return { protocol: PROTOCOL_VERSION, ...rest };
  const base64 = Buffer.from(delta.bytes.buffer, delta.bytes.byteOffset, delta.bytes.length).toString('base64');
  return { protocol: PROTOCOL_VERSION, ...rest, delta: { base64, location: delta.location } };
}

export function fromReply({ delta, failure, guessed }: Omit<WorkerReply, 'protocol'>): TaskResponse {
  const sealed = delta && { bytes: Buffer.from(delta.base64, 'base64'), location: delta.location };
  if (failure) return { failure, delta: sealed, guessed };
  return sealed ? { delta: sealed } : { failure: { kind: 'transient', message: 'the worker returned no delta' } };
}
