import { forEachInSteps, ITEMS_PER_STEP, runSteps, type Steps } from '../../steps.js';
import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';
import { MAX_MAP_KEYS, tooManyKeys } from './misuse.js';
import { SHOWN_ITEMS, shorten } from './short-text.js';
import { Sums } from './sums.js';

export type Amounts = ReadonlyMap<string, number> | Readonly<Record<string, number>>;

/** The greatest first, equal amounts in order of key, and NaN last. Counts repeat, so only the amounts are sorted. */
function* ranked(sums: Sums): Steps<Map<string, number>> {
  yield* sums.compact();
  yield* checkKeyCount(sums);
  const keysByAmount = new Map<number, string[]>();
  for (let cursor = sums.cursor(), count = 1; cursor.next(); count++) {
    const amount = cursor.sum.toNumber();
    const keys = keysByAmount.get(amount);
    if (keys) keys.push(cursor.key);
    else keysByAmount.set(amount, [cursor.key]);
    if (count % ITEMS_PER_STEP === 0) yield;
  }
  const negatedAmounts: number[] = [];
  yield* forEachInSteps(keysByAmount.keys(), (amount) => negatedAmounts.push(-amount));
  const amounts = new Map<string, number>();
  for (const negated of new Float64Array(negatedAmounts).sort()) {
    const amount = 0 - negated;
    for (const key of keysByAmount.get(amount)!) if (amounts.set(key, amount).size % ITEMS_PER_STEP === 0) yield;
  }
  return amounts;
}

/** Before any string is made, since so many might not even fit the heap. */
function* checkKeyCount(sums: Sums): Steps {
  if (sums.encode().length < MAX_MAP_KEYS) return;
  let count = 0;
  for (const cursor = sums.cursor(); cursor.next();) if (++count % ITEMS_PER_STEP === 0) yield;
  if (count > MAX_MAP_KEYS) throw tooManyKeys(count);
}

/** Every task gives one, so it is made in one pass, with strings for few of the keys. */
function summarise(sums: Sums): string {
  const greatest: { key: string; amount: number }[] = [];
  let keys = 0;
  const { cursor, isWhole } = sums.quickCursor();
  for (; cursor.next(); keys++) {
    const amount = cursor.sum.toNumber();
    if (greatest.length === SHOWN_ITEMS && !(amount > greatest.at(-1)!.amount)) continue;
    greatest.push({ key: cursor.key, amount });
    greatest.sort((a, b) => b.amount - a.amount).splice(SHOWN_ITEMS);
  }
  if (!isWhole) return `at least ${keys} keys`;
  const shown = greatest.map(({ key, amount }) => `${key}: ${amount}`);
  return shorten((keys > SHOWN_ITEMS ? `${keys} keys; ` : '') + shown.join(', '));
}

const MAP_COUNTER: AccumulatorKind<Sums, Map<string, number>> = {
  name: 'map-counter',
  ordered: false,
  zero: () => new Sums(),
  isZero: (sums) => sums.isEmpty,
  combine(sums, more) {
    sums.merge(more);
    return sums;
  },
  compact: (sums, options) => sums.compact(options),
  present: (sums) => runSteps(ranked(sums)),
  presentInSteps: ranked,
  encode: (sums) => sums.encode(),
  decode: (bytes) => Sums.decode(bytes),
  release: (sums) => sums.release(),
  summarise,
};

/** A Date, Set or URL keeps what it holds in no property, so it would add nothing. */
function holdsProperties(value: unknown): boolean {
  if (Object.prototype.toString.call(value) !== '[object Object]' || Symbol.iterator in (value as object)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null || Object.keys(value as object).length > 0;
}

/** An exact sum for each key, kept in the kernel. Its value lists the greatest first. */
export class MapCounter extends BuiltinAccumulator<string | Amounts, Map<string, number>> {
  /** @internal */
  declare state: Sums;

  constructor(initial?: Amounts) {
    super(MAP_COUNTER);
    if (initial !== undefined) this.add(initial);
  }

  /** Adds 1, or the amount, to a key. */
  add(key: string, amount?: number): void;
  /** Adds every amount of a Map or an object. */
  add(amounts: Amounts): void;
  add(key: string | Amounts, amount?: number): void {
    if (typeof key !== 'string') {
      if (arguments.length === 2) throw this.refusal(key, 'a string as the key of an amount');
      return this.addAll(key);
    }
    // Counting a missing field as 1 would be a wrong answer in silence.
    if (typeof amount !== 'number' && arguments.length > 1) throw this.refusal(amount, 'a number as the amount');
    // As the callback of an array's forEach, it would take each key's index for its amount.
    if (arguments.length > 2) throw this.refusal([key, amount, '…'], 'a key and at most an amount');
    this.state.add(key, amount);
  }

  private addAll(amounts: Amounts): void {
    if (!(amounts instanceof Map || holdsProperties(amounts))) {
      throw this.refusal(amounts, 'a string as the key, or a Map or object of amounts');
    }
    for (const [key, amount] of amounts instanceof Map ? amounts : Object.entries(amounts)) {
      if (typeof key !== 'string') throw this.refusal(key, 'a string as the key');
      this.add(key, amount as number);
    }
  }
}
