// Journals as `jobs`, `show` and the web view see them, whether or not their driver is still writing.
import { FanfoldError } from '../../errors.js';
import type { Notes } from '../../protocol/delta.js';
import type { Snapshot } from '../../protocol/merger.js';
import { AttemptStats } from '../attempt-stats.js';
import { isResumable } from '../job-error.js';
import type { Attempt, JobSummary, JobView, PlanSummary } from '../types.js';
import { JournalInput } from './file.js';
import { lastFrame, readFrames } from './frames.js';
import { jobFolder, jobIds, journalPath, unknownJob } from './home.js';
import { isLocked } from './lock.js';
import type { JobRecord, JournalRecord, ProgressRecord } from './records.js';

/** Newest first. Jobs whose journal cannot be read, or has not been begun, are left out. */
export function listJobs(): JobSummary[] {
  const jobs = jobIds().flatMap((id) => {
    try {
      return quickSummary(id) ?? new JobReader(id).summary();
    } catch (error) {
      if (error instanceof FanfoldError) return [];
      throw error;
    }
  });
  return jobs.sort((first, second) => second.startedAt - first.startedAt);
}

/** The id that a user means by a whole id, its beginning or end, or `last`. */
export function findJob(text: string): string {
  const ids =
    text === 'last'
      ? listJobs()
          .slice(0, 1)
          .map(({ id }) => id)
      : jobIds().filter((id) => matches(id, text));
  const [id] = ids;
  if (id === undefined) throw unknownJob(text);
  if (ids.length === 1) return id;
  throw new FanfoldError('usage', `${ids.length} jobs match ${text}`, {
    hint: `Give more of the id, as in ${ids.at(-1)}.`,
  });
}

function matches(id: string, text: string): boolean {
  return text !== '' && (id.startsWith(text) || id.endsWith(text));
}

/** From the first and last frames alone, which is enough for a job that has ended or has just reported. */
function quickSummary(id: string): JobSummary | undefined {
  const locked = isLocked(jobFolder(id));
  const input = JournalInput.open(journalPath(id));
  if (!input) return undefined;
  try {
    const [first] = readFrames(input);
    const last = lastFrame(input)?.record;
    if (first?.record.type !== 'job' || last?.type !== 'progress') return undefined;
    return summarise(first.record, last, locked);
  } finally {
    input.close();
  }
}

/** `locked` must be from before the journal was read, or a job that ended in between would seem to have died. */
function summarise({ id, title, kind, on, startedAt }: JobRecord, latest: ProgressRecord, locked: boolean): JobSummary {
  const status = latest.end?.status ?? (locked ? 'running' : 'died');
  const failure = latest.end?.failure;
  const resumable = kind !== 'watch' && (status === 'died' || (failure !== undefined && isResumable(failure)));
  const progress = status === 'running' ? latest.progress : { ...latest.progress, running: 0 };
  return { id, title, kind, on, status, resumable, startedAt, updatedAt: latest.at, progress, failure };
}

/** All that has been read of one journal file. */
class JournalState {
  readonly stats = new AttemptStats();
  /** By serial, with the revision of each one's last change. */
  readonly attempts = new Map<number, { attempt: Attempt; revision: number }>();
  position = 0;
  job?: JobRecord;
  plan?: PlanSummary;
  details?: unknown;
  latest?: ProgressRecord;
  snapshot?: Snapshot;
  notes: Notes = {};

  constructor(
    readonly identity: string,
    readonly firstRevision: number,
  ) {}
}

/** Follows one job. Each call reads only what was appended since the last. */
export class JobReader {
  readonly #id: string;
  #state = new JournalState('', 0);
  #revision = 0;

  constructor(id: string) {
    this.#id = id;
  }

  summary(): JobSummary {
    const locked = isLocked(jobFolder(this.#id));
    this.#catchUp();
    const { job, latest, stats } = this.#state;
    if (!job || !latest) throw unknownJob(this.#id);
    const summary = summarise(job, latest, locked);
    if (summary.status !== 'died') return summary;
    this.#markChanged(stats.abandon());
    if (job.kind === 'watch') return summary;
    // Commits are journalled at once and progress only now and then, so the commits are the more recent.
    const { partitions, metrics, deltaBytes } = stats.committed;
    const done = {
      partitionsDone: partitions,
      bytesDone: metrics.bytes,
      metrics,
      deltaBytes,
      attempts: stats.counts,
    };
    return { ...summary, progress: { ...summary.progress, ...done } };
  }

  read(sinceRevision = 0): JobView {
    const summary = this.summary();
    const { plan, details, snapshot, notes, attempts, firstRevision } = this.#state;
    if (!plan) throw unknownJob(this.#id);
    const complete = sinceRevision <= firstRevision || sinceRevision > this.#revision;
    const changed = [...attempts.values()].filter(({ revision }) => complete || revision > sinceRevision);
    const copies = changed.map(({ attempt }) => ({ ...attempt }));
    return { ...summary, plan, details, snapshot, notes, attempts: copies, complete, revision: this.#revision };
  }

  #catchUp(): void {
    const input = JournalInput.open(journalPath(this.#id));
    if (!input) throw unknownJob(this.#id);
    try {
      // A watch replaces its journal when it has grown long.
      if (input.identity !== this.#state.identity || input.size < this.#state.position) {
        this.#state = new JournalState(input.identity, this.#revision++);
      }
      for (const { record, end } of readFrames(input, this.#state.position)) {
        this.#apply(record);
        this.#state.position = end;
      }
    } finally {
      input.close();
    }
  }

  #apply(record: JournalRecord): void {
    const state = this.#state;
    this.#markChanged(state.stats.apply(record));
    if (record.type === 'job') state.job = record;
    if (record.type === 'plan') state.details = record.details;
    if (record.type === 'run') state.plan = record.plan;
    if (record.type === 'progress') state.latest = record;
    if (record.type === 'snapshot') Object.assign(state, { snapshot: record.snapshot, notes: record.notes });
  }

  #markChanged(changed: Attempt[]): void {
    for (const attempt of changed) this.#state.attempts.set(attempt.serial, { attempt, revision: ++this.#revision });
  }
}
