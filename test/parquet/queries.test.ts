// Files that DuckDB writes give the answers of the same records as CSV, however they are split.
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { folderWith } from '../support/files.js';
import { seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';
import * as b from './builder.js';
import { copyTo, query } from './support.js';

const RECORDS = `select n, n // 700 as part, (hash(n) % 5)::int as kind, ['tea', 'Café', 'jam'][1 + (hash(n, 1) % 3)::int] as product,
  'u' || hash(n, 2) % 4000 as buyer, ((hash(n, 3) % 20000)::int / 100 - 50)::decimal(9, 2) as price,
  case when n % 7 > 0 and n < 7000 then (hash(n, 4) % 1000)::decimal(30, 12) * 1000000000 end as big,
  date '2026-01-01' + (n // 100)::int as day, timestamp '2026-03-01' + to_seconds(n * 61) as seen, n % 3 = 0 as flag
  from range(9000) t(n)`;
const LAYOUTS = [
  'compression snappy',
  'compression zstd, parquet_version v2',
  'compression lz4, dictionary_size_limit 1',
];
const TESTS = [
  ...['n < 2048', 'n >= 6144', 'n = 4096', 'n != 5', 'part > 8', 'price <= -49.5', 'price > 149.999', 'big is null'],
  ...['big > 990000000000', 'product = tea', 'product > jam', "buyer = 'u7'", 'day < 2026-01-21', 'day >= 2026-03-23'],
  ...['seen > 2026-03-06T18:00:00Z', 'flag = true', 'kind = 2', 'n > price'],
].map((each) => each.replace('is null', '= null').replace(/ (tea|jam|true)$/, " '$1'"));
const KEYS = ['part', 'kind', 'product', 'buyer', 'day', 'hour(seen)', 'flag', 'lower(product)'];

let folder: string;
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'fanfold-test-'));
  await copyTo(`${folder}/a.csv`, RECORDS);
  for (const [index, layout] of LAYOUTS.entries())
    await copyTo(`${folder}/${index}.parquet`, RECORDS, `row_group_size 2048, ${layout}`);
});
afterAll(() => rmSync(folder, { recursive: true }));

test.each(Array.from({ length: scaled(20, 300) }, (_, seed) => seed))('query %i', async (seed) => {
  const random = seeded(seed);
  const condition = (depth: number): string =>
    depth === 0 || random.chance(0.4)
      ? random.pick(TESTS)
      : `${random.pick(['', 'not '])}(${condition(depth - 1)} ${random.pick(['and', 'or'])} ${condition(depth - 1)})`;
  const options = {
    by: random.shuffled(KEYS).slice(0, random.below(3)),
    where: condition(2),
    ...{ sum: ['price', 'big'], min: 'price', max: 'n', mean: 'kind', distinct: 'buyer' },
  };
  const { rows } = await query(`${folder}/a.csv`, options);
  const partitionSize = random.pick([1000, 100_000, 300_000, undefined]);
  const parquet = await query(`${folder}/${seed % LAYOUTS.length}.parquet`, options, { partitionSize });
  expect(parquet.rows, options.where).toEqual(rows);
});

test.each([
  ['n < 2048', 4],
  ['not (n <= 2047 or n > 4095)', 4],
  ['day >= 2026-03-24', 4],
  ['seen < 2026-03-01T00:00:00.000001Z', 4],
  ['price > 150', 5],
  ["product > 'tea'", 5],
  ["product = 'a' or product = 'Ab' or product = 'z'", 0],
  ["product = 'A' or product = 'Ab' or product = 'z'", 5],
  ['big != null', 1],
  ['big = null', 0],
  ['n < 10 or kind = 1', 0],
])('%s skips %i of five row groups', async (where, skipped) => {
  const { plan, rows } = await query(`${folder}/0.parquet`, { where });
  expect(plan.skipped?.prunedRowGroups ?? 0).toBe(skipped);
  expect(rows).toEqual((await query(`${folder}/a.csv`, { where })).rows);
});

const NAN = b.doubles(NaN);

