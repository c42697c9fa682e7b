// SQL over Parquet gives DuckDB's answers, and skips what its filter rules out.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sql } from '../../src/index.js';
import { copyTo, duckdb } from './support.js';

const RECORDS = `select 1 + n // 4096 as month, n, (n / 8)::double as cost, 'k' || n % 7 as kind,
  timestamp '2026-03-01' + to_minutes(n) as seen, n > 12000 as late,
  {'city': 'c' || n % 3, 'zip': nullif(n % 4, 0)} as address, range(n % 3) as parts, map(['team'], ['t' || n % 2]) as tags
  from range(12288) t(n)`;

let folder: string;
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'fanfold-test-'));
  await copyTo(`${folder}/t`, RECORDS, 'format parquet, partition_by month, row_group_size 2048');
  await duckdb(`create or replace view t as from '${folder}/t/*/*.parquet'`);
});
afterAll(() => rmSync(folder, { recursive: true }));

test.each([
  ['select sum(cost), max(kind) from t where month = 2', 2, 0],
  ['select n, cost from t where month * 2 in (2, 6) and n between 2047 and 2048 order by n', 1, 2],
  ['select count(*) from t where late', 0, 5],
  ["select count(*) from t where cast(seen as date) = date '2026-03-01'", 0, 5],
  ["select count(*) from t where seen >= timestamp '2026-03-09' - interval '1' hour", 0, 5],
  ['select count(*) from t where cost < 1 or month = 3', 0, 3],
  ['select count(*) from t where month = 9', 3, 0],
  ["select address.city, sum(address.zip) from t where kind like '%3' group by 1 order by 1", 0, 0],
  ["select tags['team'], upper(kind), count(parts[2]) from t where n % 5 = 0 group by 1, 2 order by 1, 2", 0, 0],
  ['select p, count(*) from t cross join unnest(parts) as u(p) where month = 1 group by 1 order by 1', 2, 0],
  ['select count(*) from t a join t b on a.n = b.n - 4096 where a.month = 1 and b.month = 2', 4, 0],
])('%s', async (query, prunedFolders, prunedRowGroups) => {
  const { rows, skipped } = await sql(query, { tables: { t: `${folder}/t` }, partitionSize: 300_000, concurrency: 1 });
  expect(rows.map((row) => Object.values(row).map(String))).toEqual(
    (await duckdb(query)).map((row) => row.map(String)),
  );
  expect([skipped?.prunedFolders ?? 0, skipped?.prunedRowGroups ?? 0]).toEqual([prunedFolders, prunedRowGroups]);
});

test('* has the columns and then the folders, and $path is the file', async () => {
  const { columns, rows } = await sql(`select *, "$path" from '${folder}/t' where month = 3 limit 1`);
  expect(columns).toEqual(['n', 'cost', 'kind', 'seen', 'late', 'address', 'parts', 'tags', 'month', '$path']);
  expect(rows[0]).toMatchObject({ address: '{"city":"c2","zip":null}', $path: `${folder}/t/month=3/data_0.parquet` });
});
