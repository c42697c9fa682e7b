import { describe, expect, test } from 'vitest';
import { progressLine } from '../../src/cli/progress-bar.js';
import { parseDollars, parseDuration, parseSize } from '../../src/cli/values.js';
import { csvTable } from '../../src/format/csv.js';
import { jsonLine } from '../../src/format/output.js';
import { textTable } from '../../src/format/text-table.js';
import { jsonText, keyLabel } from '../../src/format/text.js';
import { formatBytes, formatDollars, formatDuration, groupDigits } from '../../src/format/units.js';
import { displayWidth } from '../../src/format/width.js';
import { compareNumberTexts } from '../../src/ui/client/columns.js';
import { UNSAFE } from './support.js';

const keyTable = (...keys) => ({ columns: [{ name: 'k', type: 'key' as const }], rows: keys.map((key) => [key]) });

test.each([
  ['tea', 3],
  ['緑茶', 4],
  ['cafe\u0301', 4],
  ['\u1112\u1161\u11ab', 2],
  ['🍵', 2],
  ['👩‍👩‍👧', 2],
  ['👍🏽', 2],
  ['❤️', 2],
  ['🇳🇱', 2],
])('%s takes %i cells', (text, cells) => expect(displayWidth(text)).toBe(cells));

test('keys that could be confused get different labels', () => {
  const keys = [null, 'null', '"null"', '', '""', ' ', 'a', 'a ', 'a\n', 'a\\n', '"a\\n"', '\ufeffa'];
  expect(new Set(keys.map((key) => keyLabel(key).trim())).size).toBe(keys.length);
});

test('every character survives JSON, and no unsafe one is printed', () => {
  const text = String.fromCharCode(...Array(0x2100).keys());
  expect(JSON.parse(jsonText(text))).toBe(text);
  expect(jsonText(text)).not.toMatch(UNSAFE);
});

test('one huge key is printed whole and does not pad the other rows', () => {
  const table = {
    columns: [...keyTable().columns, { name: 'count', type: 'number' as const }],
    rows: [
      ['x'.repeat(5000), '1'],
      ['y', '2'],
    ],
  };
  expect([...textTable(table)].slice(2)).toEqual([`${'x'.repeat(5000)}      1\n`, 'y      2\n']);
});

test.each([
  ['=1+1', "'=1+1"],
  ['+1', "'+1"],
  ['-1+1', "'-1+1"],
  ['@SUM(A1)', "'@SUM(A1)"],
  [' =1', "' =1"],
  ['\t1', `"'\t1"`],
  ['\r=1', "'\\r=1"],
  ['＝1', "'＝1"],
  ["'=1", "''=1"],
  ['a;=1', '"a;=1"'],
  ['-12.5', '-12.5'],
  ['-', '-'],
  ["'tis", "'tis"],
  ['a\r\nb', '"a\r\nb"'],
])('the key %j is %j in CSV', (key, cell) => expect([...csvTable(keyTable(key))][1]).toBe(`${cell}\n`));

test('a result fits one line of JSON, with members around its rows', () => {
  const text = [
    ...jsonLine(keyTable('a\nb', null), { before: { batch: 1 }, after: { bill: undefined, records: { read: 2 } } }),
  ].join('');
  expect(text).toBe('{"batch":1,"rows":[{"k":"a\\nb"},{"k":null}],"records":{"read":2}}\n');
});

test.each([
  ['-1234567.12345', '-1,234,567.12345'],
  ['123456789012345678901', '123,456,789,012,345,678,901'],
  ['999', '999'],
  ['1000e+21', '1000e+21'],
  ['2026 items', '2026 items'],
])('the web view shows %s as %s', (text, shown) => {
  expect(groupDigits(text)).toBe(shown);
});

test('the web view sorts numbers beyond the digits of a double', () => {
  const sorted = [
    '-9223372036854775812',
    '-9223372036854775807',
    '-1',
    '0.5',
    '99999999999999999999',
    '100000000000000000000',
  ];
  expect(sorted.toReversed().sort(compareNumberTexts)).toEqual(sorted);
});

describe('quantities', () => {
  test('are read with their units', () => {
    expect(['1', '512B', '64MB', '64mib', '1.5k', '2 GB'].map(parseSize)).toEqual([
      1,
      512,
      2 ** 26,
      2 ** 26,
      1536,
      2 ** 31,
    ]);
    expect(['250ms', '2', '0.5s', '5m', '1h'].map(parseDuration)).toEqual([250, 2000, 500, 300_000, 3_600_000]);
    expect(['2', '$0.50', '1e-6'].map(parseDollars)).toEqual([2, 0.5, 0.000001]);
  });

  test.each(['', '0', '-1', 'MB', '1x', '0x10', 'Infinity'])('%j is no size, time or amount', (text) => {
    for (const parse of [parseSize, parseDuration, parseDollars]) expect(() => parse(text)).toThrow(/^Give /);
  });

  test('are rounded into the right unit', () => {
    expect([0, 1023, 1024, 2 ** 20 - 1, 150 * 2 ** 30].map(formatBytes)).toEqual([
      '0 B',
      '1023 B',
      '1.0 KB',
      '1.0 MB',
      '150 GB',
    ]);
    expect([12, 999.7, 59_700, 3_725_000].map(formatDuration)).toEqual(['12 ms', '1.0 s', '1 min 0 s', '1 h 2 min']);
    expect([0, 0.0000421, 0.05, 12.3].map(formatDollars)).toEqual(['$0.00', '$0.000042', '$0.050', '$12.30']);
  });
});

test('the progress line has bytes, rate and time left, and fits the terminal', () => {
  const progress = {
    phase: 'scan',
    bytesDone: 2 ** 30,
    bytesTotal: 2 ** 32,
    bytesPerSecond: 2 ** 28,
    partitionsDone: 16,
    partitionsTotal: 64,
    attempts: { failed: 0 },
  };
  expect(progressLine(progress, 100)).toBe(
    '█████░░░░░░░░░░░░░░░  25%  1.0 GB of 4.0 GB  256 MB/s  12 s left  16/64 tasks',
  );
  expect(progressLine(progress, 44)).toBe('█████░░░░░░░░░░░░░░░  25%  1.0 GB of 4.0 GB');
});
