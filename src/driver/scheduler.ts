// Runs attempts until the ledger has a delta for every partition, or until it is clear that it never will.
import { FanfoldError, fromFailure, type Failure } from '../errors.js';
import type { Delta } from '../protocol/delta.js';
import type { Executor } from '../protocol/executor.js';
import type { Partition, TaskRequest } from '../protocol/task.js';
import { AttemptTimes } from './attempt-times.js';
import { repeat, type Clock } from './clock.js';
import type { AttemptEnding } from './journal/records.js';
import { continuesFile, type LedgerEntry, type Ledger } from './ledger.js';
import { compareIds, partitionWeight } from './partition.js';
import { decideRetry } from './retries.js';
import { RunningAttempt, type FailedAttempt, type AttemptResult } from './running-attempt.js';
import { TaskQueue, type Task } from './task-queue.js';
import { MAX_THROTTLED_MILLISECONDS, Throttle } from './throttle.js';

/** No untouched partition starts while held and unmerged deltas take more memory than this. */
const MAX_BACKLOG_BYTES = 32 * 2 ** 20;
/** What a parsed delta takes beyond its bytes. */
const DELTA_OVERHEAD_BYTES = 4096;
const STRAGGLER_CHECK_MILLISECONDS = 500;
/** How long aborted attempts get to report what they cost. */
const ABORT_GRACE_MILLISECONDS = 1000;
/** A job that may end early runs this many tasks at once, and this many more for each partition that was not enough. */
const RAMP_UP_TASKS = 4;

/** Is notified of each step before it takes effect. An error from any method stops the scheduler. */
export interface SchedulerObserver {
  /** Returns the attempt's serial. `beside` is the serial of the straggler that it races. */
  started(partition: Partition, attempt: number, beside?: number): number;
  ended(serial: number, ending: AttemptEnding): void;
  /** Resolves once the delta has been merged. */
  committed(serial: number, ending: AttemptEnding, delta: Delta, chainEnd: number): Promise<void>;
  split(partition: Partition, halves: Partition[]): void;
  /** An error if one more attempt, beside those running, would cost too much. */
  budgetError(running: number, next?: Partition): FanfoldError | undefined;
}

export interface SchedulerOptions {
  ledger: Ledger;
  executor: Executor;
  clock: Clock;
  observer: SchedulerObserver;
  request: (partition: Partition, attempt: number) => TaskRequest;
  concurrency: number;
  /** No attempt is a straggler before this. */
  stragglerMilliseconds: number;
  usedAttempts?: ReadonlyMap<string, number>;
  /** The merger's method of that name. It is called only while no merge is pending. */
  hasEnough?: (nextId: string) => boolean;
}

export class Scheduler {
  readonly #options: SchedulerOptions;
  readonly #queue: TaskQueue;
  readonly #throttle: Throttle;
  readonly #times = new AttemptTimes();
  readonly #running = new Map<RunningAttempt, Task>();
  readonly #timers = new Set<() => void>();
  #backlogBytes = 0;
  #commits = 0;
  #pendingMerges = 0;
  #paused = false;
  /** The earliest failure so far, of those that end the job only once all before them has succeeded and is not enough. */
  #deferredFailure: { partition: string; error: FanfoldError } | undefined;
  #ending: { error?: unknown } | undefined;
  #settle = (): void => {};

  constructor(options: SchedulerOptions) {
    this.#options = options;
    this.#queue = new TaskQueue(options.ledger, options.usedAttempts);
    this.#throttle = new Throttle(options.concurrency, options.clock);
  }

