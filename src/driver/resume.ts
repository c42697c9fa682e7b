// Resumes a job from its journal, and runs only what was not committed. A finished job is only read.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FanfoldError } from '../errors.js';
import type { JobType } from '../protocol/job.js';
import { createStorage } from '../storage/storage.js';
import { openBackend, type Backend } from './backend.js';
import { runAndCleanUp } from './cleanup.js';
import { systemClock } from './clock.js';
import { unlessInterrupted } from './interruption.js';
import { storeRemotely } from './job-files.js';
import { JournalInput } from './journal/file.js';
import { lastFrame } from './journal/frames.js';
import { jobFolder, journalPath, unknownJob } from './journal/home.js';
import type { Journal } from './journal/records.js';
import { isFinished, recoverJob, type Recovery } from './journal/recovery.js';
import { Recorder } from './recorder.js';
import { restoreJob } from './restore.js';
import { runToEnd, type Run } from './run.js';
import { checkSettings } from './settings.js';
import type { JobOptions, Outcome, Settings } from './types.js';
import { Workspace } from './workspace.js';

/** Of the settings, only `concurrency` and `maxCost` can differ from the last run's. */
export async function resumeJob<Result>(
  id: string,
  type: JobType<Result>,
  options: JobOptions = {},
): Promise<Outcome<Result>> {
  if (!existsSync(journalPath(id))) throw unknownJob(id);
  // A finished job takes no lock: any number of processes may print it, also from a folder that is read-only.
  const workspace = hasFinished(id) ? undefined : new Workspace(id);
  let input: JournalInput | undefined;
  try {
    input = JournalInput.open(journalPath(id));
    if (!input) throw unknownJob(id);
    const recovery = recoverJob(input, id);
    const settings = resumedSettings(recovery.lastRun.settings, options);
    const job = { recovery, input, type, options: { ...options, ...settings } };
    return await (workspace && !isFinished(recovery.lastProgress) ? continueJob(job, workspace) : reprint(job));
  } finally {
    input?.close();
    workspace?.close();
  }
}

interface StoredJob<Result> {
  recovery: Recovery;
  input: JournalInput;
  type: JobType<Result>;
  options: JobOptions;
}

function hasFinished(id: string): boolean {
  const input = JournalInput.open(journalPath(id));
  try {
    return isFinished(input && lastFrame(input)?.record);
  } finally {
    input?.close();
  }
}

function continueJob<Result>(job: StoredJob<Result>, workspace: Workspace): Promise<Outcome<Result>> {
  return withBackend(job, job.options, (backend) => {
    const journal = workspace.openJournal(job.recovery.validBytes);
    return runAndCleanUp(prepare(job, backend, journal, workspace.folder), job.type, workspace);
  });
}

/** Gives a finished job's result again, from its last snapshot or else its deltas. Its folder stays as it is. */
async function reprint<Result>(job: StoredJob<Result>): Promise<Outcome<Result>> {
  const { recovery, type, options } = job;
  const { lastSnapshot, lastProgress, lastRun, stats, commits } = recovery;
  const result = lastSnapshot && type.resultIn?.(lastSnapshot.snapshot);
  if (result !== undefined) {
    const { id } = recovery.job;
    const { plan } = lastRun;
    const { metrics, attempts, deltaBytes, elapsedMilliseconds, bill } = lastProgress!.progress;
    options.onEvent?.({ type: 'start', job: id, plan, resumed: true });
    const { notes } = lastSnapshot!;
    return {
      id,
      result,
      plan,
      metrics,
      notes,
      attempts,
      deltaBytes,
      discarded: stats.discarded,
      elapsedMilliseconds,
      bill,
    };
  }
  const needsWorkFolder = [...commits.values()].some(({ location }) => location !== undefined);
  const scratch = mkdtempSync(join(tmpdir(), 'fanfold-'));
  try {
    return await withBackend(job, needsWorkFolder ? options : { on: 'local' }, (backend) =>
      runToEnd(prepare(job, backend, { append() {} }, scratch)),
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function withBackend<Result>(
  { recovery, type, options }: StoredJob<Result>,
  settings: Settings,
  use: (backend: Backend) => Promise<Outcome<Result>>,
): Promise<Outcome<Result>> {
  const profile = type.profile(recovery.plan.work);
  const backend = await unlessInterrupted(options.signal, () => openBackend(checkSettings(settings), profile));
  try {
    return await use(backend);
  } finally {
    await backend.executor.close();
  }
}

function resumedSettings(earlier: Settings, asked: Settings): Settings {
  for (const name of ['on', 'stage', 'partitionSize'] as const) {
    if (asked[name] !== undefined && earlier[name] !== undefined && asked[name] !== earlier[name]) {
      throw new FanfoldError(
        'usage',
        `the job was planned with ${name} ${earlier[name]}, which a resume cannot change`,
        {
          hint: 'Leave that setting out, or start a new job.',
        },
      );
    }
  }
  const { concurrency = earlier.concurrency, maxCost = earlier.maxCost } = asked;
  return checkSettings({ ...earlier, concurrency, maxCost });
}

/** `localWorkFolder` is where local tasks write. */
function prepare<Result>(
  { recovery, input, type, options }: StoredJob<Result>,
  backend: Backend,
  journal: Journal,
  localWorkFolder: string,
): Run<Result> {
  const { id } = recovery.job;
  const { signal, onEvent } = options;
  const { work, seed, details, files } = recovery.plan;
  const localFolder = jobFolder(id);
  const workFolder = backend.on === 'local' ? localWorkFolder : recovery.plan.workFolder;
  const settings = checkSettings(options);
  const concurrency = settings.concurrency ?? recovery.lastRun.plan.concurrency;
  const storage = createStorage(signal);
  const { requests } = storage;
  return {
    id,
    seed,
    work,
    workFolder,
    backend,
    storage,
    signal,
    concurrency,
    clock: systemClock,
    plan: { ...recovery.lastRun.plan, concurrency },
    partitions: recovery.partitions,
    corrections: recovery.corrections,
    ledger: recovery.ledger,
    usedAttempts: recovery.usedAttempts,
    recorder: new Recorder({ id, journal, clock: systemClock, settings, requests, onEvent, earlier: recovery }),
    createMerger: () =>
      type.createMerger({ id, seed, work, on: backend.on, workFolder, localFolder, details, resumed: true }),
    async restore(merge) {
      // The work bucket's objects expire, and a temporary folder starts empty.
      for (const path of workFolder === localFolder ? [] : files) {
        await storeRemotely(path, () => storage.get(`${localFolder}/${path}`), workFolder, storage);
      }
      return restoreJob(recovery, input, { storage, signal }, merge);
    },
  };
}
