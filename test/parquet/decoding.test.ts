// Every type in every encoding and codec, and the forms that only old writers made.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runInKernel } from '../support/kernel-run.js';
import * as b from './builder.js';
import { FIXTURES, recordsOf } from './support.js';

const { buildFile, dataPage, group, int32s, leaf, levels, INT32, OPTIONAL, REPEATED, REQUIRED } = b;
const expected = JSON.parse(gunzipSync(readFileSync(join(FIXTURES, 'records.json.gz'))).toString());
const fixtures = readdirSync(FIXTURES).filter((name) => name.endsWith('.parquet'));

test.each(fixtures)('%s gives the records that pyarrow was given', async (name) => {
  const records = await recordsOf(readFileSync(join(FIXTURES, name)));
  const doubles = ({ f16, f64 }) => ({ f16: f16 && Number(f16), f64: f64 && Number(f64) });
  expect(records).toEqual(expected.map((record) => ({ ...record, ...doubles(record) })));
});

test.each(fixtures)('%s gives the same values to the rows that a filter selects', async (name) => {
  const by = ['n', 'flag', 'i64', 'd38', 'text', 'us', 'point.inner.s', 'grid'];
  const where = 'n = 3 or n = 41 or n >= 85';
  const { rows } = await runInKernel({ [name]: readFileSync(join(FIXTURES, name)) }, { by, where, sort: 'n:num' });
  const cell = (value) => (value === null ? null : typeof value === 'object' ? JSON.stringify(value) : String(value));
  const wanted = expected
    .filter(({ n }) => n === 3 || n === 41 || n >= 85)
    .map((record) => by.map((path) => cell(path.split('.').reduce((value, key) => value?.[key] ?? null, record))));
  expect(rows.map((row) => row.slice(0, -1)).toSorted()).toEqual(wanted.toSorted());
});

const valuesOf = async (file: Uint8Array) => (await recordsOf(file)).map(({ x }) => x);
const listPages = [{ values: 4, pages: [dataPage(4, [levels(0, 1, 0, 0), levels(2, 2, 1, 0), int32s(5, 6)])] }];

test.each([
  ['a repeated value', [leaf('e', INT32, REPEATED)], [5, 6]],
  ['a group named array', [group('array', 1, REPEATED), leaf('e', INT32)], [{ e: 5 }, { e: 6 }]],
  ['a group named x_tuple', [group('x_tuple', 1, REPEATED), leaf('e', INT32)], [{ e: 5 }, { e: 6 }]],
  ['a group of any other name', [group('bag', 1, REPEATED), leaf('e', INT32)], [5, 6]],
])('a list of %s', async (_, inner, first) => {
  expect(await valuesOf(buildFile([group('x', 1, OPTIONAL, b.LIST), ...inner], 3, listPages))).toEqual([
    first,
    [],
    null,
  ]);
});

test('a map with no values is a list of its keys', async () => {
  const schema = [group('x', 1, OPTIONAL, b.MAP), group('key_value', 1, REPEATED), leaf('key', INT32)];
  expect(await valuesOf(buildFile(schema, 3, listPages))).toEqual([[5, 6], [], null]);
});

test('a row of a bare repeated column may go on in the next page', async () => {
  const pages = [
    dataPage(2, [levels(0, 0), levels(0, 1), int32s(1)]),
    dataPage(0, [levels(), levels()]),
    dataPage(2, [levels(1, 0), levels(1, 1), int32s(2, 3)]),
  ];
  expect(await valuesOf(buildFile([leaf('x', INT32, REPEATED)], 3, [{ values: 4, pages }]))).toEqual([[], [1, 2], [3]]);
});

test('levels that are bit-packed from the top', async () => {
  const pages = [dataPage(3, [Uint8Array.of(0b1010_0000), int32s(7, 8)], { levelEncoding: b.BIT_PACKED })];
  expect(await valuesOf(buildFile([leaf('x', INT32, OPTIONAL)], 3, [{ pages }]))).toEqual([7, null, 8]);
});

test.each(Array.from({ length: 32 }, (_, index) => index + 1))('dictionary indexes of %i bits', async (width) => {
  const size = Math.min(2 ** width, 3000);
  const codes = Array.from({ length: 2101 }, (_, row) => (row * 7919) % size);
  const bits = codes.reduceRight((all, code) => (all << BigInt(width)) | BigInt(code), 0n);
  const groups = Math.ceil(codes.length / 8);
  const packed = Buffer.from(bits.toString(16).padStart(2 * groups * width, '0'), 'hex').reverse();
  // A run of three before it puts the second batch in the middle of a group.
  const runs = [width, 3 << 1, ...Array(Math.ceil(width / 8)).fill(0), ((groups << 1) & 127) | 129, groups >> 6];
  const pages = [
    b.dictionaryPage(size, int32s(...Array(size).keys())),
    dataPage(3 + codes.length, [Uint8Array.from(runs), packed], { encoding: b.RLE_DICTIONARY }),
  ];
  expect(await valuesOf(buildFile([leaf('x', INT32)], 3 + codes.length, [{ pages }]))).toEqual([0, 0, 0, ...codes]);
});

