import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import customClass, { WordCounts } from '../../examples/custom-class.js';
import { run } from '../../src/index.js';
import { ROOT } from '../support/cli.js';
import { standIn } from '../support/stand-in/for-test.js';
import { EXAMPLE_CASES, runExample } from './example-cases.js';
import { runFiles } from './jobs.js';
import { longTest } from '../support/scale.js';

for (const example of EXAMPLE_CASES) test(`examples/${example.name}`, () => runExample(example));

longTest('every example gives the same on the stand-in for Lambda', async () => {
  await standIn();
  for (const example of EXAMPLE_CASES) await runExample(example, ['--on', 'lambda']);
});

test("run() gives back an instance of the caller's own class", async () => {
  const { accumulators } = await run(customClass);
  expect(accumulators.counts).toBeInstanceOf(WordCounts);
  expect(Object.fromEntries(accumulators.counts.value)).toEqual({ Hello: 2, Spark: 1, Hive: 1 });
});

test("the manual's jobs give what it says", async () => {
  const blocks = readFileSync(`${ROOT}docs/library.md`, 'utf8').split('```ts\n');
  const [sales, words, , , captured] = blocks
    .map((block) => block.split('```')[0])
    .filter((code) => code.includes('defineJob('));
  const params = { input: `${ROOT}examples/data/unchecked-sales.txt` };
  expect((await runFiles({ 'job.ts': sales }, { params })).values).toEqual({ invalid: 3n, revenue: 551.5, valid: 5 });
  const valuesOf = async (code) =>
    (await runFiles({ 'job.ts': `import { defineJob } from 'fanfold';\n${code}` })).values;
  expect(await valuesOf(captured)).toEqual({ sum: 0, total: 10n });
  const counts = new Map(Object.entries({ to: 2, be: 2, or: 1, not: 1 }));
  expect(await valuesOf(words)).toEqual({ counts, first: ['to', 'be'], longest: ['not'] });
});
