// Fields that come from a file's path, in every format, and the files that a filter on them rules out.
import { expect, test } from 'vitest';
import { watch } from '../../src/index.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { copyTo, query, recordsOf } from './support.js';

const TEXTS = { csv: 'k,v\na,1\nb,2\n', jsonl: '{"k":"a","v":1}\n{"k":"b","v":2}\n', log: 'k=a v=1\nk=b v=2\n' };

const lakeOf = (
  content: string,
  extension: string,
  folders = ['year=2026/month=03', 'year=2026/month=4', 'year=2025/month=3'],
) => folderWith(Object.fromEntries(folders.map((folder) => [`${folder}/a.${extension}`, content])));

test.each(Object.keys(TEXTS))('folders are fields of %s', async (format) => {
  const read = format === 'log' ? { pattern: 'v=(?<v>\\d)' } : {};
  const lake = lakeOf(TEXTS[format], format);
  const { rows, plan } = await query(lake, { by: ['year', 'Month'], sum: 'v', where: 'month = 3' }, { read });
  expect(rows).toEqual(['2025|3|2|3', '2026|03|2|3']);
  expect([plan.files, plan.skipped.prunedFolders]).toEqual([2, 1]);
});

test.each([
  ['year = 2026 and v = 1', 2, 2],
  ['year = 2026 or v = 1', 3, 5],
  ['not (year = 2025 or month > 3)', 1, 2],
  ["`$path` contains '=4/'", 1, 2],
  ['year = 1999', 0, 0],
])('%s reads %i files', async (where, files, count) => {
  const { plan, rows } = await query(lakeOf(TEXTS.csv, 'csv'), { where });
  expect([plan.files, rows]).toEqual([files, [String(count)]]);
});

test('date folders, the default partition and a value that is no number', async () => {
  const dated = lakeOf(TEXTS.csv, 'csv', ['2026/02/28', '2026/03/01', '2026/03/14']);
  const { rows, plan } = await query(dated, { by: 'date', where: 'date >= 2026-03-01' });
  expect([rows, plan.files]).toEqual([['2026-03-01|2', '2026-03-14|2'], 2]);
  const lake = lakeOf(TEXTS.csv, 'csv', ['n=1', 'n=x', 'n=__HIVE_DEFAULT_PARTITION__']);
  expect(await query(lake, { where: 'n = 1' })).toMatchObject({
    rows: ['2'],
    plan: { files: 2 },
    metrics: { invalid: 2 },
  });
  expect(await query(lake, { where: 'n = null' })).toMatchObject({ rows: ['2'], plan: { files: 1 } });
});

test.each([
  ['csv', 'month,v\n7,1\n3,1\n'],
  ['jsonl', '{"month":7}\n{"month":3}\n'],
])("a %s file's own field wins, so nothing is skipped", async (format, content) => {
  for (const where of ['month = 3', 'month = 7']) {
    const { rows, plan } = await query(lakeOf(content, format), { where });
    expect([rows, plan.skipped]).toEqual([['3'], undefined]);
  }
});

test('a JSON key that first appears far into a file wins too', async () => {
  const lake = lakeOf(`${'{"v":1}\n'.repeat(20_000)}{"month":7}\n`, 'jsonl', ['month=3']);
  expect((await query(lake, { by: 'month' })).rows).toEqual(['3|20000', '7|1']);
});

test("a job's records have no path fields", async () => {
  expect(await recordsOf(Buffer.from(TEXTS.csv), 'year=2026/a.csv')).toEqual([
    { k: 'a', v: '1' },
    { k: 'b', v: '2' },
  ]);
});

async function parquetLake() {
  const lake = folderWith();
  await copyTo(
    `${lake}/t`,
    'select n // 4096 as month, n from range(12288) t(n)',
    'format parquet, partition_by month, row_group_size 2048',
  );
  return lake;
}

test('a dry run and the summary say what was skipped, and peek shows types and folders', async () => {
  const cwd = await parquetLake();
  const run = ['run', 't', '--where', 'month = 1 and n < 5000', '--output', 'csv'];
  const skipped = /2 folders that the filter rules out by path[^]*1 row group that the filter rules out by statistics/;
  expect((await fanfold([...run, '--dry-run'], { cwd })).stdout).toMatch(skipped);
  expect(await fanfold(run, { cwd })).toMatchObject({
    stdout: expect.stringContaining('904'),
    stderr: expect.stringMatching(skipped),
  });
  expect((await fanfold(['peek', 't'], { cwd })).stdout).toMatch(/parquet[^]*n \(integer\)\nFrom its path: month = 0/);
});

test('a watch reads Parquet, and only the folders that its filter wants', async () => {
  const { totals, records } = await watch(
    await parquetLake(),
    { by: 'month', max: 'n', where: 'month >= 2' },
    { once: true, interval: 50 },
  );
  expect([totals, records.read]).toEqual([[{ month: '2', count: 4096, 'max(n)': 12287 }], 4096]);
});
