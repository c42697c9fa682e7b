// The entry point of a worker thread.
import { Writable } from 'node:stream';
import { parentPort, type MessagePort } from 'node:worker_threads';
import { writeAllSync } from '../blocking.js';
import type { ThreadMessage } from '../executors/thread-pool.js';
import type { TaskRequest } from '../protocol/task.js';
import { createStorage } from '../storage/storage.js';
import { runTask } from './run-task.js';

const PROGRESS_MILLISECONDS = 100;
const STANDARD_ERROR = 2;

async function serve(port: MessagePort, request: TaskRequest): Promise<void> {
  const post = (message: ThreadMessage, transfer?: ArrayBuffer[]): void => port.postMessage(message, transfer);
  let reportedAt = Date.now();
  const onProgress = (bytes: number): void => {
    if (Date.now() - reportedAt < PROGRESS_MILLISECONDS) return;
    reportedAt = Date.now();
    post(bytes);
  };
  // A task that awaits something that can never happen then ends the thread, instead of hanging the job.
  if (request.work.kind === 'module') port.unref();
  const response = await runTask(request, { storage: createStorage(), onProgress });
  port.ref();
  const bytes = response.delta?.bytes;
  // A small buffer is a view of Node's shared pool, which cannot be given away.
  post(response, bytes && bytes.length === bytes.buffer.byteLength ? [bytes.buffer as ArrayBuffer] : []);
}

/** At once, so that nothing is lost when the thread is stopped. */
function writeToStandardError(chunk: Buffer, _encoding: string, done: () => void): void {
  try {
    writeAllSync(STANDARD_ERROR, chunk);
  } catch {
    // A lost message must not fail the task.
  }
  done();
}

// Standard output is the result's alone, so whatever a task prints goes to standard error.
const output = new Writable({ write: writeToStandardError });
for (const name of ['stdout', 'stderr']) Object.defineProperty(process, name, { value: output });

const port = parentPort;
port?.on('message', (request: TaskRequest) => void serve(port, request));