test.each([
  [
    'a maximum that leaves out NaN',
    b.leaf('x', b.DOUBLE),
    b.doubles(1, NaN),
    { 5: b.doubles(1), 6: b.doubles(1) },
    'x > 5',
  ],
  ['a NaN among the bounds', b.leaf('x', b.DOUBLE), b.doubles(1, NaN), { 5: NAN, 6: b.doubles(7) }, 'x < 5'],
  [
    'old bounds of unsigned numbers',
    b.leaf('x', b.INT32, 0, b.UINT_32),
    b.int32s(1, -1),
    { 1: b.int32s(1), 2: b.int32s(1) },
    'x > 5',
  ],
  ['bounds in the wrong order', b.leaf('x', b.INT32), b.int32s(1, 9), { 5: b.int32s(1), 6: b.int32s(9) }, 'x > 5'],
])('%s is not trusted', async (_, column, values, statistics, where) => {
  const file = b.buildFile([column], 2, [{ pages: [b.dataPage(2, [values])], statistics }]);
  expect((await query(folderWith({ 'a.parquet': file }), { where })).rows).toEqual(['1']);
});

test('NaN is the greatest double and one key, and negative zero is zero', async () => {
  const values = "select unnest(['nan', '-nan', 'inf', '-0.0', '0', '0.1']::double[]) as x";
  const file = await copyTo(`${folderWith()}/a.parquet`, values);
  expect((await query(file, { by: 'x' })).rows).toEqual(['0|2', 'NaN|2', '0.1|1', 'Infinity|1']);
  expect((await query(file, { min: 'x', max: 'x', sum: 'x' })).rows[0].split('|').toSorted()).toEqual([
    '0',
    '6',
    'NaN',
    'NaN',
  ]);
});

test('files whose columns differ are matched by name', async () => {
  const lake = folderWith();
  await copyTo(`${lake}/1.parquet`, "select 1 as a, 'x' as b, 7 as c");
  await copyTo(`${lake}/2.parquet`, "select 'y' as B, 0.5::double as a, 'z' as c, 3 as d");
  expect((await query(lake, { by: ['b', 'c', 'd'], sum: 'a' })).rows.toSorted()).toEqual([
    'x|7|null|1|1',
    'y|z|3|1|0.5',
  ]);
  await expect(query(lake, { by: 'e' })).rejects.toThrow(/unknown field "e" .* a, b, c, d/);
  writeFileSync(`${lake}/3.csv`, 'a,b\n2,x\n');
  expect((await query(lake, { by: 'b', sum: 'a' })).rows).toEqual(['x|2|3', 'y|1|0.5']);
});

test('a file with no extension is Parquet by its content', async () => {
  const file = await copyTo(`${folderWith()}/a.parquet`, 'select 0.1::double as x union all select 0.2');
  renameSync(file, `${file}-0001`);
  expect((await query(`${file}-0001`, { sum: 'x' })).rows).toEqual(['2|0.30000000000000004']);
  await expect(query(`${file}-0001`, {}, { read: { format: 'csv' } })).rejects.toThrow('cannot be read as text');
});

test('of more files than the driver opens, tasks skip row groups and find columns', async () => {
  const file = (name: string, value: number) => {
    const statistics = { 5: b.int32s(value), 6: b.int32s(value) };
    const columns = [b.leaf('x', b.INT32), b.leaf(name, b.INT32)];
    const chunk = { pages: [b.dataPage(1, [b.int32s(value)])], statistics };
    return b.buildFile(columns, 1, [chunk, chunk], { columns: 2 });
  };
  const lake = folderWith(
    Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`${1000 + n}.parquet`, file(`y${n}`, n)])),
  );
  const { rows, plan, notes } = await query(lake, { where: 'x < 5', sum: ['y3', 'y4'] });
  expect([rows, plan.skipped.prunedRowGroups + notes.skippedRowGroups]).toEqual([['5|3|4'], 295]);
  await expect(query(lake, { sum: 'z' })).rejects.toThrow('unknown field "z"');
});
