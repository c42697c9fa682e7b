// count, collect and take.
import { detached } from '../accumulators/codec.js';
import { collectionKind } from '../accumulators/collection.js';
import type { FoldingAction } from './action.js';

export const COUNT: FoldingAction<number, number> = {
  name: 'count',
  ordered: false,
  zero: () => 0,
  isZero: (count) => count === 0,
  combine: (count, more) => count + more,
  present: (count) => count,
  start() {
    let count = 0;
    return { push: () => void count++, state: () => count };
  },
};

export const COLLECT: FoldingAction<unknown[], unknown[]> = {
  ...collectionKind(),
  start() {
    const items: unknown[] = [];
    return { push: (item) => void items.push(detached(item)), state: () => items };
  },
};

export function takeAction(count: number): FoldingAction<unknown[], unknown[]> {
  const add = (items: unknown[], item: unknown): void => void (items.length < count && items.push(detached(item)));
  return {
    ...collectionKind(),
    name: `take ${count}`,
    combine(items, more) {
      for (const item of more) add(items, item);
      return items;
    },
    isFull: (items) => items.length >= count,
    start() {
      const items: unknown[] = [];
      return { push: (item) => add(items, item), state: () => items };
    },
  };
}
