import { expect, test } from 'vitest';
import { Codec } from '../../src/module/accumulators/codec.js';
import { reduceAction } from '../../src/module/actions/reduce.js';
import { OrderedMerge } from '../../src/module/driver/ordered-merge.js';
import { runSteps } from '../../src/steps.js';
import { seeded } from '../support/random.js';

const IDS = ['0', '1.0', '1.1.0', '1.1.1', '2', '3.0.0', '3.0.1', '3.1', '4', '5', '6', '7', '8', '9', '10', '11'];
const codec = new Codec();
/** Neither associative nor commutative, so the result shows exactly how the states were combined. */
const bracket = (left, right) => `(${left} ${right})`;

test('states are folded from the left in partition order, however they arrive and whoever looks', () => {
  for (let seed = 0; seed < 50; seed++) {
    const random = seeded(seed);
    const merge = new OrderedMerge(reduceAction(bracket), codec);
    random.shuffled(IDS).forEach((id, index) => {
      runSteps(merge.add(id, codec.encode([id])));
      if (random.chance(0.3)) expect(merge.peek()[0].split(' ')).toHaveLength(index + 1);
    });
    // Nothing is left waiting, so memory does not grow with the number of partitions.
    expect(merge.peek()).toEqual([IDS.reduce(bracket)]);
    expect(merge.settle()).toEqual([IDS.reduce(bracket)]);
  }
});

test('ids that start anywhere wait, and what is added after settling comes later', () => {
  const merge = new OrderedMerge(reduceAction(bracket), codec);
  for (const id of ['10', '9']) runSteps(merge.add(id, codec.encode([id])));
  merge.settle();
  runSteps(merge.add('0', codec.encode(['next'])));
  expect(merge.settle()).toEqual(['((9 10) next)']);
});
