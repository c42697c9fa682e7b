import { Cancellation, onAbort, type CancelSignal } from '../abort.js';
import { BLOCK_BYTES } from '../prefetch.js';
import type { ByteRange, ByteStream } from '../types.js';
import type { ChunkSink } from './download.js';

/** S3 gives a connection about 80 MB/s, and this many keep one thread's kernel busy. */
const DEFAULT_CONNECTIONS = 6;
/** A further connection opens for each so many bytes read, so a file that only waits its turn holds one block. */
const BYTES_READ_PER_CONNECTION = 256 * 1024;
/** Fetched past the expected end, so that finishing the last record seldom takes a second request. */
const OVERRUN_BYTES = 64 * 1024;
/** Each range past the expected end is this many times the one before, so a long record takes few requests. */
const OVERRUN_GROWTH = 4;

/** Gives `sink` all the bytes of the range, or throws. */
export type RangeFetcher = (range: ByteRange, sink: ChunkSink, signal: CancelSignal) => Promise<void>;

export interface ReadAheadOptions {
  connections?: number;
  signal?: CancelSignal;
}

/** One request's bytes that the reader has not taken yet. */
interface Block {
  chunks: Uint8Array[];
  waitingBytes: number;
  done: boolean;
  resume?: () => void;
}

/** Downloads in the background from the moment it is made, so that the network works while the reader scans. */
export class ReadAheadStream implements ByteStream {
  readonly #size: number;
  readonly #fetchRange: RangeFetcher;
  readonly #connections: number;
  readonly #cancel = new Cancellation();
  readonly #stopListening: () => void = () => {};
  /** In the order of the file. */
  readonly #blocks: Block[] = [];
  #requestedEnd: number;
  #wantedEnd = 0;
  #overrun = OVERRUN_BYTES;
  #bytesRead = 0;
  #running = 0;
  #failure: { error: unknown } | undefined;
  #wakeReader = (): void => {};

  constructor(size: number, expected: ByteRange, fetchRange: RangeFetcher, options: ReadAheadOptions = {}) {
    const { signal, connections = DEFAULT_CONNECTIONS } = options;
    this.#size = size;
    this.#fetchRange = fetchRange;
    this.#connections = connections;
    this.#requestedEnd = expected.start;
    this.#stopListening = onAbort(signal, () => this.#fail(signal?.reason));
    this.#fetchPast(Math.max(expected.start, expected.end));
  }

  async read(into: Uint8Array): Promise<number> {
    // A turn of the event loop empties the sockets, and lets a deadline's timer fire.
    if (this.#running > 0) await new Promise(setImmediate);
    let filled = 0;
    for (;;) {
      if (this.#failure) throw this.#failure.error;
      filled += this.#take(into.subarray(filled));
      if (filled === into.length) return filled;
      if (this.#blocks.length === 0) {
        if (filled > 0 || this.#requestedEnd >= this.#size) return filled;
        this.#fetchPast(this.#requestedEnd);
      }
      await new Promise<void>((resolve) => (this.#wakeReader = resolve));
    }
  }

  close(): void {
    this.#stopListening();
    this.#fail(CLOSED);
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#blocks.length = 0;
    this.#cancel.abort(error);
    this.#wakeReader();
  }

  #take(into: Uint8Array): number {
    let filled = 0;
    for (let block = this.#blocks[0]; block; block = this.#blocks[0]) {
      filled += takeFrom(block, into.subarray(filled));
      if (!block.done || block.waitingBytes > 0) break;
      this.#blocks.shift();
    }
    this.#bytesRead += filled;
    this.#startRequests();
    return filled;
  }

  #fetchPast(offset: number): void {
    this.#wantedEnd = Math.min(this.#size, offset + this.#overrun);
    this.#overrun *= OVERRUN_GROWTH;
    this.#startRequests();
  }

  #startRequests(): void {
    const allowed = Math.min(this.#connections, 1 + Math.floor(this.#bytesRead / BYTES_READ_PER_CONNECTION));
    while (!this.#failure && this.#blocks.length < allowed && this.#requestedEnd < this.#wantedEnd) {
      const start = this.#requestedEnd;
      // A single connection streams all of it in one request. The overrun is not worth a request of its own.
      const isLast = this.#connections === 1 || this.#wantedEnd - start <= BLOCK_BYTES + OVERRUN_BYTES;
      this.#requestedEnd = isLast ? this.#wantedEnd : start + BLOCK_BYTES;
      void this.#fetchBlock({ start, end: this.#requestedEnd });
    }
  }

  async #fetchBlock(range: ByteRange): Promise<void> {
    const block: Block = { chunks: [], waitingBytes: 0, done: false };
    const sink: ChunkSink = (chunk) => {
      block.chunks.push(chunk);
      block.waitingBytes += chunk.length;
      if (block === this.#blocks[0]) this.#wakeReader();
      return block.waitingBytes > BLOCK_BYTES ? new Promise((resolve) => (block.resume = resolve)) : undefined;
    };
    this.#blocks.push(block);
    this.#running++;
    try {
      await this.#fetchRange(range, sink, this.#cancel);
      block.done = true;
    } catch (error) {
      this.#fail(error);
    }
    this.#running--;
    this.#wakeReader();
  }
}

const CLOSED = new Error('the stream is closed');

function takeFrom(block: Block, into: Uint8Array): number {
  const { chunks } = block;
  let filled = 0;
  for (let chunk = chunks[0]; chunk && filled < into.length; chunk = chunks[0]) {
    const length = Math.min(chunk.length, into.length - filled);
    into.set(chunk.subarray(0, length), filled);
    filled += length;
    if (length === chunk.length) chunks.shift();
    else chunks[0] = chunk.subarray(length);
  }
  block.waitingBytes -= filled;
  if (block.waitingBytes <= BLOCK_BYTES) block.resume?.();
  return filled;
}
