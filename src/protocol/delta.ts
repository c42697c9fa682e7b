import type { ScanEvidence } from './evidence.js';
import type { KindOfFile } from './log-kinds.js';

/** The idempotency key, written `job/partition/attempt`. Attempts count from 0. */
export interface AttemptKey {
  job: string;
  partition: string;
  attempt: number;
}

/** What an attempt counted beside its results. All of it adds up across attempts. */
export interface Metrics {
  /** The bytes of input, as stored, that the attempt covered. */
  bytes: number;
  /** Records, malformed ones included. */
  read: number;
  malformed: number;
  matched: number;
  /** Values that were neither missing nor the number or time that was wanted. */
  invalid: number;
  /** Values in a UTF-8 file that were not UTF-8 and were read as Windows-1252. */
  legacy: number;
  /** Rows skipped because they repeat the header. */
  repeatedHeaders: number;
  milliseconds: number;
  s3Gets: number;
  s3Puts: number;
}

/** A bad record or value, kept to show to the user. */
export interface Sample {
  kind: 'malformed' | 'invalid' | 'legacy';
  file: string;
  /** The record's byte offset in the file's text, after any decompression. */
  position: number;
  /** In a Parquet file, where the position only orders records: the row group and the row in it, both from 0. */
  row?: [group: number, row: number];
  field?: string;
  /** Such as `3 fields where 4 were expected`. */
  reason: string;
  /** The start of the record or value. */
  text: string;
}

/** The rarely present part of a delta's header. */
export interface Notes {
  /** The first few, in input order. */
  samples?: Sample[];
  /** Warnings from detection. */
  notices?: string[];
  /** What the scan found for and against the way it read its files. A job's own notes have warnings in its place. */
  evidence?: ScanEvidence;
  /** For JSON input: the wanted fields that some record had, those that none had, and a sample of the real ones. */
  jsonFields?: { seen: string[]; unseen: string[]; available: string[] };
  /** The first file of each kind of log, to tell when a job mixes kinds. */
  kinds?: KindOfFile[];
  /** Row groups that tasks ruled out by their statistics, in files whose footers the driver did not read. */
  skippedRowGroups?: number;
  /** For growing files: the offset of an incomplete last record, where the next batch starts. */
  leftovers?: { uri: string; offset: number }[];
  /** What the attempt added to each named accumulator, as short text. */
  updates?: Record<string, string>;
}

/** Where an attempt's records lay in the file of its first slice. */
export interface Bounds {
  /** The first record boundary, or the slice's end if no record starts in the slice. */
  start: number;
  /** The boundary after the last record; `start` if there was none. */
  end: number;
  /** `start` is a guess: commit only if it equals the lesser of the predecessor's end and the slice's end. */
  guessed: boolean;
}

/** One accumulator's or action's state. A large group table has a segment per hash shard; all else has one. */
export interface Section<Segment = Uint8Array> {
  name: string;
  segments: Segment[];
}

/** A segment that is not held in one piece. It can be read once, and a chunk lasts until the next is asked for. */
export interface LongSegment {
  length: number;
  checksum: number;
  chunks: AsyncIterable<Uint8Array>;
}

export type AnySegment = Uint8Array | LongSegment;

/** Where a segment lies, counted from the delta's first byte. */
export interface SegmentPlace {
  start: number;
  end: number;
  checksum: number;
}

export interface DeltaContent<Segment = Uint8Array> {
  key: AttemptKey;
  bounds: Bounds;
  metrics: Metrics;
  notes: Notes;
  sections: Section<Segment>[];
}

/** An encoded delta, as a response carries it and the journal stores it. */
export interface SealedDelta {
  /** The whole delta, or only its header if `location` is set. */
  bytes: Uint8Array;
  /** The file in the work folder that holds the whole delta. */
  location?: string;
}

/** A delta whose checksums have been verified, for the bytes that are in memory. */
export interface Delta extends Omit<DeltaContent, 'sections'>, SealedDelta {
  /** Bytes in the whole delta. */
  size: number;
  sections: { name: string; segments: SegmentPlace[] }[];
}
