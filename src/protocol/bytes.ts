import { FanfoldError } from '../errors.js';

const MORE = 0x80;

export function corrupt(reason: string): FanfoldError {
  return new FanfoldError('transient', `corrupt delta: ${reason}`);
}

/** Builds a small binary record from LEB128 whole numbers and length-prefixed text. */
export class ByteWriter {
  readonly #bytes: number[] = [];

  varint(value: number): void {
    for (; value >= MORE; value = Math.floor(value / MORE)) this.#bytes.push((value % MORE) + MORE);
    this.#bytes.push(value);
  }

  text(value: string): void {
    const bytes = Buffer.from(value);
    this.varint(bytes.length);
    for (const byte of bytes) this.#bytes.push(byte);
  }

  finish(): Uint8Array {
    return Uint8Array.from(this.#bytes);
  }
}

export class ByteReader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get done(): boolean {
    return this.#at === this.#bytes.length;
  }

  varint(): number {
    let value = 0;
    for (let weight = 1; weight <= Number.MAX_SAFE_INTEGER; weight *= MORE) {
      const byte = this.#bytes[this.#at++];
      if (byte === undefined) throw corrupt('it ends inside a number');
      value += (byte % MORE) * weight;
      if (byte < MORE) return value;
    }
    throw corrupt('a number is too long');
  }

  /** A length-prefixed run of bytes, as a view. */
  bytes(): Buffer {
    const length = this.varint();
    if (this.#at + length > this.#bytes.length) throw corrupt('it ends inside a text');
    return this.#bytes.subarray(this.#at, (this.#at += length));
  }

  text(): string {
    return this.bytes().toString();
  }
}
