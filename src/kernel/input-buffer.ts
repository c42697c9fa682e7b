// A stretch of a file's text in kernel memory, which reads fill directly.
import { isUtf8 } from 'node:buffer';
import { Encoding, INPUT_PADDING } from '../../wasm/core/abi.js';
import type { Address } from './exports.js';
import type { Kernel } from './kernel.js';

/** Zeros before the text, since a number is read from its end backwards. */
const LEAD_BYTES = 64;
const CONTINUATION = 0x80;
const CONTINUATION_MASK = 0xc0;
const MAX_CONTINUATIONS = 3;

export class InputBuffer {
  /** The offset in the file's text of the first byte. */
  position = 0;
  length = 0;
  capacity = 0;
  #start: Address = 0;

  constructor(private readonly kernel: Kernel) {}

  get content(): Buffer {
    return this.kernel.bytes.subarray(this.#start, this.#start + this.length);
  }

  /** The offset in the file's text after the last byte. */
  get end(): number {
    return this.position + this.length;
  }

  /** Room for so many more bytes. Whoever fills it adds to `length`. */
  room(bytes: number): Buffer {
    if (this.length + bytes > this.capacity) this.#grow(this.length + bytes);
    return this.kernel.bytes.subarray(this.#start + this.length, this.#start + this.length + bytes);
  }

  append(bytes: Uint8Array): void {
    this.room(bytes.length).set(bytes);
    this.length += bytes.length;
  }

  /** Forgets what it holds, and goes on at another offset. */
  restart(position: number): void {
    this.position = position;
    this.length = 0;
  }

  /** Forgets what lies before an offset. */
  dropUntil(position: number): void {
    this.kernel.bytes.copyWithin(this.#start, this.#start + position - this.position, this.#start + this.length);
    this.length = this.end - position;
    this.position = position;
  }

  positionOf(address: Address): number {
    return this.position + (address >>> 0) - this.#start;
  }

  /** Lets the kernel scan the records that start before the offset `stop`. `ended`: the file has no more. */
  offer(stop: number, encoding: string, ended = false): void {
    const end = this.#start + this.length;
    this.kernel.bytes.fill(0, end, end + INPUT_PADDING);
    const text =
      encoding === 'windows-1252' ? Encoding.Windows1252 : this.#isUtf8() ? Encoding.Utf8 : Encoding.Unchecked;
    this.kernel.call.offerInput(
      this.#start,
      end,
      this.#start + Math.min(stop - this.position, this.length),
      text,
      ended,
    );
  }

  /** The last character may be cut short. It belongs to no whole record yet, so it is left out. */
  #isUtf8(): boolean {
    const { content } = this;
    let end = content.length;
    while (end > content.length - MAX_CONTINUATIONS && (content[end - 1]! & CONTINUATION_MASK) === CONTINUATION) end--;
    return isUtf8(content.subarray(0, content[end - 1]! >= CONTINUATION_MASK ? end - 1 : end));
  }

  #grow(capacity: number): void {
    const start = this.kernel.allocate(LEAD_BYTES + capacity + INPUT_PADDING) + LEAD_BYTES;
    this.kernel.bytes.fill(0, start - LEAD_BYTES, start).copyWithin(start, this.#start, this.#start + this.length);
    if (this.capacity > 0) this.kernel.call.release(this.#start - LEAD_BYTES, this.capacity);
    this.#start = start;
    this.capacity = capacity;
  }
}
