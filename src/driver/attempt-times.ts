/** The median is taken over this many of the latest attempts. */
const SAMPLE_SIZE = 101;
/** An attempt straggles once it has taken this many times what its peers would. */
const STRAGGLER_FACTOR = 3;

/** How long attempts usually take, to tell a straggler by. */
export class AttemptTimes {
  readonly #samples: { milliseconds: number; weight: number }[] = [];
  #count = 0;

  observe(milliseconds: number, weight: number): void {
    this.#samples[this.#count++ % SAMPLE_SIZE] = { milliseconds, weight };
  }

  /** Gives the time after which an attempt of some weight is a straggler. Undefined until one has finished. */
  stragglerThreshold(): ((weight: number) => number) | undefined {
    const sorted = this.#samples.toSorted((first, second) => first.milliseconds - second.milliseconds);
    const median = sorted[Math.floor(sorted.length / 2)];
    // Much of a task's time is fixed, so a light one is not expected to be any quicker.
    return median && ((weight) => STRAGGLER_FACTOR * median.milliseconds * Math.max(1, weight / median.weight));
  }
}
