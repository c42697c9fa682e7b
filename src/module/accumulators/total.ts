// The state of a double accumulator: one exact sum and the number of adds.
import type { ExactSum } from '../../kernel/segment-reader.js';
import { Sums } from './sums.js';

/** Adds that wait in JavaScript. The kernel is borrowed once a batch, so a job may have any number of totals. */
const BATCH_ADDS = 16_384;

const SUM = 'sum';
/** Counts the initial values, which are in the sum but are not adds. */
const INITIAL = 'initial';

export class Total {
  readonly #sums: Sums;
  readonly #waiting: number[] = [];

  constructor(sums = new Sums()) {
    this.#sums = sums;
  }

  get isEmpty(): boolean {
    return this.#waiting.length === 0 && this.#sums.isEmpty;
  }

  add(amount: number): void {
    if (this.#waiting.push(amount) === BATCH_ADDS) this.#settled();
  }

  markInitial(): void {
    this.#sums.add(INITIAL);
    this.#settled();
  }

  merge(other: Total): void {
    this.#sums.merge(other.#settled());
    this.#sums.release();
  }

  read(): { sum: ExactSum | undefined; count: number } {
    let sum: ExactSum | undefined;
    let count = 0;
    for (const cursor = this.#settled().cursor(); cursor.next();) {
      if (cursor.key === SUM) sum = cursor.sum;
      count += cursor.key === SUM ? cursor.count : -cursor.count;
    }
    return { sum, count };
  }

  encode(): Uint8Array {
    return this.#settled().encode();
  }

  #settled(): Sums {
    for (const amount of this.#waiting) this.#sums.add(SUM, amount);
    this.#waiting.length = 0;
    this.#sums.release();
    return this.#sums;
  }
}

export function readTotal(bytes: Uint8Array): ReturnType<Total['read']> {
  return new Total(Sums.decode(bytes)).read();
}
