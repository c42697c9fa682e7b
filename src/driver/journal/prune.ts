// Keeps the folder of jobs small. A job that is running is never touched, and watch state lives elsewhere.
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { removeUnusedBroadcasts } from '../job-files.js';
import { homeFolder, jobFolder, jobIds, journalPath, timeOfJobId } from './home.js';
import { acquireLock } from './lock.js';

const DAY_MILLISECONDS = 24 * 60 * 60 * 1000;

export const RETENTION = {
  jobs: 200,
  /** Since a job's folder was last written to. */
  milliseconds: 30 * DAY_MILLISECONDS,
  bytes: 2 * 2 ** 30,
};
/** Between two prunings. A short job would otherwise spend more on the others than on itself. */
const INTERVAL_MILLISECONDS = 60 * 60 * 1000;
/** A large job that was stopped today may be about to be resumed, so it is not pruned for its size alone. */
const GRACE_MILLISECONDS = DAY_MILLISECONDS;

/** Every starting job looks at so many of the latest for one that was abandoned. */
const RECENT_JOBS = 10;

/** Prunes at most once an hour, and otherwise costs one `stat`. */
export function pruneIfDue(): void {
  const stamp = join(homeFolder(), 'pruned');
  const prunedAt = statSync(stamp, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Math.abs(Date.now() - prunedAt) < INTERVAL_MILLISECONDS || jobIds().length === 0) return;
  pruneJobs();
  removeUnusedBroadcasts();
  writeFileSync(stamp, '');
}

/** A driver that was killed while it copied a pipe leaves the copy and no journal, so no job to list or resume. */
export function removeAbandonedJobs(): void {
  for (const id of jobIds().slice(-RECENT_JOBS)) {
    const isAbandoned = (): boolean => !existsSync(journalPath(id)) && existsSync(join(jobFolder(id), 'spool'));
    if (isAbandoned()) remove(id, isAbandoned);
  }
}

/** Keeps the most recently used jobs that fit every limit. */
export function pruneJobs(retention = RETENTION): void {
  const jobs = jobIds()
    .map(measure)
    .sort((first, second) => second.usedAt - first.usedAt);
  let keptBytes = 0;
  for (const [rank, { id, usedAt, bytes }] of jobs.entries()) {
    const idle = Date.now() - usedAt;
    const tooLarge = keptBytes + bytes > retention.bytes && idle > GRACE_MILLISECONDS;
    if (rank >= retention.jobs || idle > retention.milliseconds || tooLarge) remove(id);
    else keptBytes += bytes;
  }
}

function measure(id: string): { id: string; usedAt: number; bytes: number } {
  const job = { id, usedAt: timeOfJobId(id), bytes: 0 };
  const visit = (folder: string): void => {
    for (const name of readdirSync(folder)) {
      const stats = statSync(join(folder, name));
      if (stats.isDirectory()) visit(join(folder, name));
      job.usedAt = Math.max(job.usedAt, stats.mtimeMs);
      job.bytes += stats.size;
    }
  };
  try {
    visit(jobFolder(id));
  } catch {
    // Its driver or another pruner is removing files; what was seen so far will do.
  }
  return job;
}

/** `stillDue` is asked once the lock is held. */
function remove(id: string, stillDue = (): boolean => true): void {
  try {
    const lock = acquireLock(jobFolder(id), id);
    try {
      if (stillDue()) rmSync(jobFolder(id), { recursive: true, force: true });
    } finally {
      lock.release();
    }
  } catch {
    // It is running, or not ours to remove. That is no reason to fail the job that happens to be pruning.
  }
}
