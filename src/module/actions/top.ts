import { FanfoldError } from '../../errors.js';
import { detached } from '../accumulators/codec.js';
import { collectionKind } from '../accumulators/collection.js';
import { shortText } from '../accumulators/short-text.js';
import { synchronous, type Callback, type FoldingAction } from './action.js';

/** Candidates wait until there are this many, or as many again as are wanted, and are then sorted together. */
const MIN_WAITING = 64;

/** The first `count` entries in some order. Of equal ones, those that were offered earlier. */
export class FirstEntries<Entry> {
  readonly #count: number;
  readonly #compare: (a: Entry, b: Entry) => number;
  readonly #entries: Entry[] = [];
  #trimmed = false;

  constructor(count: number, compare: (a: Entry, b: Entry) => number) {
    this.#count = count;
    this.#compare = compare;
  }

  /** An entry that does not come before this one is not wanted. */
  get cutoff(): Entry | undefined {
    return this.#trimmed ? this.#entries[this.#count - 1] : undefined;
  }

  add(entry: Entry): void {
    if (this.#entries.push(entry) < this.#count + Math.max(this.#count, MIN_WAITING)) return;
    this.sorted();
    this.#trimmed = true;
  }

  sorted(): Entry[] {
    this.#entries.sort(this.#compare).splice(this.#count);
    return this.#entries;
  }
}

/** `order` gives an item's sort key, or with two parameters compares two items as for `Array.prototype.sort`. */
export function topAction(count: number, order: Callback | undefined): FoldingAction<unknown[], unknown[]> {
  const isComparator = order !== undefined && order.length >= 2;
  const keyOf = (item: unknown): unknown => (order && !isComparator ? synchronous(order(item), 'top') : item);
  const compareKeys = isComparator ? checkedComparator(order) : compareNaturally;
  const newList = (): FirstEntries<[key: unknown, item: unknown]> =>
    new FirstEntries(count, (a, b) => compareKeys(b[0], a[0]));
  function offer(list: ReturnType<typeof newList>, item: unknown): void {
    const [key, { cutoff }] = [keyOf(item), list];
    if (cutoff === undefined || compareKeys(key, cutoff[0]) > 0) list.add([key, detached(item)]);
  }
  return {
    ...collectionKind(),
    name: `top ${count}`,
    decodeParts: undefined,
    combine(items, more) {
      const list = newList();
      for (const item of items.concat(more)) offer(list, item);
      return list.sorted().map(([, item]) => item);
    },
    start() {
      const list = newList();
      return { push: (item) => offer(list, item), state: () => list.sorted().map(([, item]) => item) };
    },
  };
}

function checkedComparator(compare: Callback): (a: unknown, b: unknown) => number {
  return (a, b) => {
    const order = synchronous(compare(a, b), 'top');
    if (typeof order === 'bigint' || (typeof order === 'number' && !Number.isNaN(order))) return Number(order);
    throw new FanfoldError('user-code', `the comparator of top() returned ${shortText(order)}, not a number`, {
      hint: 'Write it as for sort(): (a, b) => a.price - b.price.',
    });
  };
}

const isNumeric = (value: unknown): boolean => typeof value === 'number' || typeof value === 'bigint';

/** Numbers, text and dates among their own kind, and arrays of them element by element, as Spark's tuples. */
function compareNaturally(a: unknown, b: unknown): number {
  if (Array.isArray(a) && Array.isArray(b)) {
    for (let index = 0; index < Math.min(a.length, b.length); index++) {
      const order = compareNaturally(a[index], b[index]);
      if (order !== 0) return order;
    }
    return a.length - b.length;
  }
  const bothText = typeof a === 'string' && typeof b === 'string';
  if (bothText || (isNumeric(a) && isNumeric(b)) || (a instanceof Date && b instanceof Date)) {
    const [x, y] = [a, b] as [number, number];
    if (x > y) return 1;
    if (x < y) return -1;
    // False for NaN.
    if (x >= y) return 0;
  }
  throw new FanfoldError('user-code', `top() cannot order ${shortText(a)} and ${shortText(b)}`, {
    hint: 'Give it a sort key, as in top(3, (sale) => Number(sale.price)), and filter out items that have none.',
  });
}
