import type { WorkProfile } from './job.js';
import type { TaskRequest, TaskResponse } from './task.js';

export interface AttemptControl {
  /** Aborted when the attempt is no longer wanted. */
  signal: AbortSignal;
  /** Stored bytes done so far, from executors that can tell. */
  onProgress(bytes: number): void;
}

export type AttemptOutcome = TaskResponse & {
  /** Set when an invocation ran, or may have run, and so is billed. */
  gigabyteSeconds?: number;
};

/** Runs attempts, as many at once as it is asked to. It never retries: that is the scheduler's job. */
export interface Executor {
  /** Never rejects: whatever goes wrong comes back as a failure of the right kind. */
  run(request: TaskRequest, control: AttemptControl): Promise<AttemptOutcome>;
  close(): Promise<void>;
}

export interface ThreadProfile extends WorkProfile {
  /** Set if the job's threads may stay warm for a while, to serve later jobs with the same key. */
  threadKey?: string;
}
