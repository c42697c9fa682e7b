// One attempt on its way through an executor.
import { toFailure, type Failure } from '../errors.js';
import { corrupt } from '../protocol/bytes.js';
import { formatKey, openDelta } from '../protocol/delta-header.js';
import type { Delta, SealedDelta } from '../protocol/delta.js';
import type { AttemptOutcome, Executor } from '../protocol/executor.js';
import type { TaskRequest } from '../protocol/task.js';
import type { Clock } from './clock.js';
import type { AttemptEnding } from './journal/records.js';

/** What the journal keeps of an outcome. */
type Report = Omit<AttemptEnding, 'status'>;

export interface FailedAttempt {
  report: Report;
  failure: Failure;
  /** It began at a guessed record boundary. */
  guessed: boolean;
}

/** An attempt's outcome, verified. */
export type AttemptResult = { report: Report; delta: Delta; failure?: undefined } | FailedAttempt;

export class RunningAttempt {
  readonly serial: number;
  readonly request: TaskRequest;
  readonly startedAt: number;
  /** When it last reported progress. */
  movedAt: number;
  bytesDone = 0;
  readonly #clock: Clock;
  readonly #controller = new AbortController();

  constructor(serial: number, request: TaskRequest, clock: Clock) {
    this.serial = serial;
    this.request = request;
    this.startedAt = this.movedAt = clock.now();
    this.#clock = clock;
  }

  /** Whether its start is a known record boundary. */
  get exact(): boolean {
    return this.request.partition.slices[0]?.exact === true;
  }

  /** Never rejects. */
  async run(executor: Executor): Promise<AttemptResult> {
    const onProgress = (bytes: number): void => {
      if (bytes > this.bytesDone) this.movedAt = this.#clock.now();
      this.bytesDone = bytes;
    };
    try {
      return this.#verify(await executor.run(this.request, { signal: this.#controller.signal, onProgress }));
    } catch (error) {
      return this.#verify({ failure: toFailure(error) });
    }
  }

  abort(): void {
    this.#controller.abort();
  }

  #verify(outcome: AttemptOutcome): AttemptResult {
    let { failure } = outcome;
    let delta: Delta | undefined;
    try {
      delta = outcome.delta && this.#open(outcome.delta);
    } catch (error) {
      failure ??= toFailure(error);
    }
    const report = {
      endedAt: this.#clock.now(),
      gigabyteSeconds: outcome.gigabyteSeconds,
      metrics: delta?.metrics,
      deltaBytes: failure ? undefined : delta?.size,
      updates: delta?.notes.updates,
      samples: delta?.notes.samples,
      failure,
    };
    if (delta && !failure) return { report, delta };
    const guessed = outcome.failure !== undefined && outcome.guessed === true && !this.exact;
    return { report, failure: failure ?? toFailure(corrupt('the response has none')), guessed };
  }

  #open(sealed: SealedDelta): Delta {
    const delta = openDelta(sealed);
    const { job, partition, attempt } = this.request;
    const expected = formatKey({ job, partition: partition.id, attempt });
    const actual = formatKey(delta.key);
    if (actual !== expected) throw corrupt(`its key is ${actual}; expected ${expected}`);
    return delta;
  }
}
