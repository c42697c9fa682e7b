// Rebuilds a job from its journal. docs/guarantees.md has the table of cases.
import { FanfoldError } from '../../errors.js';
import { openDelta } from '../../protocol/delta-header.js';
import type { Delta } from '../../protocol/delta.js';
import type { Corrections } from '../../protocol/evidence.js';
import { addMetrics } from '../../protocol/metrics.js';
import type { Partition } from '../../protocol/task.js';
import { AttemptStats, nothingCommitted } from '../attempt-stats.js';
import { Ledger } from '../ledger.js';
import { readAttachment, readFrames, type Frame, type JournalBytes } from './frames.js';
import { decodePartitions } from './partitions.js';
import type {
  Committed,
  FinishRecord,
  JobRecord,
  JournalRecord,
  PlanRecord,
  ProgressRecord,
  RunRecord,
  SnapshotRecord,
} from './records.js';
import { relocatedPath, relocateFiles } from './relocation.js';

export interface Recovery {
  job: JobRecord;
  plan: PlanRecord;
  /** As planned, before any split. */
  partitions: Partition[];
  lastRun: RunRecord;
  corrections?: Corrections;
  lastProgress?: ProgressRecord;
  lastSnapshot?: SnapshotRecord;
  /** Has the splits. Its commits come with `restoreCommits`. */
  ledger: Ledger;
  stats: AttemptStats;
  usedAttempts: Map<string, number>;
  /** The latest commit of each partition. */
  commits: Map<string, NonNullable<FinishRecord['commit']> & Pick<Frame, 'attachment'>>;
  /** Where the last whole frame ends. */
  validBytes: number;
}

export function recoverJob(bytes: JournalBytes, id: string): Recovery {
  const frames = readFrames(bytes);
  const [job, plan, run] = [frames.next(), frames.next(), frames.next()].map(({ value }) => value as Frame | undefined);
  if (job?.record.type === 'job' && job.record.kind === 'watch') {
    throw new FanfoldError('usage', `job ${id} is a watch, which cannot be resumed`, {
      hint: 'Start the watch again. With the same --name it goes on from where it was.',
    });
  }
  const planned = plan && readAttachment(bytes, plan.attachment);
  if (job?.record.type !== 'job' || plan?.record.type !== 'plan' || run?.record.type !== 'run' || !planned) {
    throw new FanfoldError('input', `the journal of job ${id} has no complete plan`, { hint: 'Start the job again.' });
  }
  const partitions = relocateFiles(id, decodePartitions(planned));
  const recovery: Recovery = {
    job: job.record,
    plan: plan.record,
    partitions,
    lastRun: run.record,
    ledger: new Ledger(id, partitions),
    stats: new AttemptStats(),
    usedAttempts: new Map(),
    commits: new Map(),
    validBytes: run.end,
  };
  for (const frame of frames) {
    if (!replay(recovery, frame, bytes)) break;
    recovery.validBytes = frame.end;
  }
  return recovery;
}

/** Whether it is the record that ends a job which has its result. Nothing is ever written after that. */
export function isFinished(record: JournalRecord | undefined): boolean {
  return record?.type === 'progress' && record.end?.status === 'done';
}

/** False if the frame cannot be used, and so nothing after it either. */
function replay(recovery: Recovery, { record, attachment }: Frame, bytes: JournalBytes): boolean {
  if (record.type === 'split') {
    const entry = recovery.ledger.entry(record.partition);
    const halves = readAttachment(bytes, attachment);
    if (!entry || !halves) return false;
    recovery.ledger.split(entry, relocateFiles(recovery.job.id, decodePartitions(halves)));
  }
  if (record.type === 'run') recovery.lastRun = record;
  if (record.type === 'run' && record.corrections) {
    recovery.corrections = record.corrections;
    recovery.ledger = new Ledger(recovery.job.id, recovery.partitions);
    recovery.commits.clear();
  }
  if (record.type === 'progress') recovery.lastProgress = record;
  if (record.type === 'snapshot') recovery.lastSnapshot = record;
  if (record.type === 'start') {
    const used = recovery.usedAttempts.get(record.partition) ?? 0;
    recovery.usedAttempts.set(record.partition, Math.max(used, record.attempt + 1));
  }
  if (record.type === 'finish' && record.commit) {
    const { partition, location } = record.commit;
    const moved = location && relocatedPath(recovery.job.id, location);
    recovery.commits.set(partition, { ...record.commit, location: moved ?? location, attachment });
  }
  recovery.stats.apply(record);
  return true;
}

/**
 * Commits the journalled deltas to the ledger again, and hands each to `merge`. One that is damaged, or stored and
 * no longer `usable`, is left out: its partition stays open and runs again.
 */
export async function restoreCommits(
  { ledger, commits }: Recovery,
  bytes: JournalBytes,
  handlers: { usable(delta: Delta): Promise<boolean>; merge(delta: Delta): Promise<void> },
): Promise<Committed> {
  const committed = nothingCommitted();
  for (const { partition, chainEnd, location, attachment } of commits.values()) {
    const entry = ledger.entry(partition);
    const sealed = readAttachment(bytes, attachment);
    if (!entry || !sealed) continue;
    // A copy, so that a merger that keeps the delta does not keep the whole read buffer.
    const delta = openDelta({ bytes: new Uint8Array(sealed), location });
    if (location !== undefined && !(await handlers.usable(delta))) continue;
    ledger.commit(entry, chainEnd);
    committed.partitions++;
    committed.deltaBytes += delta.size;
    addMetrics(committed.metrics, delta.metrics);
    await handlers.merge(delta);
  }
  commits.clear();
  return committed;
}
