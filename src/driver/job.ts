// Starts a job: pins its inputs, plans it, journals the plan and runs it.
import type { JobSpec, JobType, SpecBuilder } from '../protocol/job.js';
import { createStorage } from '../storage/storage.js';
import type { Storage } from '../storage/types.js';
import { openBackend, type Backend } from './backend.js';
import { runAndCleanUp } from './cleanup.js';
import { systemClock } from './clock.js';
import { unlessInterrupted } from './interruption.js';
import { planSources } from './job-plan.js';
import { encodePartitions } from './journal/partitions.js';
import { stateFolder } from './journal/state-folder.js';
import { Ledger } from './ledger.js';
import { Recorder } from './recorder.js';
import type { Run } from './run.js';
import { checkSettings } from './settings.js';
import { buildSpec, uploadInputs } from './sources.js';
import type { JobOptions, Outcome } from './types.js';
import { Workspace } from './workspace.js';

export function newSeed(): number {
  return Math.floor(Math.random() * 2 ** 32);
}

export async function startJob<Result>(
  given: JobSpec | SpecBuilder,
  type: JobType<Result>,
  options: JobOptions = {},
): Promise<Outcome<Result>> {
  const settings = checkSettings(options);
  const storage = createStorage(options.signal);
  let backend: Backend | undefined;
  let workspace: Workspace | undefined;
  let run: Run<Result> | undefined;
  try {
    const spoolFolder = (): string => (workspace ??= Workspace.create()).spoolFolder;
    const spec = await unlessInterrupted(options.signal, () => buildSpec(given, options, storage, spoolFolder));
    backend = await unlessInterrupted(options.signal, () => openBackend(settings, type.profile(spec.work)));
    workspace ??= Workspace.create();
    run = await prepare(spec, type, { options, backend, workspace, storage });
    const outcome = await runAndCleanUp(run, type, workspace);
    const { warning } = stateFolder();
    return warning
      ? { ...outcome, notes: { ...outcome.notes, notices: [...(outcome.notes.notices ?? []), warning] } }
      : outcome;
  } finally {
    await backend?.executor.close();
    workspace?.close();
    if (!run) workspace?.discard();
  }
}

async function prepare<Result>(
  spec: JobSpec,
  type: JobType<Result>,
  {
    options,
    backend,
    workspace,
    storage,
  }: { options: JobOptions; backend: Backend; workspace: Workspace; storage: Storage },
): Promise<Run<Result>> {
  const { title, work, sources, files = {}, details } = spec;
  const { id, folder, spoolFolder } = workspace;
  const { signal, onEvent } = options;
  const { requests } = storage;
  const settings = checkSettings(options);
  const startedAt = Date.now();
  const workFolder = backend.workFolder(id);

  const context = { backend, options, storage, spoolFolder: () => spoolFolder };
  const { plan, partitions: planned } = await unlessInterrupted(signal, () => planSources(spec, context));
  await backend.warm(Math.min(plan.concurrency, planned.length));
  const partitions = await unlessInterrupted(signal, () =>
    uploadInputs(backend, planned, workFolder, requests, options),
  );
  await unlessInterrupted(signal, () => workspace.putFiles(files, workFolder, storage));

  const seed = newSeed();
  const journal = workspace.openJournal();
  journal.append({ type: 'job', id, title, kind: work.kind, on: backend.on, startedAt });
  journal.append(
    { type: 'plan', work, sources, seed, workFolder, files: Object.keys(files), details },
    encodePartitions(partitions),
  );
  return {
    id,
    seed,
    work,
    workFolder,
    backend,
    storage,
    signal,
    clock: systemClock,
    concurrency: plan.concurrency,
    plan,
    partitions,
    ledger: new Ledger(id, partitions),
    recorder: new Recorder({ id, journal, clock: systemClock, settings, requests, onEvent }),
    createMerger: () =>
      type.createMerger({ id, seed, work, on: backend.on, workFolder, localFolder: folder, details, resumed: false }),
  };
}
