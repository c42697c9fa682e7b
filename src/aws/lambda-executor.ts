import type { InvokeCommandOutput } from '@aws-sdk/client-lambda';
import { toFailure, type Failure } from '../errors.js';
import type { AttemptControl, AttemptOutcome, Executor } from '../protocol/executor.js';
import { PROTOCOL_VERSION, type TaskRequest } from '../protocol/task.js';
import { httpStatus } from '../storage/aws-errors.js';
import { connectionSettings } from '../storage/aws-http.js';
import { InvokeCommand, LambdaClient } from '../storage/aws-sdk.js';
import { errorCode } from '../storage/errors.js';
import { stallSeconds } from '../storage/http/request.js';
import { createStorage } from '../storage/storage.js';
import type { InputFile } from '../storage/types.js';
import { toGigabyteSeconds } from './cost.js';
import { capacityHint, functionFailure, invokeFailure, versionFailure } from './lambda-failures.js';
import {
  fromReply,
  MAX_INLINE_BYTES,
  MAX_PAYLOAD_BYTES,
  type Probe,
  type StoredRequest,
  type WorkerReply,
} from './lambda-wire.js';
import type { Stack } from './stack.js';

/** Stall limits allowed beyond the function's time-out, for a cold start. An invocation silent for longer is lost. */
const GRACE_STALLS = 3;
const NEVER_CONNECTED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'ENETUNREACH', 'EHOSTUNREACH'];
const CANCELLED: Failure = { kind: 'interrupted', message: 'the attempt was cancelled' };

/** A failure of the invocation itself stands in `reply.failure`, as the task's own would. */
interface Invocation {
  reply: Omit<WorkerReply, 'protocol'>;
  gigabyteSeconds?: number;
}

/** One synchronous invocation of the deployed worker for each attempt. */
export class LambdaExecutor implements Executor {
  readonly #stack: Stack;
  readonly #client: LambdaClient;

  constructor(stack: Stack) {
    this.#stack = stack;
    this.#client = new LambdaClient({
      region: stack.region,
      // The SDK would invoke again after a reset or a 429, out of sight of the scheduler and the bill.
      maxAttempts: 1,
      ...connectionSettings(stack.timeoutSeconds + GRACE_STALLS * stallSeconds()),
    });
  }

  async run(request: TaskRequest, { signal }: AttemptControl): Promise<AttemptOutcome> {
    try {
      const { reply, gigabyteSeconds } = await this.#invoke(await payloadOf(request, signal), signal);
      return { ...fromReply(reply), gigabyteSeconds };
    } catch (error) {
      return { failure: signal.aborted ? CANCELLED : toFailure(error) };
    }
  }

  /** Why the worker cannot be used, or cannot read `file`; undefined if it can. */
  async probe(file?: InputFile): Promise<Failure | undefined> {
    const probe: Probe = { protocol: PROTOCOL_VERSION, probe: { file } };
    return (await this.#invoke(Buffer.from(JSON.stringify(probe)))).reply.failure;
  }

  async close(): Promise<void> {
    this.#client.destroy();
  }

  async #invoke(payload: Uint8Array, signal?: AbortSignal): Promise<Invocation> {
    signal?.throwIfAborted();
    const stack = this.#stack;
    const startedAt = performance.now();
    const elapsedSeconds = (): number => Math.min(stack.timeoutSeconds, (performance.now() - startedAt) / 1000);
    let response: InvokeCommandOutput;
    try {
      const command = new InvokeCommand({ FunctionName: stack.workerFunction, Payload: payload, LogType: 'Tail' });
      response = await this.#client.send(command, { abortSignal: signal });
    } catch (error) {
      const failure = signal?.aborted ? CANCELLED : invokeFailure(error, stack);
      if (!mayHaveRun(error, failure)) return { reply: { failure } };
      return { reply: { failure }, gigabyteSeconds: toGigabyteSeconds(elapsedSeconds(), stack.memoryMegabytes) };
    }
    const log = Buffer.from(response.LogResult ?? '', 'base64').toString();
    // Lambda's own report is the log's last line, after anything that the job printed.
    const billed = [...log.matchAll(/^REPORT .*Billed Duration: (\d+) ms.*Memory Size: (\d+) MB/gm)].at(-1);
    const gigabyteSeconds = billed
      ? toGigabyteSeconds(Number(billed[1]) / 1000, Number(billed[2]))
      : toGigabyteSeconds(elapsedSeconds(), stack.memoryMegabytes);

    const reply = readReply(response, log, stack);
    if (reply.failure) {
      const stream = reply.logStream ? `, stream ${reply.logStream}` : '';
      reply.failure.log = `CloudWatch log group ${stack.logGroup}${stream}, request ${response.$metadata.requestId}`;
      reply.failure.hint = capacityHint(reply.failure, stack) ?? reply.failure.hint;
    }
    return { reply, gigabyteSeconds };
  }
}

async function payloadOf(request: TaskRequest, signal: AbortSignal): Promise<Uint8Array> {
  const inlineLimit = Math.min(request.inlineLimit, MAX_INLINE_BYTES);
  const payload = Buffer.from(JSON.stringify({ ...request, inlineLimit }));
  if (payload.length < MAX_PAYLOAD_BYTES) return payload;
  const stored = `${request.workFolder}/requests/${request.work.kind}-${request.partition.id}-${request.attempt}.json`;
  await createStorage(signal).put(stored, [payload]);
  return Buffer.from(JSON.stringify({ protocol: request.protocol, stored } satisfies StoredRequest));
}

function readReply({ Payload, FunctionError }: InvokeCommandOutput, log: string, stack: Stack): Invocation['reply'] {
  const body = parseJson(Payload?.transformToString() ?? '') as WorkerReply | null | undefined;
  if (FunctionError) return { failure: functionFailure(body, log, stack) };
  if (body === undefined) return { failure: { kind: 'transient', message: 'the worker’s answer is not JSON' } };
  if (body?.protocol !== PROTOCOL_VERSION) return { failure: versionFailure(body?.protocol, stack) };
  return body;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A refusal is not billed. A connection that was lost or dropped on the way may have been. */
function mayHaveRun(error: unknown, { kind }: Failure): boolean {
  const refused = (httpStatus(error) ?? 0) >= 300 || NEVER_CONNECTED.includes(errorCode(error) ?? '');
  return !refused && kind !== 'setup';
}
