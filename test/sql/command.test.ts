import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sql } from '../../src/index.js';
import { resultOf } from '../lambda/jobs.js';
import { CLI, fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';

const FILES = {
  'sales.csv': 'product,price,quantity\ntea,1.5,2\njam,4,1\ntea,2,3\n',
  'report.sql':
    '-- Revenue\nSELECT product, sum(price * quantity) AS revenue\nFROM "shop"."sales"\nGROUP BY 1 ORDER BY 2 DESC;\n',
};

test('a query from a file runs over bound tables, and its job can be shown and printed again', async () => {
  const cwd = folderWith(FILES);
  const rows = [
    { product: 'tea', revenue: 9 },
    { product: 'jam', revenue: 4 },
  ];
  const args = ['sql', '--file', 'report.sql', '--table', 'sales=sales.csv'];
  expect(await resultOf([...args, '--dry-run'], { cwd })).toMatchObject({ plan: { files: 1, partitions: 1 } });
  const { job, ...result } = await resultOf(args, { cwd });
  expect(result).toMatchObject({ rows, records: { read: 3 } });
  expect(await resultOf(['resume', job], { cwd })).toMatchObject({ rows });
  expect((await fanfold(['show', job], { cwd })).stdout).toMatch(/tea\s+9/);
});

test('standard input can be read by two stages', async () => {
  const query = "select product from '-' where price > (select avg(price) from '-')";
  expect(await resultOf(['sql', query], { input: FILES['sales.csv'] })).toMatchObject({ rows: [{ product: 'jam' }] });
});

test('a bad query exits with 2 and shows its place', async () => {
  const { code, stderr } = await fanfold(['sql', "select sum(prize) from 'sales.csv'"], { cwd: folderWith(FILES) });
  expect([code, stderr]).toEqual([
    2,
    `error: bad query at line 1, column 12: unknown field "prize"
  select sum(prize) from 'sales.csv'
             ^^^^^
hint: Did you mean "price"?
`,
  ]);
});

test.each([
  [['--by', 'product', '--sum', 'price*quantity'], 'product,count(*),sum(price*quantity)\ntea,2,9\njam,1,4\n'],
  [['--by', 'upper(product)', '--where', 'product like "t%"'], 'upper(product),count(*)\nTEA,2\n'],
])('run %j hints at a command that works', async (flags, expected) => {
  const cwd = folderWith(FILES);
  const { stderr } = await fanfold(['run', 'sales.csv', ...flags], { cwd });
  const [, command] = /For an expression, use: fanfold (.*)/.exec(stderr)!;
  expect(
    execFileSync('sh', ['-c', `"$0" "$1" ${command} --output csv`, process.execPath, CLI], { cwd, encoding: 'utf8' }),
  ).toBe(expected);
});

test('watch --sql keeps a named total, and goes on only with the same grouping', async () => {
  const cwd = folderWith(FILES);
  const watch = (query: string) =>
    fanfold(['watch', 'sales.csv', '--sql', query, '--once', '--name', 'shares', '--output', 'csv'], { cwd });
  const query =
    'select product, sum(quantity) / sum(sum(quantity)) over () as share from t group by 1 having count(*) > 0 order by 1';
  expect((await watch(query)).code).toBe(0);
  appendFileSync(join(cwd, 'sales.csv'), 'jam,1,2\nbun,1,2\n');
  expect((await watch(query)).stdout).toBe('product,share\nbun,0.2\njam,0.3\ntea,0.5\n');
  expect(await watch(query.replaceAll('quantity', 'price'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('query'),
  });
  expect((await watch('select * from t')).stderr).toContain('cannot be watched: it lists records');
  expect((await watch('select count(*) from t where day > now()')).stderr).toContain('it uses the current time');
});

test('sql() gives typed rows', async () => {
  const tables = { sales: join(folderWith(FILES), 'sales.csv') };
  expect(
    await sql('select product, max(price) > 3 as dear, sum(quantity) * 9007199254740993 as n from sales group by 1', {
      tables,
    }),
  ).toMatchObject({
    columns: ['product', 'dear', 'n'],
    rows: [
      { product: 'jam', dear: true, n: 9007199254740993n },
      { product: 'tea', dear: false, n: 45035996273704965n },
    ],
    records: { read: 3 },
  });
  await expect(sql('select 1', { table: {} } as object)).rejects.toThrow('sql has no option "table"');
});
