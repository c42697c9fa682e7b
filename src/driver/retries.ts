// What to do about a failed attempt.
import { FanfoldError, fromFailure, type Failure, type FailureKind } from '../errors.js';
import type { Partition } from '../protocol/task.js';
import type { Clock } from './clock.js';
import { describePartition, halve, splitDepth } from './partition.js';

interface RetryRule {
  /** Failures of one partition that end the job. */
  limit: number;
  firstDelayMilliseconds: number;
}

/** Any other kind ends the job at once. */
const RETRY_RULES: Partial<Record<FailureKind, RetryRule>> = {
  transient: { limit: 8, firstDelayMilliseconds: 50 },
  // Four tries, as in Spark. Most such errors are bugs, so the user should not be kept waiting.
  'user-code': { limit: 4, firstDelayMilliseconds: 10 },
  // For a partition that cannot be split: once may be a bad machine, twice is the partition.
  timeout: { limit: 2, firstDelayMilliseconds: 50 },
  memory: { limit: 2, firstDelayMilliseconds: 50 },
};
const MAX_DELAY_MILLISECONDS = 5000;
/** If a 64th of a partition still fails, its size is not the cause. */
const MAX_SPLIT_DEPTH = 6;

export type RetryDecision =
  | { action: 'retry'; delayMilliseconds: number }
  | { action: 'split'; halves: Partition[] }
  | { action: 'fail'; error: FanfoldError };

/** Doubles with each step, and is drawn from the upper half of that, so that tasks do not retry in step. */
export function backoff(firstMilliseconds: number, step: number, clock: Clock): number {
  return (Math.min(MAX_DELAY_MILLISECONDS, firstMilliseconds * 2 ** step) * (1 + clock.random())) / 2;
}

/** `count` is how often the partition has now failed in this way. */
export function decideRetry(failure: Failure, partition: Partition, count: number, clock: Clock): RetryDecision {
  const rule = RETRY_RULES[failure.kind];
  if (!rule) return { action: 'fail', error: fromFailure(failure) };
  const tooLarge = failure.kind === 'timeout' || failure.kind === 'memory';
  const halves = tooLarge && splitDepth(partition) < MAX_SPLIT_DEPTH ? halve(partition) : undefined;
  if (halves) return { action: 'split', halves };
  if (count < rule.limit) {
    return { action: 'retry', delayMilliseconds: backoff(rule.firstDelayMilliseconds, count - 1, clock) };
  }
  const subject = `partition ${partition.id} (${describePartition(partition)})`;
  const message = `${subject} failed ${count} times${tooLarge ? ' and cannot be split further' : ''}: ${failure.message}`;
  const hint =
    failure.hint ?? (tooLarge ? 'Give tasks more time or memory, or cut the file into smaller ones.' : undefined);
  return { action: 'fail', error: new FanfoldError(failure.kind, message, { hint, log: failure.log }) };
}
