// What each example must give. The same cases run on local threads and on Lambda.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { fanfold, ROOT } from '../support/cli.js';
import { folderWith } from '../support/files.js';

interface ExampleCase {
  /** The file in examples/. */
  name: string;
  /** A file in examples/data/. */
  input?: string;
  values: object;
  /** The text that it saves. */
  saved?: string;
}

export const EXAMPLE_CASES: ExampleCase[] = [
  { name: 'sum.ts', values: { sum: 10 } },
  {
    name: 'long-accumulator.ts',
    values: { reports: [{ count: 4, sum: 5, avg: 1.25, zeroAtFirst: true, zeroAfterAddingZero: false }] },
  },
  { name: 'custom-class.ts', values: { counts: { Hello: 2, Spark: 1, Hive: 1 } } },
  { name: 'empty-copy.ts', values: { counts: { Hello: 2, Spark: 1, Hive: 1 } } },
  { name: 'pi.ts', values: { pi: expect.closeTo(Math.PI, 1) } },
  { name: 'unique-words.ts', values: { words: ['to', 'be', 'or', 'not', 'that', 'is', 'the', 'question', 'sleep'] } },
  { name: 'vector.ts', values: { vector: [7, 8, 9] } },
  {
    name: 'sales-validation.ts',
    input: 'unchecked-sales.txt',
    values: {
      total: 8,
      valid: 5,
      invalid: 3,
      revenue: 551.5,
      sales: [
        { product: 'kettle', price: 100.5 },
        { product: 'teapot', price: 75.25 },
        { product: 'scales', price: 200 },
        { product: 'mug', price: 50 },
        { product: 'thermos', price: 125.75 },
      ],
    },
  },
  {
    name: 'convert.ts',
    input: 'readings.csv',
    values: {
      outcomes: { converted: 3, unchanged: 2, 'no number': 1, 'unknown unit': 1 },
      saved: { files: [expect.stringMatching(/saved\.txt$/)], lines: 5 },
    },
    saved: [
      '{"station":"Harbour","celsius":20}',
      '{"station":"Summit","celsius":-4.5}',
      '{"station":"Airfield","celsius":26.85}',
      '{"station":"Lighthouse","celsius":100}',
      '{"station":"Bridge","celsius":21}\n',
    ].join('\n'),
  },
  {
    name: 'browsers.ts',
    input: 'visits.log',
    values: {
      browsers: [
        { 'browser(agent)': 'Chrome', count: 4, 'sum(bytes)': 6600 },
        { 'browser(agent)': 'Firefox', count: 2, 'sum(bytes)': 4600 },
        { 'browser(agent)': 'Safari', count: 1, 'sum(bytes)': 1200 },
      ],
    },
  },
  {
    name: 'word-count.ts',
    input: 'unchecked-sales.txt',
    values: { words: expect.objectContaining({ 'grinder,ask': 1, in: 1, store: 1, returned: 1 }) },
  },
];

/** Submits an example with the built command, its input cut in three, and checks what it gives. Call it in a test. */
export async function runExample(example: ExampleCase, extraArgs: string[] = [], env?: NodeJS.ProcessEnv) {
  const args = ['submit', `examples/${example.name}`, '--output', 'json', ...extraArgs];
  const output = `${folderWith()}/saved.txt`;
  if (example.input) {
    const input = `examples/data/${example.input}`;
    const third = Math.ceil(readFileSync(ROOT + input).length / 3);
    args.push('--param', `input=${input}`, '--param', `output=${output}`, '--partition-size', String(third));
  }
  const { code, stdout, stderr } = await fanfold(args, { cwd: ROOT, env });
  expect(code, stderr).toBe(0);
  expect(JSON.parse(stdout).values).toEqual(example.values);
  if (example.saved) expect(readFileSync(output, 'utf8')).toBe(example.saved);
}
