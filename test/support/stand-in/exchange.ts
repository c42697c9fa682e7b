import type { IncomingHttpHeaders } from 'node:http';
import type { TaskRequest } from '../../../src/protocol/task.js';

export const WORK_BUCKET = 'fanfold-work';
export const WORKER_FUNCTION = 'fanfold-dev-worker';
export const WORKER_ROLE = 'arn:aws:iam::000000000000:role/fanfold-dev-WorkerRole';
export const WORKER_ACCESS_KEY = 'worker';

/** A request as tests see it. */
export interface SeenRequest {
  /** As AWS names it: `GetObject`, `ListObjectsV2`, `Invoke`, `DescribeStacks`. */
  operation: string;
  /** For S3; a listing's is its prefix. */
  uri: string;
  caller: 'driver' | 'worker' | 'anonymous';
  /** The path and query, as they were sent. */
  target: string;
  headers: IncomingHttpHeaders;
  /** For the invocation of a task that was sent whole. */
  task?: TaskRequest;
}

export type Fault =
  /** Any request. `reset` drops the connection before the work, `reset-after-work` after it; `silence` never answers. */
  | 'reset'
  | 'reset-after-work'
  | 'silence'
  | 'denied'
  | 'server-error'
  /** Any answer: half the body is sent, and then nothing more, or the connection is dropped. */
  | 'stall'
  | 'break'
  /** S3. */
  | 'slow-down'
  /** Lambda. */
  | 'throttle'
  | 'timeout'
  | 'out-of-memory'
  | 'crash'
  /** Sent instead of the real answer. */
  | Answer;

export interface Answer {
  status?: number;
  headers?: Record<string, string | number>;
  body?: string | Uint8Array;
}

/** A request that has been recognised, and what the service does with it. */
export interface Exchange extends Pick<SeenRequest, 'operation' | 'uri' | 'task'> {
  /** Called at once. A refusal, or a function to call when the request is over. */
  admit?(): Answer | (() => void);
  answer(fault: Fault | undefined): Answer | Promise<Answer>;
}

export interface Incoming {
  method: string;
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: Buffer;
  caller: SeenRequest['caller'];
  /** The region that it was signed for. */
  region: string;
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&apos;' };

/** Elements by name; a list repeats its element. */
export function xml(content: unknown): string {
  if (typeof content !== 'object' || content === null) return String(content).replace(/[&<>"']/g, (c) => ENTITIES[c]!);
  return Object.entries(content)
    .flatMap(([name, value]) => [value ?? []].flat().map((item) => `<${name}>${xml(item)}</${name}>`))
    .join('');
}

export function xmlTexts(document: Buffer, name: string): string[] {
  const character = (entity: string) => Object.keys(ENTITIES).find((c) => ENTITIES[c] === entity) ?? entity;
  const found = String(document).matchAll(new RegExp(`<${name}>(.*?)</${name}>`, 'gs'));
  return [...found].map(([, text]) => text!.replace(/&\w+;/g, character));
}
