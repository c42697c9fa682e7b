import { FanfoldError } from '../errors.js';
import { EXIT_CODES } from './failure.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** `npx` passes on the Ctrl-C that its whole process group has already had, so one key press can arrive twice. */
const DUPLICATE_SIGNAL_MILLISECONDS = 300;

/** Runs `work` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once, which the journal survives. */
export async function interruptible<Value>(work: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const interrupt = (): void => {
    firstAt ??= Date.now();
    if (Date.now() - firstAt > DUPLICATE_SIGNAL_MILLISECONDS) process.exit(EXIT_CODES.interrupted);
    controller.abort(new FanfoldError('interrupted', 'interrupted'));
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}

/** A signal that came during synchronous work is delivered only when the event loop next polls, which takes two turns. */
export function deliverPendingSignals(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

/** Waits for Ctrl-C. `onReady` is called once its handler is installed. */
export async function untilInterrupted(onReady: () => void): Promise<void> {
  await interruptible(
    (signal) =>
      new Promise((resolve) => {
        signal.addEventListener('abort', resolve);
        onReady();
      }),
  );
}