  /** Bytes that running attempts have reported. */
  get bytesInFlight(): number {
    let bytes = 0;
    for (const [attempt, task] of this.#running)
      if (task.entry.state === 'open') bytes += attempt.bytesDone / task.running.size;
    return Math.round(bytes);
  }

  /** Resolves once every partition is committed, or those that are committed are enough. */
  async run(): Promise<void> {
    await new Promise<void>((resolve) => {
      this.#settle = resolve;
      if (this.#ending) return resolve();
      const check = (): void => this.#step(() => this.#raceStragglers());
      this.#timers.add(repeat(this.#options.clock, STRAGGLER_CHECK_MILLISECONDS, check));
      this.#step();
    });
    for (const cancel of this.#timers) cancel();
    if (this.#ending && 'error' in this.#ending) throw this.#ending.error;
  }

  stop(error: unknown): void {
    this.#end({ error });
  }

  #end(ending: { error?: unknown }): void {
    if (this.#ending) return;
    this.#ending = ending;
    if (this.#running.size === 0) return this.#settle();
    for (const attempt of this.#running.keys()) attempt.abort();
    this.#timers.add(this.#options.clock.after(ABORT_GRACE_MILLISECONDS, this.#settle));
  }

  /** Every event comes through here: it is handled, and then whatever can start is started. */
  #step(handle?: () => void): void {
    try {
      if (!this.#ending) handle?.();
      if (!this.#ending) this.#advance();
    } catch (error) {
      this.stop(error);
    }
  }

  #after(milliseconds: number, handle: () => void): void {
    const cancel = this.#options.clock.after(milliseconds, () => {
      this.#timers.delete(cancel);
      this.#step(handle);
    });
    this.#timers.add(cancel);
  }

  #advance(): void {
    const { ledger, hasEnough } = this.#options;
    const unfinished = ledger.firstUnfinished;
    if (hasEnough && unfinished) {
      if (this.#pendingMerges > 0) return;
      if (hasEnough(unfinished.partition.id)) return this.#end({});
    }
    if (this.#deferredFailure && (!unfinished || !this.#matters(unfinished))) throw this.#deferredFailure.error;
    if (!unfinished) return this.#end({});
    while (this.#hasRoom(this.#queue.peek()?.partition)) {
      const fresh = this.#backlogBytes < MAX_BACKLOG_BYTES && !this.#deferredFailure;
      const task = this.#queue.takeRepeat() ?? (fresh ? this.#queue.takeUntouched() : undefined);
      if (!task) return;
      if (this.#matters(task.entry)) this.#launch(task);
    }
  }

  #matters({ partition }: LedgerEntry): boolean {
    return !this.#deferredFailure || compareIds(partition.id, this.#deferredFailure.partition) < 0;
  }

  #hasRoom(next?: Partition): boolean {
    const running = this.#running.size;
    if (this.#ending || running >= this.#throttle.limit) return false;
    if (this.#options.hasEnough && running >= RAMP_UP_TASKS * (this.#commits + 1)) return false;
    const pause = this.#throttle.pauseMilliseconds;
    if (pause > 0) {
      if (!this.#paused) this.#after(pause, () => (this.#paused = false));
      this.#paused = true;
      return false;
    }
    const budgetError = this.#options.observer.budgetError(running, next);
    if (budgetError && running === 0) throw budgetError;
    return !budgetError;
  }

  #launch(task: Task, beside?: RunningAttempt): void {
    const { ledger, observer, request, executor, clock } = this.#options;
    // Without an assignment it waits for its true start: its predecessor's commit brings it back.
    const partition = ledger.assignment(task.entry);
    if (!partition) return;
    const number = task.nextAttempt++;
    const serial = observer.started(partition, number, beside?.serial);
    const attempt = new RunningAttempt(serial, request(partition, number), clock);
    this.#running.set(attempt, task);
    task.running.add(attempt);
    void attempt.run(executor).then((result) => {
      this.#running.delete(attempt);
      task.running.delete(attempt);
      if (this.#ending) this.#onLateResult(attempt, result);
      else this.#step(() => this.#onResult(task, attempt, result));
    });
  }

  #onResult(task: Task, attempt: RunningAttempt, result: AttemptResult): void {
    if (result.failure?.kind === 'throttled') return this.#onThrottled(task, attempt, result.report, result.failure);
    this.#throttle.accepted();
    if (result.failure) return this.#onFailure(task, attempt.serial, result);
    this.#times.observe(this.#options.clock.now() - attempt.startedAt, partitionWeight(task.entry.partition));
    this.#onDelta(attempt.serial, result.report, result.delta);
  }

  #onDelta(serial: number, report: AttemptResult['report'], offered: Delta): void {
    const { ledger, observer } = this.#options;
    for (const verdict of ledger.offer(offered)) {
      const { status, delta } = verdict;
      if (status === 'duplicate') return observer.ended(serial, { ...report, status });
      const task = this.#queue.taskOf(verdict.entry);
      const wasHeld = delta !== offered;
      const ownSerial = wasHeld ? (task.heldSerial as number) : serial;
      const ending = wasHeld ? { status } : { ...report, status };
      if (wasHeld) this.#backlogBytes -= footprintOf(delta);
      if (status === 'committed') {
        this.#commit(verdict.entry, ownSerial, ending, delta);
        continue;
      }
      observer.ended(ownSerial, ending);
      if (status === 'misaligned') this.#runAgain(task);
      else {
        task.heldSerial = serial;
        this.#backlogBytes += footprintOf(delta);
      }
    }
  }

  #commit(entry: LedgerEntry, serial: number, ending: AttemptEnding, delta: Delta): void {
    const footprint = footprintOf(delta);
    this.#queue.forget(entry);
    this.#backlogBytes += footprint;
    this.#commits++;
    this.#pendingMerges++;
    const merged = (): void => {
      this.#backlogBytes -= footprint;
      this.#pendingMerges--;
    };
    this.#options.observer.committed(serial, ending, delta, entry.chainEnd).then(
      () => this.#step(merged),
      (error) => this.stop(error),
    );
    if (entry.next?.exact && entry.next.state === 'open') this.#runAgain(this.#queue.taskOf(entry.next));
  }

  #onThrottled(task: Task, attempt: RunningAttempt, report: AttemptResult['report'], failure: Failure): void {
    this.#options.observer.ended(attempt.serial, { ...report, status: 'throttled' });
    this.#throttle.refused(this.#running.size);
    if (this.#running.size === 0 && this.#throttle.exhausted) {
      const message = `every request was throttled for ${MAX_THROTTLED_MILLISECONDS / 1000} s: ${failure.message}`;
      const hint = failure.hint ?? "Check the function's reserved concurrency and what else uses the account's quota.";
      throw fromFailure({ ...failure, message, hint });
    }
    // Nothing ran under its key, so the next attempt can have it.
    const neverRan = report.gigabyteSeconds === undefined && report.metrics === undefined;
    if (neverRan && task.nextAttempt === attempt.request.attempt + 1) task.nextAttempt--;
    this.#runAgain(task);
  }

  #onFailure(task: Task, serial: number, { failure, guessed, report }: FailedAttempt): void {
    const { observer, clock } = this.#options;
    const { entry } = task;
    if (entry.state !== 'open') return observer.ended(serial, { ...report, status: 'failed' });
    // An attempt that began inside a quoted field can fail on good data, so its failure proves nothing.
    if (guessed && continuesFile(entry.partition)) {
      observer.ended(serial, { ...report, status: 'misaligned' });
      entry.exact = true;
      return this.#runAgain(task);
    }
    const count = (task.failures[failure.kind] = (task.failures[failure.kind] ?? 0) + 1);
    const decision = decideRetry(failure, entry.partition, count, clock);
    observer.ended(serial, { ...report, status: decision.action === 'split' ? 'split' : 'failed' });
    if (decision.action === 'retry') this.#runAgain(task, decision.delayMilliseconds);
    else if (decision.action === 'split') this.#split(entry, decision.halves);
    else if (failure.kind !== 'input' && !this.#options.hasEnough) throw decision.error;
    else if (this.#matters(entry)) this.#deferredFailure = { partition: entry.partition.id, error: decision.error };
  }

  #split(entry: LedgerEntry, halves: Partition[]): void {
    this.#options.observer.split(entry.partition, halves);
    this.#queue.forget(entry);
    for (const half of this.#options.ledger.split(entry, halves).reverse()) this.#queue.push(this.#queue.taskOf(half));
  }

  /** After the end an attempt can only add to the bill. */
  #onLateResult(attempt: RunningAttempt, { report, failure }: AttemptResult): void {
    const succeeded = !failure && !(this.#ending && 'error' in this.#ending);
    try {
      this.#options.observer.ended(attempt.serial, {
        ...report,
        failure: undefined,
        status: succeeded ? 'duplicate' : 'cancelled',
      });
    } catch {
      // The job has already ended, and a journal that cannot be written reports that when it is closed.
    }
    if (this.#running.size === 0) this.#settle();
  }

  #runAgain(task: Task, delayMilliseconds = 0): void {
    const covered = [...task.running].some((attempt) => attempt.exact || !task.entry.exact);
    if (task.queued || covered) return;
    task.queued = true;
    if (delayMilliseconds === 0) this.#queue.push(task);
    else this.#after(delayMilliseconds, () => this.#queue.push(task));
  }

  /** Speculative attempts use only the capacity that first attempts leave free. */
  #raceStragglers(): void {
    this.#advance();
    const stragglerThreshold = this.#times.stragglerThreshold();
    const { clock, stragglerMilliseconds } = this.#options;
    for (const [attempt, task] of [...this.#running]) {
      if (!stragglerThreshold || !this.#hasRoom()) return;
      if (task.entry.state !== 'open' || task.running.size > 1 || task.queued) continue;
      const allowed = Math.max(stragglerMilliseconds, stragglerThreshold(partitionWeight(task.entry.partition)));
      if (clock.now() - attempt.movedAt > allowed) this.#launch(task, attempt);
    }
  }
}

function footprintOf(delta: Delta): number {
  return delta.bytes.length + DELTA_OVERHEAD_BYTES;
}
