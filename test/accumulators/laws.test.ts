// One suite of laws over every built-in kind. States are compared as the bytes that a delta would hold.
import { describe, expect, test } from 'vitest';
import { Codec } from '../../src/module/accumulators/codec.js';
import { decodeState, encodeState } from '../../src/module/accumulators/kind.js';
import { ShortFormAccumulator } from '../../src/module/accumulators/short-form.js';
import * as fanfold from '../../src/module/authoring.js';
import { seeded, type Random } from '../support/random.js';

const anyDouble = (random: Random) => (random.fraction() - 0.5) * 10 ** random.between(-30, 30);
const word = (random: Random) => random.pick(['', 'tea', 'Tea', '茶', '__proto__', `key-${random.below(40)}`]);
const member = (random: Random) =>
  random.pick([word(random), random.below(9), BigInt(random.below(9)), NaN, null, true]);
const vectors = { zero: () => [0, 0], addInPlace: (a, b) => [a[0] + b[0], a[1] + b[1]] };

const KINDS = [
  ['long', () => new fanfold.LongAccumulator(), (r) => r.pick([r.between(-9, 9), 2n ** 70n, -(2 ** 53) + 1])],
  ['double', () => new fanfold.DoubleAccumulator(), anyDouble],
  ['min', () => new fanfold.MinAccumulator(), (r) => r.pick([0, -0, Math.abs(anyDouble(r))])],
  ['max', () => new fanfold.MaxAccumulator(), (r) => r.pick([0, -0, -Math.abs(anyDouble(r))])],
  ['collection', () => new fanfold.CollectionAccumulator(), member],
  ['set', () => new fanfold.SetAccumulator(), member],
  ['map counter', () => new fanfold.MapCounter(), (r) => r.pick([word(r), new Map([[word(r), anyDouble(r)]])])],
  ['histogram', () => new fanfold.HistogramAccumulator([-1, 0, 1e9]), anyDouble],
  ['percentiles', () => new fanfold.PercentilesAccumulator(), (r) => r.pick([0, -0, anyDouble(r)])],
  ['approximate distinct', () => new fanfold.ApproxDistinctAccumulator(), member],
  ['short form', () => new ShortFormAccumulator(vectors), (r) => [r.below(9), r.below(9)]],
] as [string, () => fanfold.Accumulator<unknown, unknown>, (random: Random) => unknown][];

const SEEDS = [1, 2, 3, 4, 5];
const codec = new Codec();
const bytesOf = ({ kind, state }) => Buffer.from(encodeState(kind, state, codec)).toString('hex');

describe.each(KINDS)('%s', (name, create, sample) => {
  function holding(inputs) {
    const accumulator = create();
    for (const input of inputs) accumulator.add(input);
    return accumulator;
  }
  function merged(first, second) {
    first.merge(second);
    return first;
  }
  const cases = SEEDS.map((seed) => {
    const random = seeded(seed);
    return [1, 2, 3].map(() => Array.from({ length: random.between(1, 30) }, () => sample(random)));
  });

  test('zero is the identity', () => {
    for (const [a] of cases) {
      expect(bytesOf(merged(create(), holding(a)))).toBe(bytesOf(holding(a)));
      expect(bytesOf(merged(holding(a), create()))).toBe(bytesOf(holding(a)));
    }
  });

  test('merging is associative and equals adding', () => {
    for (const [a, b, c] of cases) {
      const whole = bytesOf(holding([...a, ...b, ...c]));
      expect(bytesOf(merged(merged(holding(a), holding(b)), holding(c)))).toBe(whole);
      expect(bytesOf(merged(holding(a), merged(holding(b), holding(c))))).toBe(whole);
    }
  });

  test(name === 'collection' ? 'merging keeps the order' : 'merging is commutative', () => {
    for (const [a, b] of cases) {
      const expected = name === 'collection' ? [...b, ...a] : [...a, ...b];
      expect(bytesOf(merged(holding(b), holding(a)))).toBe(bytesOf(holding(expected)));
    }
  });

  test('a state decodes to the same bytes and value', () => {
    for (const [a] of cases) {
      const sent = holding(a);
      const arrived = sent.holding(decodeState(sent.kind, encodeState(sent.kind, sent.state, codec), codec));
      expect(bytesOf(arrived)).toBe(bytesOf(sent));
      expect(arrived.value).toEqual(sent.value);
    }
  });

  test('it passes the check that users are given', () => {
    expect(() => fanfold.checkAccumulatorLaws(create, cases[0][0].concat(cases[0][1]).slice(0, 5))).not.toThrow();
  });

  test('it refuses to merge another kind', () => {
    const other = name === 'min' ? new fanfold.MaxAccumulator() : new fanfold.MinAccumulator();
    expect(() => create().merge(other)).toThrow(/cannot merge different kinds/);
  });
});
