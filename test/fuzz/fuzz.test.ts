// The first seeds of each fuzz target. `npm run fuzz` goes on from others.
import { expect, test } from 'vitest';
import { runCase } from './targets.js';
import { scaled } from '../support/scale.js';

test.each([
  ['scanners', 200],
  ['values', 30],
  ['expressions', 300],
  ['deltas', 30],
  ['parquet', 200],
  ['sql', 1000],
])('fuzzed %s neither trap nor disagree', async (target, cases) => {
  for (let seed = 0; seed < scaled(cases / 5, cases); seed++)
    await expect(runCase(target, seed)).resolves.toBeUndefined();
});
