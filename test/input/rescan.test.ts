// Evidence leads to the same answer through every way of running a job.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { watch } from '../../src/index.js';
import { workspace } from '../cli/support.js';
import { folderWith } from '../support/files.js';
import { filesIn, newName } from '../watch/support.js';

const ZEROS = 'a\t0\n'.repeat(17_000);
const LATE_COMMA = `k\tv\na\t1.234\n${ZEROS}b\t2,5\n`;

test('a job that scanned twice counts each record once, also when it is printed again', async () => {
  const { json } = workspace();
  const expected = { rows: [{ count: 17_002, 'sum(v)': 1236.5 }], records: { read: 17_002 } };
  expect(await json('run - --sum v --partition-size 20000', LATE_COMMA)).toMatchObject(expected);
  expect(await json('resume last')).toMatchObject(expected);
});

test('SQL and a job module scan again too', async () => {
  const { json, run } = workspace({
    'a.tsv': LATE_COMMA,
    'job.mjs': `import { defineJob } from 'fanfold';
      export default defineJob(import.meta.url, (ctx) => ctx.records('a.tsv').aggregate({ sum: 'v' }));`,
  });
  expect((await json(['sql', "select sum(v) s from 'a.tsv'"])).rows).toEqual([{ s: 1236.5 }]);
  const { stdout, stderr } = await run('submit job.mjs --output json');
  expect(stdout, stderr).toContain('1236.5');
});

test("a job module's aggregate gives the rows of run where only a late date settles day and month", async () => {
  const { json } = workspace({
    'a.csv': `k,t\n${'a,03/04/2026\n'.repeat(6000)}b,13/04/2026\n`,
    'job.mjs': `import { defineJob } from 'fanfold';
      export default defineJob(import.meta.url, (ctx) => ctx.records('a.csv').aggregate({ by: 'month(t)' }));`,
  });
  const rows = [{ 'month(t)': '2026-04-01T00:00:00Z', count: 6001 }];
  expect((await json(['run', 'a.csv', '--by', 'month(t)'])).rows).toEqual(rows);
  expect(JSON.stringify(await json('submit job.mjs'))).toContain(JSON.stringify(rows));
});

test('a decimal comma that SQL has replaced is read as a point', async () => {
  const { json } = workspace({ 'a.csv': 'k;v\na;1,5\nb;1,250\n' });
  expect((await json(['sql', "select sum(cast(replace(v, ',', '.') as double)) s from 'a.csv'"])).rows).toEqual([
    { s: 2.75 },
  ]);
});

function watching(content: string) {
  const folder = folderWith({ 'a.tsv': content });
  const warnings: string[] = [];
  const options = { name: newName(), once: true, onWarning: (warning: string) => void warnings.push(warning) };
  const sum = async () => (await watch(join(folder, '*.tsv'), { sum: 'v' }, options)).totals[0]!['sum(v)'];
  return { ...filesIn(folder), sum, warnings };
}

test("a watch reads later batches by the earlier ones' evidence", async () => {
  const { sum, append, write, warnings } = watching(`k\tv\n${ZEROS}a\t2,5\nv\tk\n`);
  expect(await sum()).toBe(2.5);
  append('a.tsv', '1.000\tb\n');
  expect(await sum()).toBe(1002.5);
  write('b.tsv', 'k\tv\na\t2.000\n');
  expect(await sum()).toBe(3002.5);
  expect(warnings).toEqual([]);
});

test('a watch stops where a batch shows that an earlier one was misread', async () => {
  const { sum, append } = watching('k\tv\na\t1.234\n');
  expect(await sum()).toBe(1.234);
  append('a.tsv', 'b\t2,5\n');
  await expect(sum()).rejects.toMatchObject({ hint: expect.stringContaining('--decimal ,') });
});

test('a watch warns once of a total that a later batch brings', async () => {
  const { sum, append, warnings } = watching('k\tv\na\t4\nb\t3\n');
  await sum();
  append('a.tsv', '\t7\n');
  await sum();
  await sum();
  expect(warnings).toEqual([expect.stringContaining('7, not 14')]);
});
