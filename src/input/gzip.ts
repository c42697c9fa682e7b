// Reads gzip (RFC 1952): any number of members, each checked against its checksum and length.
import { InflateStatus } from '../../wasm/compression/inflate/status.js';
import { Kernel } from '../kernel/kernel.js';
import type { ByteStream } from '../storage/types.js';
import { damagedFile } from './signatures.js';

/** How far back a match can reach. */
const HISTORY_BYTES = 32 * 1024;
/** With the history and the input, the output stays in a core's own cache until it is copied out. */
const OUTPUT_BYTES = 256 * 1024;
const INPUT_BYTES = 128 * 1024;
/** The kernel may read a whole block header past its limit, and write a whole match. */
const MARGIN_BYTES = 1024;
/** Idle decompressors that are kept. A task opens so many files ahead. */
const MAX_IDLE = 20;

const MAGIC = [0x1f, 0x8b];
const DEFLATE = 8;
const FLAGS = { headerChecksum: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };
const FIXED_HEADER_BYTES = 10;
const TRAILER_BYTES = 8;

/** A kernel and its buffers. Its memory never grows, so the views stay good while a read is under way. */
class Decompressor {
  readonly kernel = new Kernel({ size: 'small' });
  readonly inputAt = this.kernel.allocate(INPUT_BYTES + 2 * MARGIN_BYTES);
  readonly outputAt = this.kernel.allocate(HISTORY_BYTES + OUTPUT_BYTES + MARGIN_BYTES);
  readonly input = this.kernel.bytes.subarray(this.inputAt, this.inputAt + INPUT_BYTES + 2 * MARGIN_BYTES);
  readonly output = this.kernel.bytes.subarray(
    this.outputAt,
    this.outputAt + HISTORY_BYTES + OUTPUT_BYTES + MARGIN_BYTES,
  );
}

const idle: Decompressor[] = [];

/** A step either finishes, or waits for input and must be repeated. */
const NEEDS_INPUT = -1;

export class GzipStream implements ByteStream {
  readonly #source: ByteStream;
  readonly #fileName: string;
  readonly #buffers = idle.pop() ?? new Decompressor();
  #stage: 'header' | 'data' | 'trailer' | 'padding' = 'header';
  #inputStart = 0;
  #inputEnd = 0;
  #sourceEnded = false;
  /** Offsets in the output: of the member's history, of what has not been read yet, and of the end. */
  #history = 0;
  #unread = 0;
  #outputEnd = 0;
  #checksum = 0;
  #memberBytes = 0;
  #isReading = false;
  #isClosed = false;

  constructor(source: ByteStream, fileName: string) {
    this.#source = source;
    this.#fileName = fileName;
  }

