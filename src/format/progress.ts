// What the terminal and the web view both work out from a job's progress.
import type { Attempt, JobStatus, JobSummary, PlanSummary, Progress } from '../driver/types.js';
import type { FailureKind } from '../errors.js';
import type { Snapshot } from '../protocol/merger.js';
import { shellCommand } from '../shell.js';
import { formatCount, plural } from './units.js';

/** By bytes, or by partitions for a job that reads no files. */
export function fractionDone({ phase, bytesDone, bytesTotal, partitionsDone, partitionsTotal }: Progress): number {
  if (phase === 'merge') return 1;
  return Math.min(1, bytesTotal > 0 ? bytesDone / bytesTotal : partitionsDone / Math.max(1, partitionsTotal));
}

export function shareDone({ status, progress }: JobSummary): number {
  return status === 'done' ? 1 : fractionDone(progress);
}

/** Undefined until there is a pace to go by. */
export function millisecondsLeft(progress: Progress): number | undefined {
  const { bytesDone, bytesTotal, bytesPerSecond, elapsedMilliseconds } = progress;
  if (bytesTotal > 0)
    return bytesPerSecond > 0 ? (1000 * Math.max(0, bytesTotal - bytesDone)) / bytesPerSecond : undefined;
  const fraction = fractionDone(progress);
  return fraction > 0 ? (elapsedMilliseconds * (1 - fraction)) / fraction : undefined;
}

/** How many rows a snapshot has, and whether they are the whole answer. */
export function describeRows({ table, groups, partial }: Snapshot['tables'][number], status: JobStatus): string {
  const shown = table.rows.length;
  const size = shown < groups ? `the first ${formatCount(shown)} of ${plural(groups, 'group')}` : plural(shown, 'row');
  if (status === 'running') return `${size} so far${partial ? ', before the large deltas are merged' : ''}`;
  return status === 'done' && !partial ? size : `${size}, from only part of the input`;
}

/** An attempt that fails from a guessed first record counts as `misaligned`, but its error may well be real. */
export function hasFailed({ status, failure }: Attempt): boolean {
  return status === 'failed' || (status === 'misaligned' && failure !== undefined);
}

export function resumeCommand(job: string, stoppedBy?: FailureKind): string {
  return `${shellCommand('fanfold', 'resume', job)}${stoppedBy === 'budget' ? ' --max-cost DOLLARS' : ''}`;
}

/** A watch that has had no batch yet does not know its memory or concurrency. */
export function describeExecutor({ on, concurrency, memoryMegabytes }: PlanSummary): string {
  const executor = on === 'local' ? 'local threads' : memoryMegabytes ? `Lambda with ${memoryMegabytes} MB` : 'Lambda';
  return concurrency > 0 ? `${executor}, up to ${plural(concurrency, 'task')} at once` : executor;
}
