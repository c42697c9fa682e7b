// Runs a job for the CLI: signal handling, progress, the web view and the final summary.
import type { Command } from 'commander';
import type { JobEvent, JobOptions, Progress } from '../driver/types.js';
import { FanfoldError } from '../errors.js';
import { resumeCommand } from '../format/progress.js';
import { reportError } from './failure.js';
import { hearPendingSignals, interruptible } from './interrupt.js';
import type { ProgressBar } from './progress-bar.js';
import { ClosedOutput, isTerminal, STANDARD_ERROR } from './streams.js';
import { openUi } from './ui-flag.js';

/** A job that ends sooner shows no bar, and does not pay for loading one. */
const BAR_DELAY_MILLISECONDS = 250;
/** Before a job has a journal there is nothing to save, and it may be waiting on a pipe or a listing. */
const UNSTARTED_GRACE_MILLISECONDS = 500;

export type JobHooks = Required<Pick<JobOptions, 'signal' | 'onEvent'>>;

export async function runJob<Outcome>(
  command: Command,
  start: (hooks: JobHooks) => Promise<Outcome>,
  print: (outcome: Outcome) => void | Promise<void>,
): Promise<void> {
  const ui = await openUi(command);
  let job: string | undefined;
  let stopped = false;
  let exitCode: number | undefined;
  const exitIfUnstarted = (reason: unknown): void => {
    if (job === undefined) process.exit(exitCode ?? reportError(reason));
  };
  try {
    const outcome = await interruptible(async (signal) => {
      signal.addEventListener('abort', () => {
        stopped = true;
        setTimeout(exitIfUnstarted, UNSTARTED_GRACE_MILLISECONDS, signal.reason).unref();
      });
      const finished = await withProgressBar((showProgress) => {
        const onEvent = (event: JobEvent): void => {
          job = event.job;
          if (event.type === 'start') ui?.announce(event.job);
          if (event.type === 'progress') showProgress(event.progress);
        };
        return start({ signal, onEvent });
      });
      await hearPendingSignals();
      if (signal.aborted) throw interruptedAtEnd(job);
      return finished;
    });
    await print(outcome);
  } catch (error) {
    if (!(error instanceof ClosedOutput)) process.exitCode = exitCode = reportError(error);
  }
  if (job !== undefined && !stopped) await ui?.linger();
  ui?.close();
}

/** The last merge cannot be stopped, but whoever pressed Ctrl-C during it does not want millions of rows. */
function interruptedAtEnd(job = 'last'): FanfoldError {
  return new FanfoldError('interrupted', 'the job had finished, and its result was not printed', {
    hint: `To print it: ${resumeCommand(job)}`,
  });
}

async function withProgressBar<Value>(work: (show: (progress: Progress) => void) => Promise<Value>): Promise<Value> {
  const dueAt = Date.now() + BAR_DELAY_MILLISECONDS;
  let bar: Promise<ProgressBar | undefined> | undefined;
  try {
    return await work((progress) => {
      if (Date.now() < dueAt) return;
      bar ??= loadProgressBar(progress);
      void bar.then((loaded) => loaded?.update(progress));
    });
  } finally {
    (await bar)?.close();
  }
}

async function loadProgressBar(progress: Progress): Promise<ProgressBar | undefined> {
  if (process.env.TERM === 'dumb' || !(await isTerminal(STANDARD_ERROR))) return undefined;
  return (await import('./progress-bar.js')).openProgressBar(progress);
}
