import { expect, test } from 'vitest';
import { ON_LAMBDA, resultOf } from '../lambda/jobs.js';
import { EXAMPLE_CASES, runExample } from '../library/example-cases.js';
import { PROGRAM_CASES } from '../library/program-cases.js';
import { ROOT } from '../support/cli.js';
import { storage } from './account.js';

for (const example of EXAMPLE_CASES) test(`examples/${example.name}`, () => runExample(example, ON_LAMBDA));

for (const [name, check] of Object.entries(PROGRAM_CASES)) test(name, () => check({ on: 'lambda', concurrency: 2 }));

test('a job saves its text to S3', async () => {
  const { name, input, saved } = EXAMPLE_CASES.find((example) => example.saved)!;
  const output = 's3://data/converted/saved.txt';
  const parameters = ['--param', `input=examples/data/${input}`, '--param', `output=${output}`];
  await resultOf(['submit', `examples/${name}`, ...parameters, ...ON_LAMBDA], { cwd: ROOT });
  expect(Buffer.from(await storage.get(output)).toString()).toBe(saved);
});
