// Registers that the first release stored were made with another hash. test/compat resumes a job that has some.
import { expect, test } from 'vitest';
import { APPROX_DISTINCT, withSketchVersion } from '../../src/module/accumulators/approx-distinct.js';
import { ApproxDistinctAccumulator } from '../../src/module/authoring.js';
import { encodeCall } from '../../src/module/call.js';
import { continuedWork } from '../../src/module/driver/identity.js';

const WORDS = Array.from({ length: 100 }, (_, n) => `word ${n}`);
const { combine, decode, encode, present } = APPROX_DISTINCT;
const sentBy = (version: 1 | 2) =>
  withSketchVersion(version, async () => encode(new ApproxDistinctAccumulator(WORDS).state));

test.each([1, 2] as const)('a value counts once in a task of version %s and in an initial value', async (version) => {
  expect(present(combine(new ApproxDistinctAccumulator(WORDS).state, decode(await sentBy(version))))).toBeCloseTo(
    100,
    -0.7,
  );
});

test('two versions never merge', async () => {
  const [older, newer] = [decode(await sentBy(1)), decode(await sentBy(2))];
  expect(() => combine(older, newer)).toThrow('different hashes');
});

test('a watch goes on with the version that it stored', async () => {
  const shape = ['accumulator "a" of the kind set', 'accumulator "b" of the kind approx-distinct'];
  const work = { kind: 'module', bundle: '', params: encodeCall({ params: {}, folder: '', shape }) };
  const versionAfter = async (name, version) =>
    continuedWork(work, [{ name, segments: [await sentBy(version)] }]).sketchVersion;
  expect(await versionAfter('accumulator-1', 1)).toBe(1);
  expect([await versionAfter('accumulator-1', 2), await versionAfter('accumulator-0', 1)]).toEqual([
    undefined,
    undefined,
  ]);
});
