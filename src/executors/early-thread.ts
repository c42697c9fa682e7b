// A worker thread that the command starts before it loads itself, so that the two load side by side.
import type { Worker } from 'node:worker_threads';
import { assetPath } from '../assets.js';

/** The command's entry point and its bundle each have a copy of this module. */
const EARLY_THREAD = Symbol.for('fanfold.earlyThread');
const holder = globalThis as { [EARLY_THREAD]?: Worker };

/** The caller's flags and loaders are not ours, and a thread's output must never reach the result's stream. */
export function newThread(): Worker {
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  return new Worker(assetPath('thread.cjs'), { execArgv: [], stdout: true, stderr: true });
}

/** If no job takes it, it does not keep the process alive. */
export function startEarlyThread(): void {
  holder[EARLY_THREAD] = newThread().on('error', forget).on('exit', forget);
  holder[EARLY_THREAD].unref();
}

export function takeEarlyThread(): Worker | undefined {
  const worker = holder[EARLY_THREAD];
  forget();
  worker?.ref();
  return worker;
}

function forget(): void {
  holder[EARLY_THREAD] = undefined;
}
