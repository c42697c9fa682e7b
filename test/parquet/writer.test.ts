import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parquetFile } from '../../src/format/parquet.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { longTest } from '../support/scale.js';
import { duckdb } from './support.js';

async function written(columns, rows) {
  const path = join(folderWith(), 'out.parquet');
  const chunks = [];
  for await (const chunk of parquetFile({ columns, rows })) chunks.push(chunk);
  writeFileSync(path, Buffer.concat(chunks));
  return `'${path}'`;
}

test.each([
  [{ type: 'key' }, ['007', 'é', ''], 'VARCHAR'],
  [{ type: 'boolean' }, ['true', 'false'], 'BOOLEAN'],
  [{ type: 'number' }, ['-9223372036854775808', '0'], 'BIGINT'],
  [{ type: 'number' }, ['9223372036854775808', '-1'], 'DECIMAL(38,0)'],
  [{ type: 'number' }, ['-0.25', '3.75'], 'DECIMAL(18,2)'],
  [{ type: 'number' }, ['-12345678901234567890.123456789'], 'DECIMAL(38,9)'],
  [{ type: 'number' }, ['1'.repeat(39), '0.5'], 'VARCHAR'],
  [{ type: 'number', double: true }, ['0.1', '1e+300'], 'DOUBLE'],
  [{ type: 'time' }, ['0001-01-01', '2026-03-04'], 'DATE'],
  [{ type: 'mixed' }, ['1', '2'], 'BIGINT'],
  [{ type: 'mixed' }, ['1', 'x'], 'VARCHAR'],
  [{ type: 'mixed' }, ['2026-02-30'], 'VARCHAR'],
])('%j with %j is written as %s', async (column, cells, type) => {
  const values = [...cells, null];
  const file = await written(
    [{ name: 'a.b', ...column }],
    values.map((cell) => [cell]),
  );
  expect(await duckdb(`select typeof("a.b"), "a.b"::varchar from ${file}`)).toEqual(values.map((cell) => [type, cell]));
});

test('times keep their microseconds', async () => {
  const file = await written([{ name: 't', type: 'time' }], [['1969-12-31T23:59:59.000001Z'], ['1970-01-02']]);
  expect(await duckdb(`select epoch_us(t) from ${file}`)).toEqual([['-999999'], ['86400000000']]);
});

test('a result with no rows keeps its columns', async () => {
  const file = await written([{ name: 'n', type: 'number' }], []);
  expect(await duckdb(`select count(n) from ${file}`)).toEqual([['0']]);
});

longTest('a value after the first row groups still decides the type', async () => {
  const rows = Array.from({ length: 250_000 }, (_, n) => [n === 249_999 ? '0.5' : '1']);
  const file = await written([{ name: 'n', type: 'number' }], rows);
  expect(await duckdb(`select sum(n)::varchar, count(*) from ${file}`)).toEqual([['249999.5', '250000']]);
});

test('--out writes Parquet by the name', async () => {
  const cwd = folderWith({ 'a.csv': 'k,v\na,1.5\nb,2\na,3\n' });
  const { code } = await fanfold(['run', 'a.csv', '--by', 'k', '--sum', 'v', '--out', 'r.parquet'], { cwd });
  expect(code).toBe(0);
  expect(await duckdb(`select k, "sum(v)"::varchar from '${cwd}/r.parquet' order by k`)).toEqual([
    ['a', '4.5'],
    ['b', '2.0'],
  ]);
});
