import type { ByteStream, InputFile, Storage } from '../storage/types.js';

/** Detection reads no further than this, so a table's title and header must lie within it. */
export const MAX_HEAD_BYTES = 4 * 2 ** 20;

/** A stored file, opened only when read, and again only when a seek makes the open request useless. */
export class StoredStream implements ByteStream {
  position = 0;
  private stream: ByteStream | undefined;
  private openEnd = 0;
  private closed = false;

  constructor(
    private readonly file: InputFile,
    private readonly storage: Storage,
    private expectedEnd: number,
  ) {}

  read(into: Uint8Array): number | Promise<number> {
    if (this.closed || this.position >= this.file.size) return 0;
    if (!this.stream || this.openEnd < this.expectedEnd) {
      this.stream?.close();
      this.openEnd = this.expectedEnd;
      this.stream = this.storage.open(this.file, this.position, Math.min(this.expectedEnd, this.file.size));
    }
    const count = this.stream.read(into);
    return typeof count === 'number' ? this.advance(count) : count.then((late) => this.advance(late));
  }

  get bytesLeft(): number {
    return Math.max(0, this.file.size - this.position);
  }

  /** Asks for fetching ahead as far as `end`, from the next read on. */
  expect(end: number): void {
    this.expectedEnd = Math.max(this.expectedEnd, Math.min(end, this.file.size));
  }

  seek(position: number): void {
    if (position === this.position) return;
    this.stream?.close();
    this.stream = undefined;
    this.position = position;
  }

  close(): void {
    this.closed = true;
    this.stream?.close();
    this.stream = undefined;
  }

  private advance(count: number): number {
    this.position += count;
    return count;
  }
}

/** The first bytes of a stream, kept so that looking at them costs no second read. */
export class Head {
  bytes: Buffer = Buffer.alloc(0);
  /** The stream has ended: `bytes` is all of it. */
  complete = false;

  constructor(private readonly source: ByteStream) {}

  /** Reads until there are exactly `size` bytes, however the source cuts them up, or the stream ends. */
  async fill(size: number): Promise<this> {
    if (this.complete || size <= this.bytes.length) return this;
    // A tiny file gets a tiny buffer: thousands of full-sized ones would keep the collector busy.
    const left = this.source instanceof StoredStream ? this.source.bytesLeft : Infinity;
    const larger = Buffer.allocUnsafe(Math.min(size, this.bytes.length + left));
    const kept = this.bytes.copy(larger);
    const length = kept + (await readFully(this.source, larger.subarray(kept)));
    this.bytes = larger.subarray(0, length);
    this.complete = length < size;
    return this;
  }

  /** The whole stream from `start` on. The source must by now be at `start` or at the end of the head. */
  from(start: number): ByteStream {
    const { bytes, complete, source } = this;
    let position = start;
    return {
      read(into) {
        if (position >= bytes.length) return complete ? 0 : source.read(into);
        const count = bytes.copy(into, 0, position);
        position += count;
        return count;
      },
      close: () => source.close(),
    };
  }
}

/** Returns less than the length of `into` only at the end of the stream. */
export async function readFully(source: ByteStream, into: Uint8Array): Promise<number> {
  let length = 0;
  while (length < into.length) {
    const count = await source.read(into.subarray(length));
    if (count === 0) break;
    length += count;
  }
  return length;
}

/** Drops the first `count` bytes, using the reader's own buffer as scratch. */
export function skipping(source: ByteStream, count: number): ByteStream {
  let left = count;
  const skipThenRead = async (into: Uint8Array): Promise<number> => {
    while (left > 0) {
      const skipped = await source.read(into.subarray(0, Math.min(left, into.length)));
      left = skipped === 0 ? 0 : left - skipped;
    }
    return source.read(into);
  };
  return { read: (into) => (left > 0 ? skipThenRead(into) : source.read(into)), close: () => source.close() };
}

/** Serves the chunks that were made from `source`. A chunk need only stay valid until the next is asked for. */
export function streamOfChunks(chunks: AsyncGenerator<Uint8Array, void>, source: ByteStream): ByteStream {
  let rest: Uint8Array = new Uint8Array(0);
  const take = (into: Uint8Array): number => {
    const count = Math.min(rest.length, into.length);
    into.set(rest.subarray(0, count));
    rest = rest.subarray(count);
    return count;
  };
  const refillThenTake = async (into: Uint8Array): Promise<number> => {
    while (rest.length === 0) {
      const next = await chunks.next();
      if (next.done) return 0;
      rest = next.value;
    }
    return take(into);
  };
  return {
    read: (into) => (rest.length > 0 ? take(into) : refillThenTake(into)),
    close() {
      source.close();
      // Nobody is left to hear of a failure in data that will not be read.
      chunks.return().catch(() => {});
    },
  };
}
