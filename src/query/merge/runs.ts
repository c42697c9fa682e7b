// Sorted runs of result rows, and the rows that they make together. Past a few megabytes the runs are kept in a
// temporary file, so a result of any size is read in flat memory.
import { closeSync, mkdirSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { SegmentReader } from '../../kernel/segment-reader.js';
import { decodeTuple } from '../../kernel/tuples.js';
import type { Cell } from '../../protocol/result-set.js';
import { fileError } from '../../storage/errors.js';

const BYTES_IN_MEMORY = 32 * 2 ** 20;
/** What the read buffers of all runs have between them, and the least and most for each. */
const BUFFER_BYTES = { all: 16 * 2 ** 20, least: 4096, most: 2 ** 20 };
const MAX_VARINT_BYTES = 5;

/** In memory, or so many bytes at an offset in the file. */
export type SortedRun = Buffer | { offset: number; length: number };

export class RunStore {
  #bytesInMemory = 0;
  #file: number | undefined;
  #fileBytes = 0;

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
  *rows(
    runs: SortedRun[],
    { ordered, offset, end }: { ordered: boolean; offset: number; end: number },
  ): Generator<Cell[]> {
    const share = ordered ? Math.floor(BUFFER_BYTES.all / runs.length) : Infinity;
    const bufferBytes = Math.max(BUFFER_BYTES.least, Math.min(BUFFER_BYTES.most, share));
    const open = (run: SortedRun, index: number): RunCursor => new RunCursor(run, index, this.#file!, bufferBytes);
    let position = 0;
    if (end <= offset) return;
    for (const cursor of ordered ? merged(runs.map(open)) : concatenated(runs, open)) {
      if (position++ >= offset) yield cursor.row();
      if (position >= end) return;
    }
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}

/** It is gone once it is closed, however the process ends. */
function openUnnamedFile(folder: string): number {
  mkdirSync(folder, { recursive: true });
  const path = join(folder, `fanfold-rows-${crypto.randomUUID()}`);
  const file = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return file;
}

export function countRows(run: Uint8Array): number {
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
    for (let done = 0; done < more;)
      done += readSync(this.file, bytes, kept.length + done, more - done, this.#unread.offset + done);
    this.#unread = { offset: this.#unread.offset + more, length: this.#unread.length - more };
    this.#reader = new SegmentReader(bytes);
  }
}