test('ALP, in a vector with an exception and one with a single value', async () => {
  const header = Buffer.concat([Uint8Array.of(0, 0, 3), int32s(9), int32s(8, 35)]);
  const first = [
    Uint8Array.of(2, 1, 1, 0),
    b.int64s(-5n),
    Uint8Array.of(4, 0x10, 0x32, 0x54, 0xf6, 2, 0),
    b.doubles(Math.PI),
  ];
  const pages = [
    dataPage(9, [header, ...first, Uint8Array.of(0, 0, 0, 0), b.int64s(7n), Uint8Array.of(0)], { encoding: 10 }),
  ];
  const decoded = [-5, -4, -3, -2, -1, 0, 1, 10].map((encoded) => encoded * 1e1 * 1e-2).with(2, Math.PI);
  expect(await valuesOf(buildFile([leaf('x', b.DOUBLE)], 9, [{ pages }]))).toEqual([...decoded, 7]);
});

test("a chunk whose size leaves out its dictionary page's header", async () => {
  const pages = [b.dictionaryPage(1, int32s(7)), dataPage(2, [Uint8Array.of(0, 4)], { encoding: b.RLE_DICTIONARY })];
  const metadata = { 7: BigInt(4 + pages[1].length) };
  expect(await valuesOf(buildFile([leaf('x', INT32)], 2, [{ pages, metadata }]))).toEqual([7, 7]);
});

const bigEndian = (value: number) => int32s(value).reverse();
const lz4Block = (bytes: Buffer) => Buffer.concat([Uint8Array.of(bytes.length << 4), bytes]);
const hadoopBlock = (bytes: Buffer) => Buffer.concat([bigEndian(bytes.length + 1), lz4Block(bytes)]);

test.each([
  ['LZ4 in one Hadoop frame of two blocks', 5, [bigEndian(12), hadoopBlock(int32s(1)), hadoopBlock(int32s(1, 1))]],
  ['LZ4 in two frames', 5, [bigEndian(4), hadoopBlock(int32s(1)), bigEndian(8), hadoopBlock(int32s(1, 1))]],
  ["a bare LZ4 block under Hadoop's number", 5, [lz4Block(int32s(1, 1, 1))]],
  ['two gzip members', 2, [gzipSync(int32s(1)), gzipSync(int32s(1, 1))]],
  [
    'two zstd frames',
    6,
    [4, 8].map((n) =>
      Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0x20, n, (n << 3) | 1, 0, 0, ...int32s(1, 1).subarray(0, n)]),
    ),
  ],
  [
    'Snappy with a far copy that overlaps',
    1,
    [Uint8Array.of(12, 3 << 2), int32s(1), Uint8Array.of((7 << 2) | 3), int32s(4)],
  ],
])('%s', async (_, codec, parts) => {
  const pages = [dataPage(3, parts, { header: { 2: 12 } })];
  expect(await valuesOf(buildFile([leaf('x', INT32, REQUIRED)], 3, [{ pages, codec }]))).toEqual([1, 1, 1]);
});

test('a date outside the years 1 to 9999 is null, counted and placed', async () => {
  const file = buildFile([leaf('x', INT32, REQUIRED, b.DATE)], 3, [
    { pages: [dataPage(3, [int32s(0, 2 ** 31 - 1, 0)])] },
  ]);
  const { rows, metrics, notes } = await runInKernel({ a: file }, { by: 'x' });
  expect(rows).toEqual([
    ['1970-01-01', '2'],
    [null, '1'],
  ]);
  expect([metrics.invalid, notes.samples[0].row]).toEqual([1, [0, 1]]);
  await expect(runInKernel({ a: file }, { by: 'x', strict: true })).rejects.toThrow(
    'a at row 2 of row group 1, field x',
  );
});

test('a chunk that is longer than the window, with a page that is too', async () => {
  const page = (count: number) => dataPage(count, [Buffer.alloc(4 * count, int32s(3))]);
  const counts = [700_000, 700_000, 1_500_000, 10];
  const rows = counts.reduce((sum, count) => sum + count);
  const file = buildFile([leaf('x', INT32)], rows, [{ pages: counts.map(page) }]);
  const result = await runInKernel({ 'a.parquet': file }, { sum: 'x' });
  expect(result.rows).toEqual([[String(rows), String(3 * rows)]]);
});

test('text that is named .parquet, or begins with PAR1, is still text', async () => {
  expect(await recordsOf(Buffer.from('PAR1,other\n1,2\n3,4\n'), 'a.csv')).toHaveLength(2);
  expect(await recordsOf(Buffer.from('first,other\n1,2\n3,4\n'), 'a.parquet')).toHaveLength(2);
});
