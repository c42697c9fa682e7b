import { Tally, TallyCursor } from '../../kernel/tally.js';

/**
 * Exact sums by key. They live in the kernel while they are being added to and as encoded bytes otherwise, so that
 * copies, decoded deltas and results hold no kernel memory.
 */
export class Sums {
  #tally: Tally | undefined;
  /** Dropped at every change, and kept until then because encoding sorts the keys. Copies share it. */
  #encoded: Uint8Array | undefined;

  static decode(bytes: Uint8Array): Sums {
    const sums = new Sums();
    if (bytes.length > 0) sums.#encoded = bytes;
    return sums;
  }

  get isEmpty(): boolean {
    return this.#tally === undefined && this.#encoded === undefined;
  }

  add(key: string, amount?: number | bigint): void {
    this.#changing().add(key, amount);
  }

  merge(other: Sums): void {
    if (other.isEmpty) return;
    if (this.isEmpty) this.#encoded = other.encode();
    else this.#changing().merge(other.encode());
  }

  cursor(): TallyCursor {
    return new TallyCursor(this.encode());
  }

  encode(): Uint8Array {
    return (this.#encoded ??= this.#tally?.encode()) ?? new Uint8Array();
  }

  release(): void {
    if (this.#tally === undefined) return;
    this.encode();
    this.#tally.close();
    this.#tally = undefined;
  }

  #changing(): Tally {
    const tally = this.#tally ?? this.#open();
    this.#encoded = undefined;
    return tally;
  }

  #open(): Tally {
    this.#tally = new Tally(Math.floor(Math.random() * 2 ** 32));
    if (this.#encoded !== undefined) this.#tally.merge(this.#encoded);
    return this.#tally;
  }
}
