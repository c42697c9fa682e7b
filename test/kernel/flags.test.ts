// What the flags mean, where that rests on the engine: lazy casts, mixed values and the order of rows.
import { expect, test } from 'vitest';
import { runInKernel } from '../support/kernel-run.js';

const rowsOf = async (text: string, options: object, name = 'a.csv') =>
  (await runInKernel({ [name]: text }, options)).rows;

test('a function of a field keeps its decimal separator', async () => {
  expect(await rowsOf('k\tv\na\t1.234\nb\t2,5\n', { decimal: ',', sum: 'lower(v)' }, 'a.tsv')).toEqual([
    ['2', '1236.5'],
  ]);
});

test.each(['kind = "num" and v > 1', 'not (kind != "num" or v <= 1)', 'kind = "none" or (kind = "num" and v > 1)'])(
  'a value is not judged in a record that %s has already decided',
  async (where) => {
    const text = 'kind,v\nnum,2\ntext,oops\nnum,1\ntext,1;2\nnum,5\n';
    expect(await rowsOf(text, { where, sum: 'v', strict: true })).toEqual([['2', '7']]);
  },
);

test('a value that several casts and selections read is counted as invalid once', async () => {
  const options = { where: 'k = "a" or v > 0 or k = "b"', sum: 'v', percentile: 'v:50', max: 'lower(v)' };
  const { metrics } = await runInKernel({ 'a.csv': 'k,v\na,1\na,x\nb,y\nc,z\n' }, options);
  expect([metrics.matched, metrics.invalid]).toEqual([3, 3]);
});

test.each([
  ['a < b', ['numbers', 'times', 'text']],
  ['a = b', ['same number']],
  ['a != b', ['numbers', 'times', 'text']],
  ['lower(b) contains a', ['text', 'same number']],
])('%s compares two fields', async (where, kinds) => {
  const text =
    'k,a,b\nnumbers,9,10\ntimes,2026-03-04T01:00+02:00,2026-03-04T00:00Z\ntext,tea,teas\nsame number,1,1.0\nmissing,,1\n';
  const rows = await rowsOf(text, { by: 'k', where: `k != "missing" and ${where}` });
  expect(rows.map(([kind]) => kind)).toEqual(kinds.toSorted());
  expect(await rowsOf(text, { where: 'k = "missing" and (a < b or a >= b)' })).toEqual([['0']]);
});

test('text without its quotes is an unknown field, and the hint says so', async () => {
  await expect(rowsOf('k,v\nok,1\n', { where: 'k = ok' })).rejects.toMatchObject({
    message: expect.stringContaining('unknown field "ok"'),
    hint: expect.stringContaining('write "ok" in quotes'),
  });
});

test('extremes take times, by their moment', async () => {
  const text = 'k,t\na,2026-03-04T01:00:00+02:00\na,2026-03-03 23:30:00.25\na,NA\nb,2026-01-05\nb,2025-12-31\nc,\n';
  expect(await rowsOf(text, { by: 'k', min: 't', max: 't', sort: 'k' })).toEqual([
    ['a', '3', '2026-03-03T23:00:00Z', '2026-03-03T23:30:00.250Z'],
    ['b', '2', '2025-12-31', '2026-01-05'],
    ['c', '1', null, null],
  ]);
});

test.each([
  ['k', ['-1', '10', '2.5', '9', 'x']],
  ['k:num', ['-1', '2.5', '9', '10', 'x']],
  ['k:num:desc', ['x', '10', '9', '2.5', '-1']],
  [
    ['sum(v):asc', 'k:desc:num'],
    ['10', '9', 'x', '2.5', '-1'],
  ],
])('rows are sorted by %j', async (sort, keys) => {
  const rows = await rowsOf('k,v\n9,1\n10,1\n2.5,2\nx,2\n-1,2\n', { by: 'k', sum: 'v', sort, header: true });
  expect(rows.map(([key]) => key)).toEqual(keys);
});

test('NA is a distinct value, and a JSON string is never null', async () => {
  expect(await rowsOf('k,v\nNA,1\n,1\n\\N,1\n-,1\nZA,1\n', { distinct: 'k' })).toEqual([['5', '2']]);
  const json = '{"k":"null"}\n{"k":""}\n{"k":"-"}\n{"k":null}\n{}\n';
  expect(await rowsOf(json, { distinct: 'k', where: 'k is not null' }, 'a.jsonl')).toEqual([['3', '3']]);
});

test('NA is a key of its own, and as a JSON string it is not null', async () => {
  expect(await rowsOf('k,v\nNA,1\nNA,1\n,1\n', { by: 'k' })).toContainEqual(['NA', '2']);
  expect(await rowsOf('{"k":"NA"}\n{"k":null}\n', { by: 'k', where: 'k is not null' }, 'a.jsonl')).toEqual([
    ['NA', '1'],
  ]);
});

test('\\N is a missing number, and not an invalid one', async () => {
  expect(await rowsOf('k,v\na,4\nb,\\N\nc,2\n', { mean: 'v', strict: true })).toEqual([['3', '3']]);
});
