/** A file or object as it was when listed. Every read checks that it still is. */
export interface InputFile {
  /** An absolute path, or `s3://bucket/key` with the key as it is, not escaped. */
  uri: string;
  /** What messages call it: the path as the user typed it. */
  name: string;
  size: number;
  /** Opaque: an ETag, or a local file's identity and fingerprint. */
  version: string;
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

/** Local files and S3, told apart by the URI. Every method throws `FanfoldError`. */
export interface Storage {
  /**
   * Streams from `start` to the pinned size. The caller expects to stop near `expectedEnd`: a remote store fetches
   * ahead that far at once, and beyond it only on demand. Throws `changed` if the file is no longer the pinned one.
   */
  open(file: InputFile, start: number, expectedEnd: number): ByteStream;
  /** Reads one of Fanfold's own files, whole or bytes `start` up to `end`. */
  get(uri: string, range?: { start: number; end: number }): Promise<Uint8Array>;
  /** Writes the parts as one file, which appears whole or not at all. Makes missing folders. */
  put(uri: string, parts: Uint8Array[]): Promise<void>;
  /** As `put`, in bounded memory. A chunk must not be changed once it is handed over. */
  write(uri: string, chunks: AsyncIterable<Uint8Array>): Promise<void>;
  /** Undefined when there is no such file. */
  stat(uri: string): Promise<InputFile | undefined>;
  /** Every file below a folder or prefix, in order of name; none if it does not exist. */
  list(folder: string): Promise<InputFile[]>;
  remove(uris: string[]): Promise<void>;
  /** The S3 requests made through this object so far. */
  readonly requests: RequestCounts;
}

export interface InputOptions {
  /** Where to keep a copy of standard input or a pipe. Called only if there is one. */
  spoolFolder: () => string;
  /** An input that names no file yet is no error. */
  allowEmpty?: boolean;
  /** Where to count S3 requests. */
  requests?: RequestCounts;
}