  read(into: Uint8Array): number | Promise<number> {
    while (!this.#isClosed) {
      const count = this.#take(into);
      if (count !== NEEDS_INPUT) return count;
      const { input } = this.#buffers;
      input.copyWithin(0, this.#inputStart, this.#inputEnd);
      this.#inputEnd -= this.#inputStart;
      this.#inputStart = 0;
      if (this.#inputEnd === INPUT_BYTES) throw this.#damaged('is damaged (its header does not end)');
      const added = this.#source.read(input.subarray(this.#inputEnd, INPUT_BYTES));
      if (typeof added !== 'number') return this.#readLater(added, into);
      this.#addInput(added);
    }
    return 0;
  }

  close(): void {
    this.#source.close();
    // A read that is under way may still write to the buffers.
    if (!this.#isClosed && !this.#isReading && idle.length < MAX_IDLE) idle.push(this.#buffers);
    this.#isClosed = true;
  }

  async #readLater(added: Promise<number>, into: Uint8Array): Promise<number> {
    this.#isReading = true;
    this.#addInput(await added);
    this.#isReading = false;
    return this.read(into);
  }

  #addInput(count: number): void {
    this.#inputEnd += count;
    this.#sourceEnded = count === 0;
    if (count === 0) this.#buffers.input.fill(0, this.#inputEnd, this.#inputEnd + 2 * MARGIN_BYTES);
  }

  /** Returns how much it gave, which is 0 only at the end. */
  #take(into: Uint8Array): number {
    while (this.#unread === this.#outputEnd) {
      const isBetweenMembers = this.#stage === 'header' || this.#stage === 'padding';
      if (isBetweenMembers && this.#inputStart === this.#inputEnd && this.#sourceEnded) return 0;
      if (this.#step(into.length)) continue;
      if (this.#sourceEnded) throw this.#damaged('is cut short');
      return NEEDS_INPUT;
    }
    const count = this.#buffers.output.copy(into, 0, this.#unread, this.#outputEnd);
    this.#unread += count;
    return count;
  }

  /** Returns false if it needs more input. */
  #step(wanted: number): boolean {
    if (this.#stage === 'data') return this.#inflate(wanted);
    const input = this.#buffers.input.subarray(this.#inputStart, this.#inputEnd);
    if (input.length === 0) return false;
    if (this.#stage === 'trailer') return this.#checkTrailer(input);
    if (this.#stage === 'header' && input[0] !== 0) return this.#skipHeader(input);
    // Zeros after a member are padding, as tape blocks have.
    if (input.some((byte) => byte !== 0)) throw this.#damaged('has more data after a run of zeros');
    this.#stage = 'padding';
    this.#inputStart = this.#inputEnd;
    return true;
  }

  #skipHeader(input: Buffer): boolean {
    if (MAGIC.some((byte, at) => at < input.length && input[at] !== byte))
      throw this.#damaged('is damaged (what follows a member is not gzip)');
    if (input.length < FIXED_HEADER_BYTES) return false;
    const flags = input[3]!;
    if (input[2] !== DEFLATE || flags & FLAGS.reserved) throw this.#damaged('is damaged (its header is not valid)');
    let end = FIXED_HEADER_BYTES;
    if (flags & FLAGS.extra) end += 2 + (end + 2 <= input.length ? input.readUInt16LE(end) : 0);
    for (const text of [FLAGS.name, FLAGS.comment])
      if (flags & text) end = input.indexOf(0, end) + 1 || input.length + 1;
    if (flags & FLAGS.headerChecksum) end += 2;
    if (end > input.length) return false;
    this.#inputStart += end;
    this.#stage = 'data';
    this.#history = this.#outputEnd;
    this.#checksum = this.#memberBytes = 0;
    this.#buffers.kernel.call.beginInflate();
    return true;
  }

  #inflate(wanted: number): boolean {
    const { kernel, inputAt, outputAt, output } = this.#buffers;
    const inputLimit = this.#sourceEnded ? this.#inputEnd : this.#inputEnd - MARGIN_BYTES;
    if (this.#inputStart >= inputLimit) return false;
    if (this.#outputEnd >= HISTORY_BYTES + OUTPUT_BYTES) {
      const dropped = this.#outputEnd - HISTORY_BYTES;
      output.copyWithin(0, dropped, this.#outputEnd);
      this.#history = Math.max(0, this.#history - dropped);
      this.#unread = this.#outputEnd = HISTORY_BYTES;
    }
    const outputLimit = Math.min(this.#outputEnd + Math.max(wanted, HISTORY_BYTES), HISTORY_BYTES + OUTPUT_BYTES);
    const { call } = kernel;
    const status = call.inflate(
      inputAt + this.#inputStart,
      inputAt + inputLimit,
      outputAt + this.#history,
      outputAt + this.#outputEnd,
      outputAt + outputLimit,
    );
    this.#inputStart = call.inflateInput() - inputAt;
    // What was made of the zeros after the input is no part of the text.
    if (this.#inputStart >= this.#inputEnd && this.#sourceEnded) throw this.#damaged('is cut short');
    if (status === InflateStatus.Damaged) throw this.#damaged('is damaged (its compressed data is not valid)');
    this.#outputEnd = call.inflateOutput() - outputAt;
    this.#checksum = kernel.crc32(outputAt + this.#unread, outputAt + this.#outputEnd, this.#checksum);
    this.#memberBytes += this.#outputEnd - this.#unread;
    if (status === InflateStatus.Ended) this.#stage = 'trailer';
    return true;
  }

  #checkTrailer(input: Buffer): boolean {
    if (input.length < TRAILER_BYTES) return false;
    if (input.readUInt32LE(0) !== this.#checksum) throw this.#damaged('is damaged (it fails its checksum)');
    if (input.readUInt32LE(4) !== this.#memberBytes % 2 ** 32) throw this.#damaged('is damaged (its length is wrong)');
    this.#inputStart += TRAILER_BYTES;
    this.#stage = 'header';
    return true;
  }

  #damaged(fault: string): Error {
    return damagedFile(this.#fileName, 'gzip', fault);
  }
}
