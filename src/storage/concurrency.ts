import { sleep, type CancelSignal } from './abort.js';

/** Runs `action` on each item, `limit` at a time. After a failure it starts no more, waits for the rest and throws. */
export async function forEachAtOnce<T>(
  items: Iterable<T> | AsyncIterable<T>,
  limit: number,
  action: (item: T) => Promise<void>,
): Promise<void> {
  const running = new Set<Promise<unknown>>();
  const errors: unknown[] = [];
  try {
    for await (const item of items) {
      const run = action(item)
        .catch((error: unknown) => errors.push(error))
        .finally(() => running.delete(run));
      running.add(run);
      if (running.size >= limit) await Promise.race(running);
      if (errors.length > 0) break;
    }
  } finally {
    await Promise.all(running);
  }
  if (errors.length > 0) throw errors[0];
}

/** Lets `limit` actions run at once. The others wait, in order of arrival. */
export class Semaphore {
  #free: number;
  readonly #waiting = new Set<() => void>();

  constructor(limit: number) {
    this.#free = limit;
  }

  get hasRoom(): boolean {
    return this.#free > 0;
  }

  async run<T>(action: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.add(resolve));
    try {
      return await action();
    } finally {
      const [next] = this.#waiting;
      if (next && this.#waiting.delete(next)) next();
      else this.#free++;
    }
  }
}

/** Returns a function to await before each request, which spaces them evenly. */
export function rateLimiter(perSecond: number, signal?: CancelSignal): () => Promise<void> {
  let nextAt = 0;
  return async () => {
    const now = performance.now();
    const due = Math.max(now, nextAt);
    nextAt = due + 1000 / perSecond;
    if (due > now) await sleep(due - now, signal);
  };
}
