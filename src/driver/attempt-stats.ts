// The sums over a job's attempts. The driver, a resume and the journal's readers all get them from the same records.
import { addCharges, type DataCharges, type Usage } from '../aws/cost.js';
import { addMetrics, zeroMetrics } from '../protocol/metrics.js';
import type { AttemptEnding, Committed, JournalRecord, StartRecord } from './journal/records.js';
import type { Attempt, AttemptCounts, Outcome } from './types.js';

/** Discarded attempts beyond these are only summed. */
const MAX_DISCARDED_LISTED = 1000;

export function nothingCommitted(): Committed {
  return { partitions: 0, metrics: zeroMetrics(), deltaBytes: 0 };
}

export class AttemptStats {
  committed = nothingCommitted();
  readonly counts: AttemptCounts = {
    total: 0,
    committed: 0,
    duplicate: 0,
    misaligned: 0,
    failed: 0,
    throttled: 0,
    split: 0,
    cancelled: 0,
  };
  /** What tasks have used. An attempt's data is charged for in full as it starts. */
  readonly usage: Usage = { invocations: 0, gigabyteSeconds: 0, s3Gets: 0, s3Puts: 0 };
  readonly discarded: Outcome<unknown>['discarded'] = { metrics: zeroMetrics(), attempts: [] };
  running = 0;
  #onLambda = false;
  /** Running or held. */
  readonly #open = new Map<number, Attempt>();
  /** Of the running attempts, by serial. */
  readonly #dataCharges = new Map<number, DataCharges>();

  /** Returns the attempts that the record changed. */
  apply(record: JournalRecord): Attempt[] {
    if (record.type === 'start') return this.#start(record);
    if (record.type === 'finish') return this.#finish(record.serial, record.ending);
    if (record.type === 'run') {
      this.committed = { ...record.committed, metrics: { ...record.committed.metrics } };
      this.#onLambda = record.settings.on === 'lambda';
    }
    return record.type === 'run' || (record.type === 'progress' && record.end) ? this.abandon() : [];
  }

  /** Cancels the attempts that an earlier or failed driver left open. */
  abandon(): Attempt[] {
    const { invocations, gigabyteSeconds } = this.usage;
    // An invocation outlives its driver and is billed, but its duration is unknown, so the mean is used.
    const assumed = invocations > 0 ? gigabyteSeconds / invocations : 0;
    return [...this.#open.values()].flatMap(({ serial, status }) =>
      this.#finish(serial, {
        status: 'cancelled',
        ...(status === 'running' && this.#onLambda && { gigabyteSeconds: assumed }),
      }),
    );
  }

  #start({ serial, stage, partition, attempt, input, startedAt, beside, charges }: StartRecord): Attempt[] {
    if (charges) {
      addCharges(this.usage, charges);
      this.#dataCharges.set(serial, charges);
    }
    const started: Attempt = { serial, stage, partition, attempt, input, status: 'running', startedAt };
    this.#open.set(serial, started);
    this.counts.total = serial + 1;
    this.running++;
    const straggler = beside === undefined ? undefined : this.#open.get(beside);
    if (!straggler) return [started];
    straggler.straggler = started.speculative = true;
    return [straggler, started];
  }

  #finish(serial: number, ending: AttemptEnding): Attempt[] {
    const attempt = this.#open.get(serial);
    if (!attempt) return [];
    if (attempt.status === 'running') this.#charge(serial, ending);
    const { status } = Object.assign(attempt, ending);
    if (status === 'held' || status === 'running') return [attempt];
    this.#open.delete(serial);
    this.counts[status]++;
    if (attempt.stage === 'scan' && status === 'committed') this.#commit(attempt);
    else if (attempt.stage === 'scan' && status !== 'throttled') this.#discard(attempt);
    return [attempt];
  }

  #charge(serial: number, { status, failure, gigabyteSeconds, metrics }: AttemptEnding): void {
    const refused = (status === 'throttled' && !metrics) || failure?.kind === 'setup';
    if (refused) addCharges(this.usage, this.#dataCharges.get(serial) ?? {}, -1);
    this.#dataCharges.delete(serial);
    this.running--;
    if (gigabyteSeconds !== undefined) this.usage.invocations++;
    this.usage.gigabyteSeconds += gigabyteSeconds ?? 0;
    this.usage.s3Gets += metrics?.s3Gets ?? 0;
    this.usage.s3Puts += metrics?.s3Puts ?? 0;
  }

  #commit({ metrics, deltaBytes }: Attempt): void {
    this.committed.partitions++;
    this.committed.deltaBytes += deltaBytes ?? 0;
    if (metrics) addMetrics(this.committed.metrics, metrics);
  }

  #discard(attempt: Attempt): void {
    if (attempt.metrics) addMetrics(this.discarded.metrics, attempt.metrics);
    if (this.discarded.attempts.length < MAX_DISCARDED_LISTED) this.discarded.attempts.push(attempt);
  }
}
