// What the timeline and the table of tasks both know about attempts.
import type { Attempt, AttemptStatus } from '../../driver/types.js';
import { hasFailed } from '../../format/progress.js';
import { STATUS_TONES, type Tone } from './parts.js';

export const STATUS_MEANINGS: Record<AttemptStatus, string> = {
  running: 'Still at work.',
  held: 'Done; waiting for the partition before it to confirm where its first record starts.',
  committed: "Its delta is in the job's result.",
  duplicate: 'Dropped: another attempt at this partition was committed first.',
  misaligned: 'Dropped: it may have started inside a record, so the partition ran again from the true boundary.',
  failed: 'Failed: nothing it added is counted.',
  throttled: 'Turned away by the service, and tried again later.',
  split: 'Ran out of time or memory, so its partition was cut in two.',
  cancelled: 'Not finished when it ceased to be needed or the job stopped.',
};

export interface AttemptFilter {
  name: string;
  /** Its colour in the timeline. */
  tone?: Tone;
  keeps(attempt: Attempt): boolean;
}

export const FILTERS: AttemptFilter[] = [
  { name: 'All', keeps: () => true },
  { name: 'Running', tone: 'blue', keeps: ({ status }) => status === 'running' || status === 'held' },
  { name: 'Committed', tone: 'green', keeps: ({ status }) => status === 'committed' },
  { name: 'Failed', tone: 'red', keeps: hasFailed },
  { name: 'Retries', tone: 'teal', keeps: isRetry },
  { name: 'Stragglers', tone: 'amber', keeps: ({ straggler }) => straggler === true },
  { name: 'Dropped duplicates', tone: 'purple', keeps: ({ status }) => status === 'duplicate' },
  { name: 'Otherwise dropped', tone: 'grey', keeps: (attempt) => toneOf(attempt) === 'grey' },
];

/** Any attempt after a partition's first, the second attempt beside a straggler included. */
export function isRetry({ attempt }: Attempt): boolean {
  return attempt > 0;
}

export function toneOf(attempt: Attempt): Tone {
  if (hasFailed(attempt)) return 'red';
  return attempt.status === 'committed' && isRetry(attempt) ? 'teal' : STATUS_TONES[attempt.status];
}

/** An attempt that has not ended is measured up to `now`. */
export function millisecondsOf({ startedAt, endedAt }: Attempt, now: number): number {
  return Math.max(0, (endedAt ?? now) - startedAt);
}

export function partitionName({ stage, partition }: Attempt): string {
  return stage === 'reduce' ? `reduce ${partition}` : partition;
}
