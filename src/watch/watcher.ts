// The loop of a watch: poll, read what is new, count it, tell the listener, wait.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend } from '../driver/backend.js';
import { systemClock } from '../driver/clock.js';
import { unlessInterrupted } from '../driver/interruption.js';
import { scanUntilConsistent } from '../driver/rescan.js';
import type { PlanSummary } from '../driver/types.js';
import type { Workspace } from '../driver/workspace.js';
import { toFailure, type FailureKind } from '../errors.js';
import { Contradiction } from '../evidence/conclusion.js';
import { checkJsonFields } from '../protocol/diagnostics.js';
import type { Corrections } from '../protocol/evidence.js';
import type { JobSpec } from '../protocol/job.js';
import type { Merger } from '../protocol/merger.js';
import type { Storage } from '../storage/types.js';
import { runBatch } from './batch.js';
import { correctionsForBatch, type Findings, misreadEarlier } from './findings.js';
import type { PollResult, InputPoller } from './input-poller.js';
import { mergePartial, type RunningTotals } from './running-totals.js';
import type { PartialAggregate } from './state.js';
import type { WatchStatus, WatchListener, WatchSettings } from './types.js';
import type { WatchRecorder } from './watch-recorder.js';

const DEFAULT_INTERVAL_MILLISECONDS = 5000;
/** Before another poll of files that were moving or are held back. */
const SHORT_WAIT_MILLISECONDS = 100;
/** A rotation explains a file that changes under a batch once or twice. More is worth a warning. */
const CHANGES_BEFORE_WARNING = 10;
/** These do not end a watch: the same input is tried again at the next poll. */
const RETRIED_FAILURES: FailureKind[] = ['changed', 'transient', 'throttled'];
/** The work bucket's objects expire, so a job's bundle is put there again this often. */
const REFRESH_MILLISECONDS = 60 * 60 * 1000;

export interface WatcherParts<Result> {
  spec: JobSpec;
  settings: WatchSettings;
  listener: WatchListener<Result>;
  backend: Backend;
  workspace: Workspace;
  storage: Storage;
  poller: InputPoller;
  runningTotals: RunningTotals<Result>;
  watchRecorder: WatchRecorder;
  newMerger(): Merger<Result> | Promise<Merger<Result>>;
}

export class Watcher<Result> {
  readonly #parts: WatcherParts<Result>;
  #nextId = 0;
  #filesPutAt = -Infinity;
  #failuresInARow = 0;

  constructor(parts: WatcherParts<Result>) {
    this.#parts = parts;
  }

