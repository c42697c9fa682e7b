// Records a job's events: in the journal first, then in the attempt statistics, then to the caller's listener.
import { dataCharges, dataDollars, priceUsage, type Bill, type DataCharges, type ReaderLocation } from '../aws/cost.js';
import { localLocation } from '../aws/location.js';
import { FanfoldError, toFailure } from '../errors.js';
import type { Delta, Notes } from '../protocol/delta.js';
import type { Corrections } from '../protocol/evidence.js';
import type { Snapshot } from '../protocol/merger.js';
import type { Partition } from '../protocol/task.js';
import type { RequestCounts } from '../storage/types.js';
import { AttemptStats } from './attempt-stats.js';
import type { Clock } from './clock.js';
import { encodePartitions } from './journal/partitions.js';
import type { Committed, Journal, JournalRecord, ProgressRecord } from './journal/records.js';
import { describePartition, splitDepth } from './partition.js';
import type { SchedulerObserver } from './scheduler.js';
import type { Attempt, JobEvent, PlanSummary, Progress, Settings } from './types.js';

const JOURNALLED_PROGRESS_MILLISECONDS = 400;

/** The part of progress that the scan, or a watch, supplies. */
export type Position = Pick<Progress, 'phase' | 'bytesTotal' | 'partitionsTotal' | 'batches'> & {
  bytesInFlight: number;
};

export interface RecorderOptions {
  id: string;
  journal: Journal;
  clock: Clock;
  settings: Settings;
  /** The driver's own S3 requests in this run, as they are counted. */
  requests: RequestCounts;
  onEvent?: (event: JobEvent) => void;
  /** On a resume: what earlier runs left. */
  earlier?: { stats: AttemptStats; lastProgress?: ProgressRecord };
}

export class Recorder {
  readonly stats: AttemptStats;
  /** The attempts made at each partition, but for the usual: one attempt at a partition of the plan. */
  readonly unusualAttempts = new Map<string, number>();
  position: Position = { phase: 'scan', bytesTotal: 0, partitionsTotal: 0, bytesInFlight: 0 };
  readonly #options: RecorderOptions;
  readonly #startedAt: number;
  #plan: PlanSummary | undefined;
  #billed: boolean;
  #location: ReaderLocation | undefined;
  #bytesAtStart: number | undefined;
  #snapshot: Snapshot | undefined;
  #progressJournalledAt = -Infinity;

  constructor(options: RecorderOptions) {
    this.#options = options;
    this.#billed = options.settings.on === 'lambda';
    this.stats = options.earlier?.stats ?? new AttemptStats();
    this.#startedAt = options.clock.now();
  }

