// The Lambda handler: one invocation is one attempt at one partition.
import { toReply, type WorkerEvent, type WorkerReply } from '../src/aws/lambda-wire.js';
import { FanfoldError, toFailure } from '../src/errors.js';
import { PROTOCOL_VERSION, type TaskRequest } from '../src/protocol/task.js';
import { createStorage, readFirstByte } from '../src/storage/storage.js';
import type { InputFile, Storage } from '../src/storage/types.js';
import { isLocal } from '../src/storage/uri.js';
import { runTask } from '../src/worker/run-task.js';

/** Time kept back to answer in, so that a task that gives up is reported with what it had done. */
const RESERVE_MILLISECONDS = 3000;
/** The least share of the time that the task gets, however short the time-out. */
const TASK_SHARE = 0.75;
/** For Node, the SDK and the read-ahead. */
const RUNTIME_MEGABYTES = 160;
/** Of the rest. A delta is copied out of the kernel while its table is still there. */
const KERNEL_SHARE = 0.6;
const MIN_KERNEL_MEGABYTES = 32;
/** One connection to S3 already fills Lambda's network, and takes the fewest requests. */
const CONNECTIONS_PER_OBJECT = 1;

/** The part of Lambda's context object that is used. */
interface Context {
  memoryLimitInMB: string;
  logStreamName: string;
  getRemainingTimeInMillis(): number;
}

export async function handler(event: WorkerEvent, context: Context): Promise<WorkerReply> {
  const remaining = context.getRemainingTimeInMillis();
  const allowed = Math.max(remaining - RESERVE_MILLISECONDS, remaining * TASK_SHARE);
  const stop = new AbortController();
  const timer = setTimeout(() => {
    stop.abort(
      new FanfoldError('timeout', `the worker gave up after ${Math.round(allowed / 1000)} s, near its time-out`),
    );
  }, allowed);
  const reply = await answer(event, stop.signal, Number(context.memoryLimitInMB)).catch((error: unknown) =>
    toReply({ failure: toFailure(error) }),
  );
  clearTimeout(timer);
  // No download may live on into the next invocation.
  stop.abort();
  if (reply.failure) console.error(JSON.stringify(reply.failure));
  return { ...reply, logStream: context.logStreamName };
}

async function answer(event: WorkerEvent, signal: AbortSignal, memoryMegabytes: number): Promise<WorkerReply> {
  if (event.protocol !== PROTOCOL_VERSION) {
    throw new FanfoldError('setup', `the request has protocol version ${event.protocol}; expected ${PROTOCOL_VERSION}`);
  }
  const getsPerSecond = 'getsPerSecond' in event ? event.getsPerSecond : undefined;
  const storage = createStorage(signal, { connections: CONNECTIONS_PER_OBJECT, getsPerSecond });
  if ('probe' in event) {
    if (event.probe.file) await readFirstByte(storage, requireRemote(event.probe.file));
    return { protocol: PROTOCOL_VERSION };
  }
  const request = 'stored' in event ? await fetchRequest(event.stored, storage) : event;
  requireWorkBucket(request.workFolder);
  for (const { file } of request.partition.slices) requireRemote(file);
  const kernelMegabytes = Math.max(MIN_KERNEL_MEGABYTES, (memoryMegabytes - RUNTIME_MEGABYTES) * KERNEL_SHARE);
  return toReply(await runTask(request, { storage, signal, memoryLimit: Math.floor(kernelMegabytes) * 2 ** 20 }));
}

async function fetchRequest(uri: string, storage: Storage): Promise<TaskRequest> {
  requireWorkBucket(uri);
  return JSON.parse(new TextDecoder().decode(await storage.get(uri))) as TaskRequest;
}

/** Code is loaded from the work folder, so it must be a place that only this stack's drivers write to. */
function requireWorkBucket(uri: string): void {
  const bucket = `s3://${process.env.FANFOLD_WORK_BUCKET}/`;
  if (uri.startsWith(bucket)) return;
  throw new FanfoldError('setup', `${uri} is outside the worker’s own bucket, ${bucket}`, {
    hint: 'If the stack was removed and deployed again since this job began, start a new job.',
  });
}

function requireRemote(file: InputFile): InputFile {
  if (!isLocal(file.uri)) return file;
  throw new FanfoldError('usage', `the worker reads only from S3 and URLs, not ${file.uri}`);
}
