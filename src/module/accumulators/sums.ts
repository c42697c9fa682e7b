import { TallyCursor, type Tally } from '../../kernel/tally.js';
import { runSteps, type Steps } from '../../steps.js';
import { mergeRuns, newTally } from './sum-runs.js';

/** Runs of up to so many bytes in all are merged in one go without a noticeable pause. */
const QUICK_BYTES = 2 ** 20;
const MAX_QUICK_RUNS = 64;
/** So few bytes touch only a few ranges of a large run. */
const FEW_BYTES = 256;

/**
 * Exact sums by key. They live in the kernel while they are being added to and as encoded runs otherwise, so that
 * copies, decoded deltas and results hold no kernel memory.
 */
export class Sums {
  #tally: Tally | undefined;
  /** Their sum is the state. Beside a tally, there is at most its own encoding, until it changes. The longest is first. */
  #runs: Uint8Array[] = [];

  static decode(bytes: Uint8Array): Sums {
    const sums = new Sums();
    if (bytes.length > 0) sums.#runs = [bytes];
    return sums;
  }

  get isEmpty(): boolean {
    return this.#tally === undefined && this.#runs.length === 0;
  }

  add(key: string, amount?: number): void {
    this.#changing().add(key, amount);
  }

  merge(other: Sums): void {
    const more = other.#tally ? [other.encode()] : other.#runs;
    if (this.#tally) for (const run of more) this.#changing().merge(run);
    else this.#runs = this.#runs.concat(more).sort((a, b) => b.length - a.length);
    if (this.#runs.length >= MAX_QUICK_RUNS && bytesOf(this.#runs) <= QUICK_BYTES) this.encode();
  }

  /** Merges the runs into one. With `ifDue`, only once the others outweigh the first, which keeps the work linear. */
  *compact({ ifDue = false } = {}): Steps {
    const runs = this.#runs;
    if (runs.length < 2 || (ifDue && bytesOf(runs) < Math.max(QUICK_BYTES, 2 * runs[0]!.length))) return;
    this.#runs = [yield* mergeRuns(runs)];
  }

  cursor(): TallyCursor {
    return new TallyCursor(this.encode());
  }

  /** For a summary, which must not take long: over all the sums, or else over the first run alone. */
  quickCursor(): { cursor: TallyCursor; isWhole: boolean } {
    const isWhole = bytesOf(this.#runs) <= 2 * QUICK_BYTES || bytesOf(this.#runs) - this.#runs[0]!.length <= FEW_BYTES;
    return { cursor: isWhole ? this.cursor() : new TallyCursor(this.#runs[0]!), isWhole };
  }

  encode(): Uint8Array {
    if (this.#tally && this.#runs.length === 0) this.#runs = [this.#tally.encode()];
    runSteps(this.compact());
    return this.#runs[0] ?? new Uint8Array();
  }

  release(): void {
    if (this.#tally === undefined) return;
    this.encode();
    this.#tally.close();
    this.#tally = undefined;
  }

  #changing(): Tally {
    if (this.#tally === undefined) {
      this.#tally = newTally();
      for (const run of this.#runs) this.#tally.merge(run);
    }
    if (this.#runs.length > 0) this.#runs = [];
    return this.#tally;
  }
}

function bytesOf(runs: Uint8Array[]): number {
  return runs.reduce((total, { length }) => total + length, 0);
}
