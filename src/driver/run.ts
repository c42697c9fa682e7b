// One driver's run of a job, the first or a resumed one, on whatever clock, executor and journal it is given.
import { conclude } from '../evidence/conclusion.js';
import type { Delta, Notes } from '../protocol/delta.js';
import { checkJsonFields, withKindsChecked } from '../protocol/diagnostics.js';
import type { Corrections } from '../protocol/evidence.js';
import type { Merger } from '../protocol/merger.js';
import type { Partition } from '../protocol/task.js';
import { nothingCommitted } from './attempt-stats.js';
import { interrupted } from './interruption.js';
import { JobError } from './job-error.js';
import type { Committed } from './journal/records.js';
import { Ledger } from './ledger.js';
import { scanUntilConsistent } from './rescan.js';
import { Scan, type ScanContext } from './scan.js';
import { runStages } from './stages.js';
import type { Outcome, PlanSummary } from './types.js';

export interface Run<Result> extends ScanContext {
  plan: PlanSummary;
  /** As planned, before any split. */
  partitions: Partition[];
  ledger: Ledger;
  createMerger(): Merger<Result> | Promise<Merger<Result>>;
  /** On a resume: commits what earlier runs did to the ledger, and passes each delta to `merge`. */
  restore?: (merge: (delta: Delta) => Promise<void>) => Promise<Committed>;
}

/** Whatever goes wrong is journalled, and thrown as a `JobError`. */
export async function runToEnd<Result>(run: Run<Result>): Promise<Outcome<Result>> {
  const { id, plan, recorder } = run;
  let merger: Merger<Result> | undefined;
  const scan = async (
    corrections: Corrections | undefined,
    isRepeat: boolean,
  ): Promise<{ result: Result; notes: Notes }> => {
    const current = isRepeat ? restarted(run, corrections) : run;
    const { ledger, restore } = current;
    recorder.position = { phase: 'scan', bytesTotal: plan.bytes, partitionsTotal: ledger.size, bytesInFlight: 0 };
    if (!restore) recorder.begin(plan, nothingCommitted(), corrections);
    merger?.close();
    merger = undefined;
    merger = await run.createMerger();
    const start = async (merge: (delta: Delta) => Promise<void>): Promise<void> => {
      if (restore) recorder.begin(plan, await restore(merge));
      if (!isRepeat) recorder.announce(plan);
    };
    return (merger.stages ? runStages : runOneScan)(current, merger, start);
  };
  try {
    const { result, notes } = await scanUntilConsistent(scan, run.corrections);
    recorder.snapshot(merger!.snapshot(), notes);
    recorder.report();
    recorder.succeed();

    const { metrics, attempts, deltaBytes, elapsedMilliseconds, bill } = recorder.progress();
    const { discarded } = recorder.stats;
    return { id, result, plan, metrics, notes, attempts, deltaBytes, discarded, elapsedMilliseconds, bill };
  } catch (thrown) {
    // A request that the signal cut short fails with the signal's own reason.
    const error = run.signal?.aborted && thrown === run.signal.reason ? interrupted(run.signal) : thrown;
    recorder.fail(error);
    throw new JobError(id, error, recorder.bill());
  } finally {
    merger?.close();
  }
}

/** The run with nothing committed. No attempt gets the key of an earlier one. */
function restarted<Result>(run: Run<Result>, corrections: Corrections | undefined): Run<Result> {
  const { id, partitions, recorder } = run;
  const usedAttempts = new Map(partitions.map((partition) => [partition.id, 1]));
  for (const [partition, used] of [...(run.usedAttempts ?? []), ...recorder.unusualAttempts])
    usedAttempts.set(partition, used);
  return { ...run, corrections, usedAttempts, ledger: new Ledger(id, partitions), restore: undefined };
}

async function runOneScan<Result>(
  run: Run<Result>,
  merger: Merger<Result>,
  start: (merge: (delta: Delta) => Promise<void>) => Promise<void>,
): Promise<{ result: Result; notes: Notes }> {
  const scan = new Scan(run, run.ledger, merger);
  await start((delta) => scan.merge(delta));
  const notes = conclude(withKindsChecked(await scan.run()), run.corrections);
  checkJsonFields(notes);
  run.recorder.position.phase = 'merge';
  return { result: await scan.finish(run.plan.partitions), notes };
}
