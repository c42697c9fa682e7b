// Each file fails by name, in a kernel that may have little memory, whatever sizes it declares.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runInKernel } from '../support/kernel-run.js';
import * as b from './builder.js';
import { FIXTURES } from './support.js';

const { buildFile, dataPage, dictionaryPage, group, int32s, leaf, levels, INT32, OPTIONAL, REPEATED } = b;
const HUGE = 2 ** 31 - 1;
const X = [leaf('x', INT32)];
const TWO = [dataPage(2, [int32s(1, 2)])];
const sound = buildFile(X, 2, [{ pages: TWO }]);
const withPages = (pages, chunk = {}, schema = X) => buildFile(schema, 2, [{ pages, ...chunk }]);
const withFooter = (...bytes: number[]) =>
  Buffer.concat([sound.subarray(0, 8), Buffer.from(bytes), int32s(bytes.length), Buffer.from('PAR1')]);
const indexes = (...bytes: number[]) => dataPage(2, [Uint8Array.from(bytes)], { encoding: b.RLE_DICTIONARY });
const changed = (bytes: Buffer, at: number) => Buffer.from(bytes).fill(bytes[at]! ^ 1, at, at + 1);

test.each([
  ['no bytes', Buffer.alloc(0), 'has only 0 bytes'],
  ['its end cut off', sound.subarray(0, -3), 'cut short'],
  [
    'a footer longer than itself',
    Buffer.concat([sound.subarray(0, -8), int32s(HUGE), Buffer.from('PAR1')]),
    'longer than the file',
  ],
  [
    'a list of two billion in its footer',
    withFooter(0x29, 0xfc, 0xff, 0xff, 0xff, 0xff, 7, 0),
    'footer cannot be decoded',
  ],
  ['structs nested without end', withFooter(...Array(50_000).fill(0x1c)), 'footer cannot be decoded'],
  ['an encrypted footer', Buffer.concat([sound.subarray(0, -4), Buffer.from('PARE')]), 'encrypted'],
  ['encrypted columns', buildFile(X, 2, [{ pages: TWO }], { footer: { 8: { field_1: {} } } }), 'encrypted'],
  ['a type that does not exist', withPages(TWO, {}, [leaf('x', -7)]), 'has no valid type'],
  ['more columns than its schema lists', buildFile(X, 2, [{ pages: TWO }], { columns: HUGE }), 'schema is incomplete'],
  ['a schema 200 deep', withPages(TWO, {}, [...Array(200).fill(group('x', 1)), ...X]), 'nested more than 100'],
  ['a row count that its row groups deny', buildFile(X, 2, [{ pages: TWO }], { footer: { 3: 5n } }), 'declares 5 rows'],
  ['a chunk outside the file', withPages(TWO, { metadata: { 7: 2n ** 40n } }), 'outside'],
  ['a column shorter than its row group', withPages(TWO, { values: 1 }), 'has 1 values'],
  ['too few pages', withPages([dataPage(1, [int32s(1)])]), 'fewer values'],
  ['a page of too many values', withPages([dataPage(HUGE, [int32s(1, 2)])]), 'page header'],
  ['too few values in a page', withPages([dataPage(2, [int32s(1)])]), 'cut short'],
  [
    'a page that would be 2 GB',
    withPages([dataPage(2, [int32s(1, 2)], { header: { 2: HUGE } })], { codec: 1 }),
    'more than 512 MB',
  ],
  [
    'Snappy that copies from before its start',
    withPages([dataPage(2, [Uint8Array.of(8, 17, 9)], { header: { 2: 8 } })], { codec: 1 }),
    'Snappy',
  ],
  ['gzip that is not', withPages(TWO, { codec: 2 }), 'gzip'],
  ['zstd that is not', withPages(TWO, { codec: 6 }), 'zstd'],
  ['LZO', withPages(TWO, { codec: 3 }), 'LZO'],
  ['an unknown encoding', withPages([dataPage(2, [int32s(1, 2)], { encoding: 77 })]), 'encoding number 77'],
  ['no dictionary', withPages([indexes(1, 4, 0)]), 'a dictionary that it does not have'],
  ['an index past its dictionary', withPages([dictionaryPage(1, int32s(1)), indexes(1, 4, 1)]), 'beyond the end'],
  ['a dictionary of two billion', withPages([dictionaryPage(HUGE, int32s(1)), indexes(1, 4, 0)]), 'cut short'],
  ['a dictionary of a negative size', withPages([dictionaryPage(-26, int32s(1)), indexes(1, 4, 0)]), 'page header'],
  ['indexes of 200 bits', withPages([dictionaryPage(1, int32s(1)), indexes(200, 4, 0)]), 'cut short'],
  ['too few levels', withPages([dataPage(2, [levels(1), int32s(1, 2)])], {}, [leaf('x', INT32, OPTIONAL)]), 'levels'],
  [
    'a level that is too high',
    withPages([dataPage(2, [levels(1, 2), int32s(1)])], {}, [leaf('x', INT32, OPTIONAL)]),
    'levels',
  ],
  [
    'a first row that repeats',
    withPages([dataPage(2, [levels(1, 0), levels(1, 1), int32s(1, 2)])], {}, [leaf('x', INT32, REPEATED)]),
    'levels',
  ],
  [
    'a text longer than its page',
    withPages([dataPage(2, [int32s(-1, 0)])], {}, [leaf('x', b.BYTE_ARRAY)]),
    'cut short',
  ],
])('a file with %s', async (_, file, fault) => {
  const error = await runInKernel({ 'bad.parquet': file }, { by: 'x' }, { memoryLimit: 2 ** 23 }).catch(
    (thrown) => thrown,
  );
  expect(error).toMatchObject({ kind: 'input', message: expect.stringMatching(new RegExp(`^bad.parquet.*${fault}`)) });
});

test('a checksum finds one changed bit', async () => {
  const file = changed(readFileSync(join(FIXTURES, 'dictionary-snappy-checksums.parquet')), 60);
  await expect(runInKernel({ 'bad.parquet': file }, { sum: 'n' })).rejects.toThrow(/column "n" .* checksum/);
});
