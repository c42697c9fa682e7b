// Up to each stated limit all is read; past it the refusal names the limit, and comes before the rest is read.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MAX_HEAD_BYTES } from '../../src/input/streams.js';
import {
  MAX_COLUMNS,
  MAX_EXPRESSION_DEPTH,
  MAX_JSON_DEPTH,
  MAX_NUMBER_DIGITS,
  MAX_QUERY_FIELDS,
  MAX_RECORD_BYTES,
} from '../../src/limits.js';
import { many } from '../reference/values-generator.js';
import { runInKernel } from '../support/kernel-run.js';
import { type Content, repeating } from '../support/memory-storage.js';
import { accessLine } from './samples.js';

type Options = Parameters<typeof runInKernel>[1];

const GIGABYTE = 2 ** 30;
const ROWS = 'k,v\na,1\nb,2\nc,3\n';

const rowsOf = async (name: string, content: Content, options: Options) =>
  (await runInKernel({ [name]: content }, options)).rows;

describe('a record', () => {
  test.each<[string, string, string, string, RegExp, Options?]>([
    ['a line', 'a.txt', '', 'x', /a\.txt.*limit of 64 MB/],
    ['a word', 'a.txt', 'a b ', 'x', /limit of 64 MB/, { format: 'words' }],
    ['a header', 'a.csv', '', 'x', /a\.csv.*first row.*limit/],
    ['a row', 'a.csv', ROWS, 'x', /at byte 16.*limit of 64 MB/],
    ['a row of delimiters', 'a.csv', ROWS, 'x,', /limit of 64 MB/],
    ['a quote that never closes', 'a.csv', `${ROWS}"d,4\n`, 'e,5\n', /at byte 16: a quote is never closed/],
    ['a JSON string', 'a.jsonl', '{"k":"', 'x', /limit of 64 MB/],
    ['a log line', 'a.log', accessLine().repeat(4), 'x', /limit of 64 MB/],
  ])('that is %s of a gigabyte is refused', async (_, name, start, unit, message, options = {}) => {
    const content = repeating(start, unit, GIGABYTE);
    let reached = 0;
    const fill = (into: Buffer, position: number) => {
      reached = Math.max(reached, position + into.length);
      content.fill(into, position);
    };
    const run = runInKernel({ [name]: { size: GIGABYTE, fill } }, options, { memoryLimit: 4 * MAX_RECORD_BYTES });
    await expect(run).rejects.toMatchObject({ kind: 'input', message: expect.stringMatching(message) });
    expect(reached).toBeLessThan(MAX_RECORD_BYTES + MAX_HEAD_BYTES);
  });

  test('that a small gzip file expands to is refused too', async () => {
    const member = gzipSync(Buffer.alloc(2 ** 20, 'x'));
    await expect(rowsOf('a.gz', Buffer.concat(many(1024, () => member)), {})).rejects.toThrow(/limit of 64 MB/);
  });

  test('of nearly the limit is read', async () => {
    const content = `${ROWS}"${'x\n'.repeat(MAX_RECORD_BYTES / 2 - 4)}",10\nd,100\n`;
    expect(await rowsOf('a.csv', content, { sum: 'v' })).toEqual([['5', '116']]);
  });
});

test('columns', async () => {
  const table = (width: number) => [many(width, (at) => `c${at}`), many(width, String), many(width, String)].join('\n');
  const last = MAX_COLUMNS - 1;
  expect(await rowsOf('a.csv', table(MAX_COLUMNS), { sum: `c${last}` })).toEqual([['2', String(2 * last)]]);
  await expect(rowsOf('a.csv', table(MAX_COLUMNS + 1), {})).rejects.toThrow(`limit of ${MAX_COLUMNS}`);
});

test.each([
  ['jsonl', '[', ']'],
  ['jsonl', '{"a":', '}'],
  ['json', '{"a":', '}'],
] as const)('nesting in %s of %s', async (format, open, close) => {
  const nested = (depth: number) => `{"x":${open.repeat(depth)}0${close.repeat(depth)},"v":2}\n`;
  expect(await rowsOf('a', nested(MAX_JSON_DEPTH), { format, by: 'x' })).toHaveLength(1);
  for (const depth of [MAX_JSON_DEPTH + 1, 1_000_000]) {
    if (format === 'jsonl') expect(await rowsOf('a', nested(depth), { format, sum: 'v' })).toEqual([['1', '2']]);
    await expect(rowsOf('a', nested(depth), { format, by: 'x' })).rejects.toThrow(`more than ${MAX_JSON_DEPTH} deep`);
  }
});

test('the depth of a filter', async () => {
  const nested = (depth: number) => ({ where: `${'k = "x" or ('.repeat(depth)}v > 1${')'.repeat(depth)}` });
  expect(await rowsOf('a.csv', ROWS, nested(MAX_EXPRESSION_DEPTH))).toEqual([['2']]);
  for (const options of [
    nested(MAX_EXPRESSION_DEPTH + 1),
    { where: '('.repeat(100_000) },
    { where: 'not '.repeat(100_000) },
  ]) {
    await expect(rowsOf('a.csv', ROWS, options)).rejects.toThrow(`more than ${MAX_EXPRESSION_DEPTH} deep`);
  }
});

test('a long list in a filter is not deep', async () => {
  expect(await rowsOf('a.csv', ROWS, { where: `v in (${many(20_000, (at) => at + 2).join()})` })).toEqual([['2']]);
});

test('the fields of a query', async () => {
  const names = many(MAX_QUERY_FIELDS + 1, (at) => `c${at}`);
  const content = [names, names.map(() => 1)].join('\n');
  expect(await rowsOf('a.csv', content, { sum: names.slice(1) })).toEqual([names.map(() => '1')]);
  await expect(rowsOf('a.csv', content, { sum: names })).rejects.toThrow(`the limit is ${MAX_QUERY_FIELDS}`);
});

test('the digits of a number', async () => {
  const digits = '9'.repeat(MAX_NUMBER_DIGITS);
  const content = `k,v\na,1\na,${digits}.${digits}\na,9${digits}\na,0.${digits}9\na,1e999999999999\n`;
  const { rows, metrics } = await runInKernel({ 'a.csv': content }, { max: 'v' });
  expect([rows, metrics.invalid]).toEqual([[['5', `${digits}.${digits}`]], 3]);
});
