// Stages whose callback pulls a whole partition's items, although the reader pushes them.
import { FanfoldError } from '../../errors.js';
import { shortText } from '../accumulators/short-text.js';
import { toUserError, type Locator } from '../user-error.js';
import type { Stage } from './stage.js';

const RESULTS_PER_FLUSH = 1024;

/** A synchronous iterator cannot wait for input, so the items are all read before the callback is called. */
export function heldPartition(call: (items: Iterable<unknown>) => unknown, next: Stage, locate: Locator): Stage {
  const items: unknown[] = [];
  return {
    push: (item) => void items.push(item),
    flush: async () => {},
    end: () => drain(() => call(items.values()), next, locate),
  };
}

/** The reader and the callback take turns: each waits while the other works, so only one batch is held. */
export function streamedPartition(
  call: (items: AsyncIterable<unknown>) => unknown,
  next: Stage,
  locate: Locator,
): Stage {
  let batch: unknown[] = [];
  let ended = false;
  /** The callback has finished, or failed. Like Spark's, it need not take every item. */
  let finished = false;
  let draining: Promise<void> | undefined;
  let wakeReader = (): void => {};
  let wakeCallback = (): void => {};

  async function* items(): AsyncGenerator<unknown> {
    for (;;) {
      for (const item of batch.splice(0)) yield item;
      if (ended && batch.length === 0) return;
      if (batch.length > 0) continue;
      await new Promise<void>((resolve) => {
        wakeCallback = resolve;
        wakeReader();
      });
    }
  }

  async function handOver(): Promise<void> {
    const hungry = new Promise<void>((resolve) => (wakeReader = resolve));
    wakeCallback();
    if (draining === undefined) {
      draining = drain(() => call(items()), next, locate).finally(() => {
        finished = true;
        wakeReader();
      });
      // It may fail while the reader is busy. The next turn reports that.
      draining.catch(() => {});
    }
    if (!finished && !ended) await hungry;
    if (finished) batch = [];
    if (finished || ended) await draining;
  }

  return {
    push: (item) => void batch.push(item),
    flush: handOver,
    end() {
      ended = true;
      return handOver();
    },
  };
}

function pushResult(item: unknown, { push }: Stage, locate: Locator): void {
  try {
    push(item);
  } catch (error) {
    throw toUserError(error, locate, undefined, `for the item ${shortText(item)}`);
  }
}

/** Sends all that the callback gives to the next stage, then ends it. */
async function drain(call: () => unknown, next: Stage, locate: Locator): Promise<void> {
  try {
    const results: unknown = await call();
    const isObject = typeof results === 'object' && results !== null;
    let count = 0;
    if (isObject && Symbol.iterator in results) {
      for (const result of results as Iterable<unknown>) {
        pushResult(result, next, locate);
        if (++count % RESULTS_PER_FLUSH === 0) await next.flush();
      }
    } else if (isObject && Symbol.asyncIterator in results) {
      for await (const result of results as AsyncIterable<unknown>) {
        pushResult(result, next, locate);
        if (++count % RESULTS_PER_FLUSH === 0) await next.flush();
      }
    } else {
      throw new FanfoldError('user-code', `a partition's callback returned ${shortText(results)}, not a list`, {
        hint: 'Return an array, or make the callback a generator.',
      });
    }
  } catch (error) {
    throw toUserError(error, locate);
  }
  await next.end();
}
