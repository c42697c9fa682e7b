import type { PathFilter } from './listing/path-fields.js';
import type { Skipped } from './listing/skipped.js';

/** A file or object as it was when listed. Every read checks that it still is. */
export interface InputFile {
  /** An absolute path, a URL, or `s3://bucket/key` with the key as it is, not escaped. */
  uri: string;
  /** What messages call it: the path as the user typed it. */
  name: string;
  size: number;
  /** Opaque: an ETag, or a local file's identity and fingerprint. */
  version: string;
  /** A local file's ctime when it was pinned. While that stands, its fingerprint need not be read again. */
  changedAt?: number;
  /** Shared between objects, and never changed. Left out where it would be empty. */
  s3?: S3Details;
}

/** How the objects that a job names are asked for. Fanfold's own work files are always signed for. */
export interface S3Access {
  /** Read a public bucket without credentials. */
  noSignRequest?: boolean;
  /** Agree to pay for reading a Requester Pays bucket. */
  requesterPays?: boolean;
}

/** What a worker needs to reach an object, and the bill to price it. */
export interface S3Details extends S3Access {
  /** The bucket's region, if it is not the configured one. */
  region?: string;
  /** Unless it is `STANDARD`. */
  storageClass?: string;
  /** It is in AWS itself, not behind a custom endpoint. */
  onAws?: boolean;
}

export interface ByteRange {
  start: number;
  end: number;
}

/** Bytes pulled into the caller's buffer, so that a local file goes straight into kernel memory. */
export interface ByteStream {
  /** Fills some of `into`, which is not empty, and returns how much: 0 only at the end. */
  read(into: Uint8Array): number | Promise<number>;
  close(): void;
}

export interface RequestCounts {
  gets: number;
  /** PUTs and LISTs, which cost the same. */
  puts: number;
}

/** Local files, S3 and URLs (which are read-only), told apart by the URI. Every method throws `FanfoldError`. */
export interface Storage {
  /**
   * Streams from `start` to the pinned size. The caller expects to stop near `expectedEnd`: a remote store fetches
   * ahead that far at once, and beyond it only on demand. Throws `changed` if the file is no longer the pinned one.
   */
  open(file: InputFile, start: number, expectedEnd: number): ByteStream;
  /** Reads one of Fanfold's own files, whole or bytes `start` up to `end`. The result may lie in `space`. */
  get(uri: string, range?: ByteRange, space?: Uint8Array): Promise<Uint8Array>;
  /** Writes the parts as one file, which appears whole or not at all. Makes missing folders. */
  put(uri: string, parts: Uint8Array[]): Promise<void>;
  /**
   * As `put`, in bounded memory. A chunk may be changed once the next is asked for. A local file is flushed to the disk,
   * unless `flush` is false.
   */
  write(uri: string, chunks: AsyncIterable<Uint8Array>, options?: { flush: boolean }): Promise<void>;
  /** Undefined when there is no such file. */
  stat(uri: string, access?: S3Access): Promise<InputFile | undefined>;
  /** Every file below a folder or prefix, in order of name; none if it does not exist. */
  list(folder: string): Promise<InputFile[]>;
  remove(uris: string[]): Promise<void>;
  /** The S3 requests made through this object so far. */
  readonly requests: RequestCounts;
}

/** One kind of storage. */
export type Store = Omit<Storage, 'requests'>;

export interface StorageLimits {
  /** The connections over which one large object is read. */
  connections?: number;
  /** For `get`: this task's share of the rate that S3 allows the work folder's prefix. */
  getsPerSecond?: number;
}

/** The first bytes of a pipe. */
export interface PipeHead {
  name: string;
  bytes: Uint8Array;
}

export interface InputOptions extends S3Access {
  /** Where to keep a copy of standard input, a pipe or a URL that has no ranges. Called only if there is one. */
  spoolFolder: () => string;
  /** Called with more and more of a long pipe's start, until it resolves to true. If it throws, the copying stops. */
  checkHead?: (head: PipeHead) => Promise<boolean>;
  /** An input that names no file yet is no error. */
  allowEmpty?: boolean;
  /** Prunes folders before they are listed, and files before they are read. If it leaves none, that is no error. */
  pathFilter?: PathFilter;
  /** Where to count S3 requests. */
  requests?: RequestCounts;
  /** Where to count what was left out. */
  skipped?: Skipped;
  /** Called with each file as it is found, in no order. */
  onFile?: (file: InputFile) => void;
  signal?: AbortSignal;
}
