// Runs a job for the CLI: signal handling, progress, the web view and the final summary.
import type { Command } from 'commander';
import type { JobEvent, JobOptions, PlanSummary, Preparation } from '../driver/types.js';
import { FanfoldError } from '../errors.js';
import { resumeCommand } from '../format/progress.js';
import { describeSkipped } from '../format/skipped.js';
import { printable } from '../format/text.js';
import { reportError } from './failure.js';
import { limitHeapGrowth } from './heap.js';
import { deliverPendingSignals, interruptible } from './interrupt.js';
import { withProgress } from './progress.js';
import { ClosedOutput, writeErr } from './streams.js';
import { openUi } from './ui-flag.js';
import { warn } from './warnings.js';

/** Before a job has a journal there is nothing to save, and it may be waiting on a pipe or a listing. */
const UNSTARTED_GRACE_MILLISECONDS = 500;

export type JobHooks = Required<Pick<JobOptions, 'signal' | 'onEvent' | 'onPrepare' | 'onEarlyWarning'>>;

export async function runJob<Outcome>(
  command: Command,
  start: (hooks: JobHooks) => Promise<Outcome>,
  print: (outcome: Outcome) => void | Promise<void>,
): Promise<void> {
  const ui = await openUi(command);
  let job: string | undefined;
  let plan: PlanSummary | undefined;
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
      const finished = await withProgress(({ show, clear }) => {
        const onEvent = (event: JobEvent): void => {
          job = event.job;
          if (event.type === 'progress') show(event.progress);
          if (event.type !== 'start') return;
          plan = event.plan;
          limitHeapGrowth(plan.partitions);
          clear();
          for (const warning of plan.warnings ?? []) warn(warning);
          ui?.announce(event.job);
        };
        const onPrepare = (preparation: Preparation): void => {
          if (preparation.phase === 'list') limitHeapGrowth(preparation.files);
          show(preparation);
        };
        return start({ signal, onEvent, onPrepare, onEarlyWarning: warn });
      });
      await deliverPendingSignals();
      if (signal.aborted) throw interruptedAtEnd(job);
      return finished;
    });
    await print(outcome);
    for (const files of describeSkipped(plan?.skipped)) writeErr(`Skipped ${printable(files)}\n`);
  } catch (error) {
    if (!(error instanceof ClosedOutput)) process.exitCode = exitCode = reportError(error);
  }
  if (job !== undefined && !stopped) await ui?.serveUntilInterrupted();
  ui?.close();
}

/** The last merge cannot be stopped, but whoever pressed Ctrl-C during it does not want millions of rows. */
function interruptedAtEnd(job = 'last'): FanfoldError {
  return new FanfoldError('interrupted', 'the job had finished, and its result was not printed', {
    hint: `To print it: ${resumeCommand(job)}`,
  });
}
