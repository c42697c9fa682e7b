import type { Storage } from '../storage/types.js';
import type { Delta, Notes, Section } from './delta.js';
import type { ResultSet } from './result-set.js';
import type { Work } from './task.js';

/** The driver merges this much in less time than another round of tasks takes. */
export const BYTES_WORTH_TASKS = { local: 4 * 2 ** 20, lambda: 32 * 2 ** 20 };

/** The values so far, small enough to journal twice a second. Plain JSON. */
export interface Snapshot {
  /** The first rows of each aggregate, and how many groups it has. `partial`: stored deltas are not in it yet. */
  tables: { name: string; table: ResultSet; groups: number; partial: boolean }[];
  /** Named accumulators, with their values as short text. */
  accumulators: { name: string; kind: string; value: string }[];
}

/** How many of a result's first rows a snapshot holds. */
export const SNAPSHOT_ROWS = 1000;

/** The only table of a finished job's snapshot, unless it may have been cut short. */
export function wholeTableIn({ tables: [first] }: Snapshot): ResultSet | undefined {
  return first && !first.partial && first.table.rows.length < SNAPSHOT_ROWS ? first.table : undefined;
}

/** What the driver gives a merger once every partition is committed. */
export interface FinalStage {
  on: 'local' | 'lambda';
  workFolder: string;
  concurrency: number;
  /** Runs one task per range of items on the job's executor, with retries. The deltas come back in that order. */
  runTasks(work: Work, ranges: { start: number; end: number }[]): Promise<Delta[]>;
}

/**
 * A job whose sources are scanned one after another, each with work that may depend on the results before it. Only
 * deltas are journalled: a resume merges them again, and so comes to the same work.
 */
export interface Stages {
  readonly count: number;
  /** From here on the merger gets this source's deltas. `hasTasks` is false if they are all committed already. */
  begin(source: number, storage: Storage, hasTasks: boolean): Promise<Work>;
  /** All that the source needs is merged. Returns the notes that the job should keep. */
  end(notes: Notes, storage: Storage, final: FinalStage): Promise<Notes>;
}

/** Folds committed deltas into a result. The driver awaits each call before it makes the next. */
export interface Merger<Result> {
  /** Called once for each committed partition, in any order. `storage` reads the deltas that are stored. */
  merge(delta: Delta, storage: Storage): void | Promise<void>;
  /**
   * For a result that the start of the input can settle, such as a limit: whether the partitions before `nextId`, which
   * have all been merged, are enough. The job then ends there. Later partitions may have been merged too, and must not
   * affect the result. A job whose merger has this method starts with few tasks, and is not failed by a partition
   * that it turns out not to need.
   */
  hasEnough?(nextId: string): boolean;
  stages?: Stages;
  snapshot(): Snapshot;
  /** All that was merged, as the sections of a single delta: how a watch compacts and stores its totals. */
  state(storage: Storage): Promise<Section[]>;
  /** Without a stage everything is merged here, and the merger can take more deltas afterwards. */
  finish(storage: Storage, stage?: FinalStage): Promise<Result>;
  /** Gives back its kernel memory. */
  close(): void;
}
