// Threads that wait between jobs, with their compiled code and decoded broadcasts. They never keep the process alive.
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';

const IDLE_MILLISECONDS = 30_000;
/** For each core. The longest idle go first. */
const MAX_THREADS_PER_CORE = 4;

const waiting = new Map<Worker, { key: string; stop(): void; forget(): void }>();

export function keepWarm(worker: Worker, key: string): void {
  function forget(): void {
    waiting.delete(worker);
    clearTimeout(timer);
    worker.off('error', stop).off('exit', forget);
  }
  function stop(): void {
    forget();
    // An error during termination must not crash the process.
    void worker.on('error', () => {}).terminate();
  }
  const timer = setTimeout(stop, IDLE_MILLISECONDS).unref();
  worker.on('error', stop).on('exit', forget).unref();
  waiting.set(worker, { key, stop, forget });
  if (waiting.size > MAX_THREADS_PER_CORE * availableParallelism()) waiting.values().next().value?.stop();
}

export function takeWarm(key: string): Worker | undefined {
  for (const [worker, entry] of waiting) {
    if (entry.key !== key) continue;
    entry.forget();
    worker.ref();
    return worker;
  }
  return undefined;
}
