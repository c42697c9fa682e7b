// Opens all that a watch needs, runs it, and closes it again.
import { openBackend } from '../driver/backend.js';
import { unlessInterrupted } from '../driver/interruption.js';
import { newSeed } from '../driver/job.js';
import { stateFolder } from '../driver/journal/state-folder.js';
import { checkSettings } from '../driver/settings.js';
import { Workspace } from '../driver/workspace.js';
import { FanfoldError } from '../errors.js';
import { zeroMetrics } from '../protocol/metrics.js';
import { createStorage } from '../storage/storage.js';
import { definitionOf } from './definition.js';
import { InputPoller } from './input-poller.js';
import { mergePartial, RunningTotals } from './running-totals.js';
import { StateStore, type WatchState } from './state.js';
import type { WatchStatus, WatchTarget, WatchListener, WatchSettings } from './types.js';
import { WatchRecorder } from './watch-recorder.js';
import { Watcher, type WatcherParts } from './watcher.js';

/** Node fires a longer timer at once. */
const MAX_MILLISECONDS = 2 ** 31 - 1;

type Cleanup = () => void | Promise<void>;

/** Resolves, with the final totals, once the signal is aborted or `once` is satisfied. */
export async function startWatch<Result>(
  target: WatchTarget<Result>,
  settings: WatchSettings,
  listener: WatchListener<Result>,
): Promise<WatchStatus<Result>> {
  checkTimes(settings);
  const cleanups: Cleanup[] = [];
  let parts: WatcherParts<Result> | undefined;
  try {
    parts = await open(target, settings, listener, (cleanup) => void cleanups.unshift(cleanup));
    const status = await new Watcher(parts).run();
    parts.watchRecorder.recorder.succeed();
    return status;
  } catch (error) {
    parts?.watchRecorder.recorder.fail(error);
    throw error;
  } finally {
    for (const cleanup of cleanups) await cleanup();
  }
}

async function open<Result>(
  target: WatchTarget<Result>,
  settings: WatchSettings,
  listener: WatchListener<Result>,
  atEnd: (cleanup: Cleanup) => void,
): Promise<WatcherParts<Result>> {
  const { type } = target;
  const execution = checkSettings(settings);
  const definition = await definitionOf(target.spec);
  const { warning: temporaryState } = stateFolder();
  if (temporaryState) listener.onWarning(temporaryState);
  const storage = createStorage(settings.signal);
  const store = settings.name === undefined ? undefined : new StateStore(settings.name, storage);
  atEnd(() => store?.close());
  const state = store?.load(definition) ?? emptyState(definition);
  let { work } = target.spec;
  if (work.kind === 'module')
    work = (await import('../module/driver/identity.js')).continuedWork(work, state.totals.sections);
  const spec = { ...target.spec, work };
  const code = work.kind === 'module' ? work.bundle : undefined;
  if (state.batches > 0 && state.code !== code) {
    listener.onWarning("the job's code has changed; what was counted before stays as the earlier code counted it");
  }

  const backend = await unlessInterrupted(settings.signal, () => openBackend(execution, type.profile(work)));
  atEnd(() => backend.executor.close());
  const workspace = Workspace.create();
  atEnd(() => workspace.close());
  const { id, folder: localFolder, spoolFolder: scratchFolder } = workspace;
  const job = {
    id,
    seed: state.seed,
    work,
    on: backend.on,
    workFolder: backend.workFolder(id),
    localFolder,
    resumed: false,
  };

  const merger = await type.createMerger(job);
  atEnd(() => merger.close());
  await mergePartial(merger, state.totals, storage);
  const runningTotals = new RunningTotals({ ...state, code }, merger, store, storage);
  const watchRecorder = new WatchRecorder({ id, title: spec.title }, execution, storage.requests, runningTotals);
  atEnd(() => watchRecorder.close());

  const warn = (warning: string): void => listener.onWarning(warning);
  const poller = new InputPoller(target, {
    settleMilliseconds: settings.settle ?? Infinity,
    scratchFolder,
    storage,
    access: { noSignRequest: execution.noSignRequest, requesterPays: execution.requesterPays },
    warn,
  });
  return {
    spec,
    settings,
    listener,
    backend,
    workspace,
    storage,
    poller,
    runningTotals,
    watchRecorder,
    newMerger: () => type.createMerger(job),
  };
}

function emptyState(definition: WatchState['definition']): WatchState {
  const totals = { sections: [], metrics: zeroMetrics(), notes: {} };
  return { definition, seed: newSeed(), batches: 0, cursors: [], totals };
}

function checkTimes({ interval, settle }: WatchSettings): void {
  for (const [name, value] of Object.entries({ interval, settle })) {
    if (value === undefined || (typeof value === 'number' && value >= 1 && value <= MAX_MILLISECONDS)) continue;
    throw new FanfoldError(
      'usage',
      `${name} is ${String(value)}; expected milliseconds, from 1 to ${MAX_MILLISECONDS}`,
    );
  }
}