  async run(): Promise<WatchStatus<Result>> {
    const { settings, listener, runningTotals, poller, watchRecorder, workspace } = this.#parts;
    const { interval = DEFAULT_INTERVAL_MILLISECONDS, once, signal } = settings;
    await listener.onStart?.(await this.#status());
    await this.#deliver(true);
    while (!signal?.aborted) {
      const dueAt = performance.now() + interval;
      const rest = await this.#pollAndCount().finally(() => workspace.removeScratch());
      watchRecorder.tick();
      if (once && rest === undefined) {
        poller.warnOfUnfinishedRecords(runningTotals.state.cursors);
        break;
      }
      const wait = rest === 'backlog' ? 0 : once ? SHORT_WAIT_MILLISECONDS : dueAt - performance.now();
      await sleep(Math.max(0, wait), undefined, { signal }).catch(() => {});
    }
    return this.#status();
  }

  async #pollAndCount(): Promise<PollResult['rest']> {
    const { settings, listener, poller, runningTotals, watchRecorder } = this.#parts;
    let polled: PollResult | undefined;
    let batch: PartialAggregate | undefined;
    let findings: Findings | undefined;
    try {
      polled = await unlessInterrupted(settings.signal, () => poller.poll(runningTotals.state.cursors));
      if (polled.unreadRanges.some((each) => each.length > 0)) ({ findings, ...batch } = await this.#read(polled));
    } catch (error) {
      if (polled) watchRecorder.batchEnds(false);
      if (polled && poller.deferUnfinishedFile(polled, error)) return 'backlog';
      return this.#retryOrThrow(error);
    }
    this.#failuresInARow = 0;
    // First, so that no warning is lost with a process that dies just after it has saved the cause.
    for (const warning of new Set(polled.warnings)) listener.onWarning(warning);
    const counted = batch !== undefined && batch.metrics.read > 0;
    if (batch && counted) {
      if (runningTotals.state.batches === 0) this.#checkFields(batch);
      const reported = new Set(runningTotals.state.totals.notes.notices);
      batch.notes.notices = batch.notes.notices?.filter((notice) => !reported.has(notice));
      await runningTotals.add(batch, polled.cursors, findings);
    } else await runningTotals.move(polled.cursors, findings);
    if (batch) watchRecorder.batchEnds(counted);
    await this.#deliver(false);
    return polled.rest;
  }

  async #read({ unreadRanges }: PollResult): ReturnType<typeof runBatch> {
    const { spec, settings, backend, workspace, storage, runningTotals, watchRecorder } = this.#parts;
    const { id, spoolFolder: scratchFolder } = workspace;
    const workFolder = backend.workFolder(id);
    if (Date.now() - this.#filesPutAt > REFRESH_MILLISECONDS) {
      await workspace.putFiles(spec.files ?? {}, workFolder, storage);
      this.#filesPutAt = Date.now();
    }
    const onPlan = (plan: PlanSummary): void => {
      this.#nextId += plan.partitions;
      watchRecorder.batchBegins(plan);
    };
    const context = {
      ...{
        id,
        seed: runningTotals.state.seed,
        work: spec.work,
        workFolder,
        scratchFolder,
        backend,
        settings,
        storage,
        onPlan,
      },
      ...{ clock: systemClock, recorder: watchRecorder.recorder, signal: settings.signal },
    };
    const { findings } = runningTotals.state;
    const scan = (corrections: Corrections | undefined, isRepeat: boolean): ReturnType<typeof runBatch> => {
      if (isRepeat) watchRecorder.batchEnds(false);
      const batchContext = { ...context, findings, corrections, firstId: this.#nextId };
      return this.#withMerger((merger) => runBatch(batchContext, unreadRanges, merger));
    };
    return scanUntilConsistent(scan, correctionsForBatch(findings, unreadRanges)).catch((error: unknown) => {
      throw error instanceof Contradiction ? misreadEarlier(error) : error;
    });
  }

  /** Throws the error unless the watch can go on. */
  #retryOrThrow(error: unknown): PollResult['rest'] {
    const { settings, listener } = this.#parts;
    const { kind, message } = toFailure(error);
    if (settings.signal?.aborted) return undefined;
    if (kind === 'changed' && ++this.#failuresInARow <= CHANGES_BEFORE_WARNING) return 'pending';
    if (settings.once || !RETRIED_FAILURES.includes(kind)) throw error;
    listener.onWarning(`nothing was counted this time, and it will be tried again: ${message}`);
    return undefined;
  }

  /** A field that no record has had may be misspelt, or may only be rare. */
  #checkFields({ notes }: PartialAggregate): void {
    try {
      checkJsonFields(notes);
    } catch (error) {
      const { message, hint = '' } = toFailure(error);
      this.#parts.listener.onWarning(`so far, ${message}. ${hint}`.trimEnd());
    }
  }

  async #deliver(replayed: boolean): Promise<void> {
    const { listener, runningTotals, storage } = this.#parts;
    const batch = runningTotals.state.undelivered;
    if (!batch) return;
    const result = (): Promise<Result> =>
      this.#withMerger(async (merger) => {
        await mergePartial(merger, batch, storage);
        return merger.finish(storage);
      });
    await listener.onBatch({ result, metrics: batch.metrics, notes: batch.notes, replayed }, await this.#status());
    await runningTotals.markDelivered();
  }

  async #status(): Promise<WatchStatus<Result>> {
    const { workspace, runningTotals, watchRecorder, storage } = this.#parts;
    const { batches, totals } = runningTotals.state;
    const result = await runningTotals.merger.finish(storage);
    return { job: workspace.id, batches, totals: result, metrics: totals.metrics, bill: watchRecorder.recorder.bill() };
  }

  async #withMerger<Value>(use: (merger: Merger<Result>) => Promise<Value>): Promise<Value> {
    const merger = await this.#parts.newMerger();
    try {
      return await use(merger);
    } finally {
      merger.close();
    }
  }
}
