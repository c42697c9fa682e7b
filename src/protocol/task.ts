import type { Failure } from '../errors.js';
import type { InputFile, Storage } from '../storage/types.js';
import type { SealedDelta } from './delta.js';
import type { Corrections } from './evidence.js';

/** Raised whenever a request, a response or the meaning of a delta changes. Driver and worker must agree. */
export const PROTOCOL_VERSION = 2;

/** The records of a file that start at or after `start` and before `end`. */
export interface Slice {
  file: InputFile;
  start: number;
  end: number;
  /** `start` is known to be a record boundary. It may then be at or past `end`. */
  exact?: boolean;
  /** The file is still being written: a last record without its terminator is left for later. */
  growing?: boolean;
  /** For a columnar file: about how many of its bytes the job fetches. Sizes and the bill then go by that. */
  fetchedBytes?: number;
  /** It is never cut, as a row group is not. */
  indivisible?: boolean;
  rowGroups?: RowGroupRange;
}

/** Some row groups of a Parquet file, and the two parts of its footer that a task needs to read them. */
export interface RowGroupRange {
  first: number;
  count: number;
  /** In the whole file. */
  groupCount: number;
  footerStart: number;
  schemaEnd: number;
  entriesStart: number;
  entriesEnd: number;
}

/** A unit of work: one part of one file, or several slices that each begin at a known boundary, or a range of items. */
export interface Partition {
  /** `12`, or `12.0` and `12.1` once it has been split. Ids in numeric order, part by part, are in input order. */
  id: string;
  /** The planned partition's number within its source. Its halves keep it. */
  index: number;
  /** Which of the job's sources it belongs to. */
  source: number;
  slices: Slice[];
  /** For a source that is not files: elements of a collection, or hash shards. */
  items?: { start: number; end: number };
}

/** What a task is to compute, as plain JSON. Only the task handler and the merger for its `kind` look inside. */
export interface Work {
  kind: string;
}

/** Plain JSON. */
export interface TaskRequest {
  protocol: number;
  job: string;
  attempt: number;
  partition: Partition;
  work: Work;
  /** What an earlier scan found out about the partition's files. */
  corrections?: Corrections;
  /** The job's 32-bit hash seed. */
  seed: number;
  /** The job's own folder or S3 prefix, with no slash at the end. */
  workFolder: string;
  /** A delta of more bytes goes to the work folder, and only its header comes back. */
  inlineLimit: number;
  /** Its share of S3's request rate, where many tasks read from the work folder at once. */
  getsPerSecond?: number;
}

export type TaskResponse =
  | { delta: SealedDelta; failure?: undefined }
  /** `delta` is then for reporting only: what the attempt had added. `guessed`: it may have begun mid-record. */
  | { failure: Failure; delta?: SealedDelta; guessed?: boolean };

/** What the thread or function that runs a task provides. */
export interface TaskEnvironment {
  /** Used by this attempt alone, so that its request counts are the attempt's. */
  storage: Storage;
  /** Checked between buffers. The attempt fails with the signal's reason. */
  signal?: AbortSignal;
  /** Called once a buffer with the stored bytes done so far. */
  onProgress?: (bytes: number) => void;
  /** Bytes a read; for tests. */
  bufferSize?: number;
  /** Bytes of groups or rows in memory before they are spilled; for tests. */
  spillBytes?: number;
  /** Kernel memory beyond this many bytes fails the attempt with `memory`. */
  memoryLimit?: number;
}
