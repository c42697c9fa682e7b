import type { Worker } from 'node:worker_threads';
import type { Failure } from '../errors.js';
import type { AttemptControl, AttemptOutcome, Executor, ThreadProfile } from '../protocol/executor.js';
import type { TaskRequest, TaskResponse } from '../protocol/task.js';
import { newThread, takeEarlyThread } from './early-thread.js';
import { keepWarm, takeWarm } from './warm-threads.js';

/** What a thread posts: the stored bytes done so far, any number of times, and then its response. */
export type ThreadMessage = number | TaskResponse;

/** Worker threads, each with one task at a time. One that crashes or is aborted is replaced when next needed. */
export class ThreadPool implements Executor {
  /** Each with the listener that forgets it. */
  readonly #all = new Map<Worker, () => void>();
  readonly #idle = new Set<Worker>();
  /** Whose fault it is when a thread dies. */
  readonly #crashKind: Failure['kind'];
  readonly #key: string | undefined;

  constructor({ recordPath, threadKey }: ThreadProfile) {
    this.#crashKind = recordPath === 'user-code' ? 'user-code' : 'transient';
    // A thread has a copy of the environment as it was at its start.
    this.#key = threadKey && JSON.stringify([threadKey, process.env]);
  }

  warm(threads: number): void {
    while (this.#all.size < threads) this.#idle.add(this.#spawn());
  }

  async run(request: TaskRequest, { signal, onProgress }: AttemptControl): Promise<AttemptOutcome> {
    if (signal.aborted) return { failure: ABORTED };
    const [worker = this.#spawn()] = this.#idle;
    this.#idle.delete(worker);
    return new Promise((resolve) => {
      const settle = (outcome: AttemptOutcome): void => {
        worker.off('message', onMessage).off('error', onError).off('exit', onExit);
        signal.removeEventListener('abort', onAbort);
        resolve(outcome);
      };
      const onMessage = (message: ThreadMessage): void => {
        if (typeof message === 'number') return onProgress(message);
        if (!signal.aborted) this.#idle.add(worker);
        settle(message);
      };
      const onError = (error: unknown): void => settle({ failure: crashFailure(this.#crashKind, error) });
      const onExit = (code: number): void =>
        settle({ failure: signal.aborted ? ABORTED : exitFailure(this.#crashKind, code) });
      const onAbort = (): void => void worker.terminate();
      worker.on('message', onMessage).on('error', onError).on('exit', onExit);
      signal.addEventListener('abort', onAbort);
      worker.postMessage(request);
    });
  }

  /** Does not wait for the threads to end: the result should not. */
  async close(): Promise<void> {
    for (const [worker, retire] of this.#all) {
      if (this.#key && this.#idle.has(worker)) keepWarm(worker.off('error', retire).off('exit', retire), this.#key);
      else void worker.terminate();
    }
    this.#all.clear();
    this.#idle.clear();
  }

  #spawn(): Worker {
    const worker = (this.#key ? takeWarm(this.#key) : takeEarlyThread()) ?? newThread();
    const retire = (): void => {
      this.#all.delete(worker);
      this.#idle.delete(worker);
    };
    this.#all.set(worker, retire);
    return worker.on('error', retire).on('exit', retire);
  }
}

const ABORTED: Failure = { kind: 'interrupted', message: 'the attempt was stopped' };

function crashFailure(kind: Failure['kind'], error: unknown): Failure {
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY') {
    return {
      kind: 'memory',
      message: 'its thread ran out of memory',
      hint: 'Keep less in each task, or raise the limit with NODE_OPTIONS=--max-old-space-size=MEGABYTES.',
    };
  }
  return { kind, message: `its thread crashed: ${String(error)}` };
}

function exitFailure(kind: Failure['kind'], code: number): Failure {
  const hint = 'A task must not call process.exit, or await a promise that never settles.';
  const message = `its thread exited with code ${code} before the task was done`;
  return { kind, message, hint: kind === 'user-code' ? hint : undefined };
}