  /** Journals the start of a run, with the work that earlier runs committed, or of a second scan with corrections. */
  begin(plan: PlanSummary, committed: Committed, corrections?: Corrections): void {
    this.#plan = plan;
    this.#billed ||= plan.estimate !== undefined;
    this.#bytesAtStart ??= committed.metrics.bytes;
    this.#record({
      type: 'run',
      at: this.#options.clock.now(),
      settings: this.#options.settings,
      plan,
      committed,
      corrections,
    });
    this.#journalProgress(this.progress());
  }

  get begun(): boolean {
    return this.#plan !== undefined;
  }

  announce(plan: PlanSummary): void {
    const { id, onEvent, earlier } = this.#options;
    onEvent?.({ type: 'start', job: id, plan, resumed: earlier !== undefined });
  }

  /** Only the deltas of a `durable` stage go into the journal: the others are of no use to a resume. */
  observer(stage: Attempt['stage'], durable: boolean, merge: (delta: Delta) => Promise<void>): SchedulerObserver {
    return {
      started: (partition, attempt, beside) => {
        const serial = this.stats.counts.total;
        if (attempt > 0 || stage !== 'scan' || splitDepth(partition) > 0)
          this.unusualAttempts.set(partition.id, attempt + 1);
        const input = describePartition(partition);
        const startedAt = this.#options.clock.now();
        const charges = this.#chargesFor(partition);
        this.#record({
          type: 'start',
          serial,
          stage,
          partition: partition.id,
          attempt,
          input,
          startedAt,
          beside,
          charges,
        });
        return serial;
      },
      ended: (serial, ending) => this.#record({ type: 'finish', serial, ending }),
      committed: (serial, ending, delta, chainEnd) => {
        const commit = { partition: delta.key.partition, chainEnd, location: delta.location };
        if (durable) this.#record({ type: 'finish', serial, ending, commit }, delta.bytes);
        else this.#record({ type: 'finish', serial, ending });
        return merge(delta);
      },
      split: ({ id }, halves) => {
        if (durable) this.#record({ type: 'split', partition: id }, encodePartitions(halves));
      },
      budgetError: (running, next) => this.#budgetError(running, next),
    };
  }

  snapshot(snapshot: Snapshot, notes: Notes): void {
    this.#snapshot = snapshot;
    this.#record({ type: 'snapshot', snapshot, notes });
  }

  /** Sends progress to the listener, and at most a few times a second to the journal. */
  report(): void {
    const { id, clock, onEvent } = this.#options;
    const progress = this.progress();
    if (clock.now() - this.#progressJournalledAt >= JOURNALLED_PROGRESS_MILLISECONDS) this.#journalProgress(progress);
    onEvent?.({ type: 'progress', job: id, progress, snapshot: this.#snapshot });
  }

  succeed(): void {
    this.#journalProgress(this.progress(), { status: 'done' });
  }

  fail(error: unknown): void {
    const failure = toFailure(error);
    this.stats.abandon();
    try {
      this.#journalProgress(this.progress(), {
        status: failure.kind === 'interrupted' ? 'interrupted' : 'failed',
        failure,
      });
    } catch {
      // Most likely the journal is what failed. The job then reads as died, and resumes just as well.
    }
  }

  progress(): Progress {
    const { committed, counts, running } = this.stats;
    const { bytesInFlight, ...position } = this.position;
    const bytesDone = Math.min(position.bytesTotal, committed.metrics.bytes + bytesInFlight);
    const milliseconds = this.#options.clock.now() - this.#startedAt;
    return {
      ...position,
      bytesDone: position.phase === 'merge' ? position.bytesTotal : bytesDone,
      partitionsDone: committed.partitions,
      running,
      elapsedMilliseconds: (this.#options.earlier?.lastProgress?.progress.elapsedMilliseconds ?? 0) + milliseconds,
      bytesPerSecond: Math.round(
        (Math.max(0, bytesDone - (this.#bytesAtStart ?? 0)) * 1000) / Math.max(1, milliseconds),
      ),
      metrics: { ...committed.metrics },
      deltaBytes: committed.deltaBytes,
      attempts: { ...counts },
      bill: this.bill(),
    };
  }

  bill(): Bill | undefined {
    if (!this.#billed) return undefined;
    const { usage } = this.stats;
    const { gets, puts } = this.#driverRequests();
    return priceUsage({ ...usage, s3Gets: usage.s3Gets + gets, s3Puts: usage.s3Puts + puts });
  }

  #driverRequests(): RequestCounts {
    const { requests, earlier } = this.#options;
    const before = earlier?.lastProgress?.requests ?? { gets: 0, puts: 0 };
    return { gets: before.gets + requests.gets, puts: before.puts + requests.puts };
  }

  /** A running attempt cannot be taken back, so the likely cost of each is set aside before it starts. */
  #budgetError(running: number, next: Partition | undefined): FanfoldError | undefined {
    const { maxCost } = this.#options.settings;
    const spent = maxCost === undefined ? undefined : this.bill()?.dollars;
    if (maxCost === undefined || spent === undefined) return undefined;
    const nextData = dataDollars((next && this.#chargesFor(next)) ?? {});
    if (spent + nextData + (running + 1) * this.#dollarsPerAttempt() <= maxCost) return undefined;
    const message = `stopped after about $${spent.toPrecision(2)}, as another task could pass the cost limit of $${maxCost}`;
    return new FanfoldError('budget', message, {
      hint: 'Go on with a higher --max-cost. It covers all runs of the job.',
    });
  }

  /** Without the charges for its data, which are known exactly. */
  #dollarsPerAttempt(): number {
    const { usage, counts, running } = this.stats;
    const [bill, attempts] =
      counts.committed > 0
        ? [priceUsage(usage), usage.invocations || counts.total - running]
        : [this.#plan?.estimate?.bill, this.#plan?.partitions ?? 0];
    return bill ? (bill.dollars - dataDollars(bill)) / Math.max(1, attempts) : 0;
  }

  #chargesFor({ slices }: Partition): DataCharges | undefined {
    if (!this.#billed) return undefined;
    this.#location ??= this.#options.settings.on === 'lambda' ? 'region' : localLocation();
    const charges = dataCharges(slices, this.#location);
    return dataDollars(charges) > 0 ? charges : undefined;
  }

  #journalProgress(progress: Progress, end?: ProgressRecord['end']): void {
    const at = (this.#progressJournalledAt = this.#options.clock.now());
    this.#record({ type: 'progress', at, progress, requests: this.#driverRequests(), end });
  }

  #record(record: JournalRecord, attachment?: Uint8Array): void {
    const { id, journal, onEvent } = this.#options;
    journal.append(record, attachment);
    const [attempt] = this.stats.apply(record);
    if (record.type === 'finish' && attempt) onEvent?.({ type: 'attempt', job: id, attempt: { ...attempt } });
  }
}
