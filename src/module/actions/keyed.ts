// reduceByKey and countByValue, whose states are Maps.
import { FanfoldError } from '../../errors.js';
import { forEachInSteps, runSteps, sortInSteps, type Steps } from '../../steps.js';
import { Codec, detached } from '../accumulators/codec.js';
import type { AccumulatorKind } from '../accumulators/kind.js';
import { compareMembers, isMember, MEMBER_TEXT, type Member } from '../accumulators/set.js';
import { shortText } from '../accumulators/short-text.js';
import { synchronous, type Callback, type FoldingAction } from './action.js';

type Add<Value> = (state: Map<Member, Value>, key: Member, value: Value) => void;

/** A Map travels as a list of keys and values in turn. */
function mapKind<Value>(add: Add<Value>): Omit<AccumulatorKind<Map<Member, Value>>, 'name' | 'ordered' | 'present'> {
  function toMap(list: unknown[]): Map<Member, Value> {
    const map = new Map<Member, Value>();
    for (let at = 0; at < list.length; at += 2) map.set(list[at] as Member, list[at + 1] as Value);
    return map;
  }
  return {
    zero: () => new Map(),
    isZero: (state) => state.size === 0,
    combine(state, more) {
      more.forEach((value, key) => add(state, key, value));
      return state;
    },
    encode(state, codec) {
      const list: unknown[] = [];
      state.forEach((value, key) => list.push(key, value));
      return codec.encodeList(list);
    },
    decode: (bytes, codec) => toMap(codec.decodeList(bytes)),
    *decodeParts(bytes, codec) {
      for (const part of codec.decodeListParts(bytes)) yield toMap(part);
    },
  };
}

function checkedKey(key: unknown, operation: string): Member {
  if (isMember(key)) return key;
  throw new FanfoldError('user-code', `${operation}() needs ${MEMBER_TEXT} as a key, but was given ${shortText(key)}`, {
    hint: 'A Map tells objects apart by identity. For a key of several parts, use JSON.stringify([a, b]).',
  });
}

/** Keys are in the order of their first appearance. */
export function reduceByKeyAction(callback: Callback): FoldingAction<Map<Member, unknown>> {
  const add: Add<unknown> = (state, key, value) => {
    const earlier = state.get(key);
    if (earlier !== undefined || state.has(key)) state.set(key, synchronous(callback(earlier, value), 'reduceByKey'));
    // Cloned, because a callback that adds in place would otherwise change a value that other keys or actions see.
    else state.set(detached(key), Codec.clone(detached(value)));
  };
  return {
    ...mapKind(add),
    name: 'reduceByKey',
    ordered: true,
    present: (state) => state,
    start() {
      const state = new Map<Member, unknown>();
      function push(pair: unknown): void {
        if (Array.isArray(pair) && pair.length === 2) return add(state, checkedKey(pair[0], 'reduceByKey'), pair[1]);
        throw new FanfoldError('user-code', `reduceByKey() needs [key, value] pairs, but was given ${shortText(pair)}`);
      }
      return { push, state: () => state };
    },
  };
}

const addCount: Add<number> = (counts, key, more) => {
  const count = counts.get(key);
  counts.set(count === undefined ? detached(key) : key, (count ?? 0) + more);
};

/** The most frequent first, and equal counts in order of value. */
function* rankCounts(counts: Map<Member, number>): Steps<Map<Member, number>> {
  const entries: [Member, number][] = [];
  yield* forEachInSteps(counts, (entry) => entries.push(entry));
  const ranked = new Map<Member, number>();
  const sorted = yield* sortInSteps(entries, (a, b) => b[1] - a[1] || compareMembers(a[0], b[0]));
  yield* forEachInSteps(sorted, ([key, count]) => ranked.set(key, count));
  return ranked;
}

export const COUNT_BY_VALUE: FoldingAction<Map<Member, number>> = {
  ...mapKind(addCount),
  name: 'countByValue',
  ordered: false,
  present: (counts) => runSteps(rankCounts(counts)),
  presentInSteps: rankCounts,
  start() {
    const counts = new Map<Member, number>();
    return { push: (item) => addCount(counts, checkedKey(item, 'countByValue'), 1), state: () => counts };
  },
};
