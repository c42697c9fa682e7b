// Takes up a job from its journal, and runs only what was not committed.
import { existsSync } from 'node:fs';
import { FanfoldError } from '../errors.js';
import { fetchSegments } from '../protocol/delta-header.js';
import type { Delta } from '../protocol/delta.js';
import type { JobType } from '../protocol/job.js';
import { changed } from '../storage/errors.js';
import { resolveInputs } from '../storage/inputs.js';
import { createStorage } from '../storage/storage.js';
import type { InputFile, Storage } from '../storage/types.js';
import { openBackend, type Backend } from './backend.js';
import { systemClock } from './clock.js';
import { interrupted, unlessInterrupted } from './interruption.js';
import { storeRemotely } from './job-files.js';
import { JournalInput } from './journal/file.js';
import { journalPath, unknownJob } from './journal/home.js';
import { recoverJob, restoreCommits, type Recovery } from './journal/recovery.js';
import { isRemote } from './partition.js';
import { Recorder } from './recorder.js';
import { runToEnd, type Run } from './run.js';
import { checkSettings } from './settings.js';
import { filesOf } from './sources.js';
import type { JobOptions, Outcome, Settings } from './types.js';
import { Workspace } from './workspace.js';

/** Of the settings, only `concurrency` and `maxCost` can differ from the last run's. */
export async function resumeJob<Result>(
  id: string,
  type: JobType<Result>,
  options: JobOptions = {},
): Promise<Outcome<Result>> {
  if (!existsSync(journalPath(id))) throw unknownJob(id);
  const workspace = new Workspace(id);
  let input: JournalInput | undefined;
  let backend: Backend | undefined;
  try {
    input = JournalInput.open(journalPath(id));
    if (!input) throw unknownJob(id);
    const recovery = recoverJob(input, id);
    const settings = resumedSettings(recovery.lastRun.settings, options);
    backend = await unlessInterrupted(options.signal, () => openBackend(settings, type.profile(recovery.plan.work)));
    const storage = createStorage(options.signal);
    const parts = { options: { ...options, ...settings }, backend, workspace, input, storage };
    const outcome = await runToEnd(prepare(recovery, type, parts));
    workspace.removeScratch();
    return outcome;
  } finally {
    await backend?.executor.close();
    input?.close();
    workspace.close();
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

interface Parts {
  options: JobOptions;
  backend: Backend;
  workspace: Workspace;
  input: JournalInput;
  storage: Storage;
}

function prepare<Result>(recovery: Recovery, type: JobType<Result>, parts: Parts): Run<Result> {
  const { options, backend, workspace, input, storage } = parts;
  const { id, folder } = workspace;
  const { signal, onEvent } = options;
  const { work, seed, details, files } = recovery.plan;
  // The state folder may have been moved since.
  const workFolder = backend.on === 'local' ? folder : recovery.plan.workFolder;
  const settings = checkSettings(options);
  const concurrency = settings.concurrency ?? recovery.lastRun.plan.concurrency;
  const journal = workspace.openJournal(recovery.validBytes);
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
    ledger: recovery.ledger,
    usedAttempts: recovery.usedAttempts,
    recorder: new Recorder({ id, journal, clock: systemClock, settings, requests, onEvent, earlier: recovery }),
    createMerger: () =>
      type.createMerger({ id, seed, work, on: backend.on, workFolder, localFolder: folder, details, resumed: true }),
    async restore(merge) {
      // A job that is done only gives its result again, whatever has since become of its inputs.
      if (recovery.lastProgress?.end?.status !== 'done')
        await unlessInterrupted(signal, () => checkPins(recovery, storage));
      // The work bucket's objects expire.
      for (const path of workFolder === folder ? [] : files) {
        await storeRemotely(path, () => storage.get(`${folder}/${path}`), workFolder, storage);
      }
      return restoreCommits(recovery, input, {
        usable: storedDeltaCheck(recovery, storage),
        merge: async (delta) => {
          if (signal?.aborted) throw interrupted(signal);
          await merge(delta);
        },
      });
    },
  };
}

/** Every input, also those whose partitions are all committed: a result must not mix two versions of the data. */
async function checkPins({ plan, partitions, lastRun }: Recovery, storage: Storage): Promise<void> {
  const files = filesOf(partitions);
  // Opening a local file checks its pin.
  for (const file of files) if (!isRemote(file)) storage.open(file, 0, 0).close();
  const remote = files.filter(isRemote);
  if (remote.length === 0) return;
  const current = new Map((await listAgain(plan, lastRun.settings, storage)).map((file) => [file.uri, file]));
  for (const { uri, name, size, version, s3 } of remote) {
    const now = current.get(uri) ?? (await storage.stat(uri, s3));
    if (now?.version !== version || now.size !== size) throw changed(name, now ? 'was replaced' : 'was removed');
  }
}

/** A listing of what the job named, and of what it uploaded, saves a request for each object. */
async function listAgain(
  { sources, workFolder }: Recovery['plan'],
  { noSignRequest, requesterPays }: Settings,
  storage: Storage,
): Promise<InputFile[]> {
  const inputs = sources.flatMap((source) => ('inputs' in source ? source.inputs : []));
  const named = inputs.filter((input) => input.startsWith('s3://'));
  const listed = await resolveInputs(named, {
    spoolFolder: () => workFolder,
    allowEmpty: true,
    noSignRequest,
    requesterPays,
    requests: storage.requests,
  });
  return named.length < inputs.length ? [...listed, ...(await storage.list(workFolder))] : listed;
}

/** S3 keeps what it has accepted, so a listing is enough. A local file may have been caught by a power cut. */
function storedDeltaCheck({ plan, lastProgress }: Recovery, storage: Storage): (delta: Delta) => Promise<boolean> {
  let listing: Promise<Map<string, number>> | undefined;
  return async ({ location = '', size, sections }) => {
    listing ??= storage.list(plan.workFolder).then((files) => new Map(files.map((file) => [file.uri, file.size])));
    if ((await listing).get(location) !== size) return false;
    const suspect = !location.startsWith('s3://') || lastProgress?.end?.failure?.message.includes(location);
    try {
      for (const { segments } of suspect ? sections : []) await fetchSegments(location, segments, storage);
      return true;
    } catch {
      return false;
    }
  };
}
