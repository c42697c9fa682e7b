// Sorted runs of result rows, and the rows that they make together. Past a few megabytes the runs are kept in a
// temporary file, so a result of any size is read in flat memory.
import { closeSync, mkdirSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { SegmentReader } from '../../kernel/segment-reader.js';
import { decodeTuple, encodeTuple } from '../../kernel/tuples.js';
import { ByteWriter } from '../../protocol/bytes.js';
import type { Cell } from '../../protocol/result-set.js';
import { fileError } from '../../storage/errors.js';

const BYTES_IN_MEMORY = 32 * 2 ** 20;
/** What the read buffers of all runs have between them, and the least and most for each. */
const BUFFER_BYTES = { all: 16 * 2 ** 20, least: 4096, most: 2 ** 20 };
const MAX_VARINT_BYTES = 5;
const CHUNK_BYTES = 2 ** 20;
const EMPTY_KEY = 0;

/** Whole rows as a run holds them, without their sort keys. */
export interface EncodedRows {
  bytes: Buffer;
  rows: number;
}

/** The rows from `offset` up to `end`. */
interface RowRange {
  ordered: boolean;
  offset: number;
  end: number;
}

/** In memory, or so many bytes at an offset in the file. */
export type SortedRun = Buffer | { offset: number; length: number };

export class RunStore {
  #bytesInMemory = 0;
  #file: number | undefined;
  #fileBytes = 0;
  readonly #rowCounts = new WeakMap<SortedRun, number>();

  /** The file goes in `folder`, or else in the system's temporary folder. */
  constructor(private readonly folder?: string) {}

  add(bytes: Uint8Array): SortedRun {
    if (this.#bytesInMemory + bytes.length <= BYTES_IN_MEMORY) {
      this.#bytesInMemory += bytes.length;
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const offset = this.#fileBytes;
    const folder = this.folder ?? process.getBuiltinModule('node:os').tmpdir();
    try {
      this.#file ??= openUnnamedFile(folder);
      for (let done = 0; done < bytes.length;)
        done += writeSync(this.#file, bytes, done, bytes.length - done, offset + done);
    } catch (error) {
      throw fileError(error, 'write', folder);
    }
    this.#fileBytes += bytes.length;
    return { offset, length: bytes.length };
  }

  /** The rows of some runs in order, from `offset` up to `end`. Of equal keys, the earlier run's row comes first. */
  *rows(runs: SortedRun[], range: RowRange): Generator<Cell[]> {
    for (const cursor of this.#cursors(runs, range)) yield cursor.row();
  }

  /** The same rows, for a kernel to read. A whole run in input order is passed on as it is. */
  *encodedRows(runs: SortedRun[], range: RowRange): Generator<EncodedRows> {
    if (range.ordered || range.offset > 0)
      return yield* inChunks(this.#cursors(runs, range), (cursor) => cursor.encodedRow());
    let left = range.end;
    for (const run of runs) {
      if (left === 0) return;
      const bytes = this.read(run);
      const rows = this.rowsIn(run, bytes);
      if (rows > left)
        return yield* inChunks(this.#cursors([bytes], { ...range, end: left }), (cursor) => cursor.encodedRow());
      left -= rows;
      yield { bytes, rows };
    }
  }

  /** `bytes` are the run's. They are counted only once. */
  rowsIn(run: SortedRun, bytes: Uint8Array): number {
    if (!this.#rowCounts.has(run)) this.#rowCounts.set(run, countRows(bytes));
    return this.#rowCounts.get(run)!;
  }

  read(run: SortedRun): Buffer {
    if (Buffer.isBuffer(run)) return run;
    const bytes = Buffer.allocUnsafe(run.length);
    readFully(this.#file!, bytes, run.offset);
    return bytes;
  }

  *#cursors(runs: SortedRun[], { ordered, offset, end }: RowRange): Generator<RunCursor> {
    const share = ordered ? Math.floor(BUFFER_BYTES.all / runs.length) : Infinity;
    const bufferBytes = Math.max(BUFFER_BYTES.least, Math.min(BUFFER_BYTES.most, share));
    const open = (run: SortedRun, index: number): RunCursor => new RunCursor(run, index, this.#file!, bufferBytes);
    let position = 0;
    if (end <= offset) return;
    for (const cursor of ordered ? merged(runs.map(open)) : concatenated(runs, open)) {
      if (position++ >= offset) yield cursor;
      if (position >= end) return;
    }
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}

export function encodeRows(rows: Iterable<Cell[]>): Generator<EncodedRows> {
  return inChunks(rows, (row) => {
    const tuple = encodeTuple(row);
    const length = new ByteWriter();
    length.varint(tuple.length);
    return Buffer.concat([length.finish(), tuple]);
  });
}

/** `encode` gives a row's tuple after its length. */
function* inChunks<Row>(source: Iterable<Row>, encode: (row: Row) => Uint8Array): Generator<EncodedRows> {
  let [bytes, used, rows] = [Buffer.alloc(0), 0, 0];
  for (const row of source) {
    const encoded = encode(row);
    if (used + 1 + encoded.length > bytes.length) {
      if (rows > 0) yield { bytes: bytes.subarray(0, used), rows };
      const size = Math.min(CHUNK_BYTES, Math.max(BUFFER_BYTES.least, 2 * bytes.length));
      [bytes, used, rows] = [Buffer.allocUnsafe(Math.max(size, 1 + encoded.length)), 0, 0];
    }
    bytes[used++] = EMPTY_KEY;
    bytes.set(encoded, used);
    used += encoded.length;
    rows++;
  }
  if (rows > 0) yield { bytes: bytes.subarray(0, used), rows };
}

function readFully(file: number, into: Buffer, offset: number): void {
  for (let done = 0; done < into.length;) done += readSync(file, into, done, into.length - done, offset + done);
}

/** It is gone once it is closed, however the process ends. */
function openUnnamedFile(folder: string): number {
  mkdirSync(folder, { recursive: true });
  const path = join(folder, `fanfold-rows-${crypto.randomUUID()}`);
  const file = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return file;
}

function countRows(run: Uint8Array): number {
  const reader = new SegmentReader(Buffer.from(run.buffer, run.byteOffset, run.length));
  let rows = 0;
  for (; !reader.done; rows++) {
    reader.skipText();
    reader.skipText();
  }
  return rows;
}

function* concatenated(runs: SortedRun[], open: (run: SortedRun, index: number) => RunCursor): Generator<RunCursor> {
  for (const [index, run] of runs.entries()) for (const cursor = open(run, index); cursor.next();) yield cursor;
}

/** A k-way merge over a binary heap. Yields the cursor that stands at the next row. */
function* merged(cursors: RunCursor[]): Generator<RunCursor> {
  const heap = cursors.filter((cursor) => cursor.next()).sort((a, b) => (a.precedes(b) ? -1 : 1));
  while (heap.length > 0) {
    yield heap[0]!;
    const sinking = heap[0]!.next() ? heap[0]! : heap.pop()!;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1]!.precedes(heap[child]!)) child++;
      if (!heap[child]!.precedes(sinking)) break;
      heap[at] = heap[child]!;
    }
    if (heap.length > 0) heap[at] = sinking;
  }
}

class RunCursor {
  #reader: SegmentReader;
  /** What of the run is still in the file. */
  #unread = { offset: 0, length: 0 };
  #keyStart = 0;
  #keyEnd = 0;
  #rowStart = 0;

  constructor(
    run: SortedRun,
    private readonly index: number,
    private readonly file: number,
    private readonly bufferBytes: number,
  ) {
    this.#reader = new SegmentReader(Buffer.isBuffer(run) ? run : Buffer.alloc(0));
    if (!Buffer.isBuffer(run)) this.#unread = { ...run };
  }

  /** False once there is no further row. */
  next(): boolean {
    for (let start = this.#reader.at; ; start = 0) {
      const reader = this.#reader;
      const isWhole = this.#unread.length === 0;
      if (isWhole && reader.done) return false;
      if (isWhole || start + MAX_VARINT_BYTES <= reader.bytes.length) {
        this.#keyStart = reader.skipText();
        this.#keyEnd = reader.at;
        if (isWhole || reader.at + MAX_VARINT_BYTES <= reader.bytes.length) {
          this.#rowStart = reader.skipText();
          if (isWhole || reader.at <= reader.bytes.length) return true;
        }
      }
      this.#refill(start);
    }
  }

  row(): Cell[] {
    return decodeTuple(this.#reader.bytes, this.#rowStart, this.#reader.at);
  }

  /** The row's tuple after its length. */
  encodedRow(): Uint8Array {
    return this.#reader.bytes.subarray(this.#keyEnd, this.#reader.at);
  }

  /** Keys are short, so a loop here is quicker than a call into Node. */
  precedes(other: RunCursor): boolean {
    const ours = this.#reader.bytes;
    const theirs = other.#reader.bytes;
    for (let at = this.#keyStart, otherAt = other.#keyStart; at < this.#keyEnd; at++, otherAt++) {
      if (ours[at] !== theirs[otherAt]) return ours[at]! < theirs[otherAt]!;
    }
    return this.index < other.index;
  }

  /** Keeps the bytes from `start` on. A row longer than the buffer doubles it. */
  #refill(start: number): void {
    const kept = this.#reader.bytes.subarray(start);
    const more = Math.min(this.#unread.length, Math.max(this.bufferBytes, kept.length));
    const bytes = Buffer.allocUnsafe(kept.length + more);
    bytes.set(kept);
    readFully(this.file, bytes.subarray(kept.length), this.#unread.offset);
    this.#unread = { offset: this.#unread.offset + more, length: this.#unread.length - more };
    this.#reader = new SegmentReader(bytes);
  }
}
