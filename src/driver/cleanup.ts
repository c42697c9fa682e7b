// What a job leaves behind when it ends: no more than is needed to resume it, or to print its result again.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { JobType } from '../protocol/job.js';
import { createStorage } from '../storage/storage.js';
import { JobError } from './job-error.js';
import { JournalInput } from './journal/file.js';
import { journalPath } from './journal/home.js';
import { recoverJob } from './journal/recovery.js';
import { runToEnd, type Run } from './run.js';
import type { Outcome } from './types.js';
import type { Workspace } from './workspace.js';

/** The work bucket's objects expire anyway, so an error is not held up for longer. */
const REMOTE_CLEANUP_MILLISECONDS = 10_000;

export async function runAndCleanUp<Result>(
  run: Run<Result>,
  type: JobType<Result>,
  workspace: Workspace,
): Promise<Outcome<Result>> {
  try {
    const outcome = await runToEnd(run);
    workspace.removeScratch(deltasOfResult(workspace, type));
    return outcome;
  } catch (error) {
    if (error instanceof JobError && !error.resumable) {
      workspace.removeScratch();
      if (run.backend.on === 'lambda') await emptyFolder(run.workFolder);
    }
    throw error;
  }
}

/** The stored deltas of a finished job, unless its journal holds the whole result. */
function deltasOfResult({ id, folder }: Workspace, type: JobType<unknown>): string[] {
  const journal = existsSync(join(folder, 'deltas')) ? JournalInput.open(journalPath(id)) : undefined;
  if (!journal) return [];
  try {
    const { lastSnapshot, commits } = recoverJob(journal, id);
    if (lastSnapshot && type.resultIn?.(lastSnapshot.snapshot) !== undefined) return [];
    return [...commits.values()].flatMap(({ location }) => location ?? []);
  } finally {
    journal.close();
  }
}

async function emptyFolder(folder: string): Promise<void> {
  const storage = createStorage(AbortSignal.timeout(REMOTE_CLEANUP_MILLISECONDS));
  try {
    await storage.remove((await storage.list(folder)).map(({ uri }) => uri));
  } catch {
    // The job's own failure is the one to report.
  }
}
