// What is fetched from S3, counted on the stand-in.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sql } from '../../src/index.js';
import { folderWith } from '../support/files.js';
import type { SeenRequest } from '../support/stand-in.js';
import { standIn } from '../support/stand-in/for-test.js';
import { copyTo, duckdb, query } from './support.js';

const inputReads = (requests: SeenRequest[]) =>
  requests.filter(({ operation, uri }) => operation === 'GetObject' && uri.startsWith('s3://data/'));

function bytesOf(requests: SeenRequest[]) {
  const ranges = inputReads(requests).map(({ headers }) => /(\d+)-(\d+)/.exec(headers.range)!);
  return ranges.reduce((bytes, [, first, last]) => bytes + Number(last) - Number(first) + 1, 0);
}

test('three columns of sixteen cost little more than their bytes, here and on Lambda', async () => {
  const aws = await standIn();
  const columns = Array.from({ length: 16 }, (_, index) => `(hash(n, ${index}) % 1000000)::int as c${index}`);
  const file = await copyTo(
    `${folderWith()}/a.parquet`,
    `select ${columns} from range(65536) t(n)`,
    'row_group_size 8192',
  );
  const [[wanted]] = await duckdb(
    `select sum(total_compressed_size) from parquet_metadata('${file}') where path_in_schema in ('c2', 'c3', 'c11')`,
  );
  aws.put('s3://data/a.parquet', readFileSync(file));
  const options = { sum: ['c2', 'c3'], where: 'c11 > 500000' };
  const { rows } = await query(file, options);
  for (const settings of [{}, { on: 'lambda', partitionSize: 1_200_000, concurrency: 2 }]) {
    aws.requests.length = 0;
    const remote = await query('s3://data/a.parquet', options, settings);
    expect(remote.rows).toEqual(rows);
    expect(bytesOf(aws.requests)).toBeGreaterThan(Number(wanted));
    expect(bytesOf(aws.requests)).toBeLessThan(1.2 * Number(wanted));
    // Two neighbouring columns are one request.
    expect(inputReads(aws.requests).length).toBeLessThanOrEqual(2 * 8 + 2 + 2 * remote.plan.partitions);
  }

  aws.requests.length = 0;
  expect((await query('s3://data/a.parquet', {})).rows).toEqual(['65536']);
  const footerBytes = readFileSync(file).readUInt32LE(readFileSync(file).length - 8);
  expect(bytesOf(aws.requests)).toBeLessThanOrEqual(2 * footerBytes + 8);
});

test('a filter on one month of twelve lists and reads only that month', async () => {
  const aws = await standIn();
  const lake = await copyTo(
    `${folderWith()}/t`,
    'select 1 + n % 12 as month, n from range(120) t(n)',
    'format parquet, partition_by month',
  );
  for (const month of readdirSync(lake))
    aws.put(`s3://data/t/${month}/a.parquet`, readFileSync(`${lake}/${month}/data_0.parquet`));
  expect((await query('s3://data/t/', { sum: 'n', where: 'month = 3' })).rows).toEqual(['10|560']);
  expect((await sql("select * from 's3://data/t/' where month = 3 and n < 12")).rows).toEqual([{ n: 2, month: '3' }]);
  const months = aws.requests.flatMap(({ target }) => /month=\d+/.exec(decodeURIComponent(target)) ?? []);
  expect(new Set(months)).toEqual(new Set(['month=3']));
});
