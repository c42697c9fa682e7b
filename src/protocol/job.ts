// What the driver is told about a job. It knows no kind of job itself.
import type { Skipped } from '../storage/listing/skipped.js';
import type { InputOptions, Storage } from '../storage/types.js';
import type { Merger, Snapshot } from './merger.js';
import type { TaskHandler } from './task-context.js';
import type { Slice, Work } from './task.js';

/** Files, folders, globs, `s3://` prefixes or `-`; or the elements of a collection that the work itself holds. */
export type SourceSpec =
  | {
      inputs: string[];
      /** No two files share a partition. */
      unpacked?: boolean;
    }
  | { items: number; partitions?: number };

export interface JobSpec<JobWork extends Work = Work> {
  /** What lists of jobs call it, such as the command line that started it. */
  title: string;
  work: JobWork;
  sources: SourceSpec[];
  /** Put in the work folder before the first task, by path below it. A copy stays in the job's local folder. */
  files?: Record<string, Uint8Array>;
  /** Plain JSON that the journal keeps for whoever resumes the job. */
  details?: unknown;
  /** From a `SpecBuilder`: for each source that it has listed, the slices that the planner is to cut and pack. */
  slices?: (Slice[] | undefined)[];
  /** Its sources are scanned one after another, so each is cut up as if it were alone. */
  staged?: boolean;
  /** What that listing left out. */
  skipped?: Skipped;
}

/** Makes a spec that depends on what its inputs hold. It lists them with the job's own options. */
export type SpecBuilder = (
  listing: InputOptions,
  storage: Storage,
  warn: (warning: string) => void,
) => Promise<JobSpec>;

/** What a merger is made from, on the first run and on every resume. */
export interface JobContext {
  id: string;
  seed: number;
  work: Work;
  on: 'local' | 'lambda';
  /** Where tasks read and write: `localFolder`, or a prefix in the work bucket. */
  workFolder: string;
  /** The job's folder on this machine. It holds the spec's `files`. */
  localFolder: string;
  details?: unknown;
  resumed: boolean;
}

/** What the driver needs to know of a job's work to size its partitions and place its tasks. */
export interface WorkProfile {
  /** What each record goes through: the kernel alone, or the user's own code. */
  recordPath: 'kernel' | 'user-code';
  /** Set if tasks may run on the driver's own thread, which they must never block for long. */
  inlineHandler?: TaskHandler;
}

/** The code behind a kind of job, which the driver is given on the first run and on every resume. */
export interface JobType<Result> {
  profile(work: Work): WorkProfile;
  createMerger(job: JobContext): Merger<Result> | Promise<Merger<Result>>;
  /** The result, if a finished job's last snapshot has all of it. The job's stored deltas are then not kept. */
  resultIn?(snapshot: Snapshot): Result | undefined;
}
