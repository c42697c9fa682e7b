// Large states are merged and presented in short steps, so that the driver can let the event loop run between them.
import { expect, test } from 'vitest';
import { Codec } from '../../src/module/accumulators/codec.js';
import { encodeState, mergeEncoded, presentState } from '../../src/module/accumulators/kind.js';
import { Sums } from '../../src/module/accumulators/sums.js';
import { COUNT_BY_VALUE } from '../../src/module/actions/keyed.js';
import { MapCounter, SetAccumulator } from '../../src/module/authoring.js';
import { ITEMS_PER_STEP } from '../../src/steps.js';
import { seeded } from '../support/random.js';
import { longTest } from '../support/scale.js';

const codec = new Codec();
const random = seeded(1);
const PARTS = [60_000, 10, 60_000, 30_000].map((length) =>
  Array.from(
    { length },
    () => random.pick(['', 'é', '茶', '😀', 'a longer prefix than eight bytes ']) + random.below(30_000),
  ),
);

function accumulated(accumulator, keys: string[]) {
  for (const key of keys) accumulator.add(key);
  return accumulator;
}

function counted(keys: string[]) {
  const { push, state } = COUNT_BY_VALUE.start({ file: undefined, position: 0 });
  for (const key of keys) push(key);
  return { kind: COUNT_BY_VALUE, state: state() };
}

test.each([
  ['a map counter', (keys) => accumulated(new MapCounter(), keys)],
  ['a set', (keys) => accumulated(new SetAccumulator(), keys)],
  ['countByValue', counted],
])('%s', (_, holding) => {
  const { kind, state: whole } = holding(PARTS.flat());
  let steps = 0;
  const finish = (generator) => {
    for (; ; steps++) {
      const { done, value } = generator.next();
      if (done) return value;
    }
  };
  let merged = kind.zero();
  for (const keys of PARTS)
    merged = finish(mergeEncoded(kind, merged, encodeState(kind, holding(keys).state, codec), codec));
  const value = finish(presentState(kind, merged));
  expect([...value].join()).toBe([...kind.present(whole)].join());
  expect(steps).toBeGreaterThan((2 * value.size) / ITEMS_PER_STEP);
});

longTest('a map counter with more keys than a Map holds says so', () => {
  // Each entry is a key of four bytes, a count of 1 and a sum of 1.
  const entries = Buffer.alloc(8 * (2 ** 24 + 1), Buffer.from([4, 0, 0, 0, 0, 1, 0, 2]));
  expect(() => new MapCounter().kind.present(Sums.decode(entries))).toThrow('there are 16777217 keys');
});
