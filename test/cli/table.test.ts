import { describe, expect, test } from 'vitest';
import { formatTable, OUTPUT_FORMATS } from '../../src/format/output.js';
import { textTable } from '../../src/format/text-table.js';
import { displayWidth } from '../../src/format/width.js';

const KEY = { name: 'k', type: 'key' };
const NUMBER = { name: 'v', type: 'number' };
const linesOf = (columns, rows, style?) => [...textTable({ columns, rows }, style)].map((line) => line.slice(0, -1));
const cellsOf = (column, cells) =>
  linesOf(
    [column],
    cells.map((cell) => [cell]),
  )
    .slice(2)
    .map((line) => line.trim());

test('exact numbers are padded to one number of decimals, and never rounded', () => {
  expect(cellsOf(NUMBER, ['222', '137.8', '-0.25', null])).toEqual(['222.00', '137.80', '-0.25', 'null']);
  expect(cellsOf(NUMBER, ['222', '137.8'])).toEqual(['222.00', '137.80']);
  expect(cellsOf(NUMBER, ['222', '7'])).toEqual(['222', '7']);
  expect(cellsOf(NUMBER, ['1', '0.123456789'])).toEqual(['1.000000000', '0.123456789']);
});

test.each([
  [
    ['5.285714285714286', '3'],
    ['5.2857', '3.0000'],
  ],
  [
    ['12345.678901234', '2.5'],
    ['12345.68', '2.50'],
  ],
  [
    ['0.000123456789', '1.5'],
    ['0.000123', '1.500000'],
  ],
  [
    ['52.123456', '4.5'],
    ['52.123456', '4.500000'],
  ],
  [
    ['1.2345678912e-12', '2.5', '1e+21', 'NaN'],
    ['1.23457e-12', '2.50', '1e+21', 'NaN'],
  ],
])('the doubles %j are shown as %j', (cells, shown) => {
  expect(cellsOf({ ...NUMBER, double: true }, cells)).toEqual(shown);
});

test('an approximate column is marked in the table alone', () => {
  const result = { columns: [{ ...NUMBER, approximate: true }], rows: [['12']] };
  expect([...formatTable(result, 'table')][0]).toBe('~v\n');
  expect([...formatTable(result, 'csv')].join('')).toBe('v\n12\n');
});

describe('to fit the terminal', () => {
  const rows = [
    ['/api/v2/customers/1234567/orders/open', 'GET', '10'],
    ['東京都'.repeat(20) + '👩‍🔬', 'DELETE', '123456'],
    ['x'.repeat(500), 'PUT', '1'],
  ];

  test('only long keys are shortened, in the middle', () => {
    expect(linesOf([KEY, KEY, NUMBER], rows, { width: 36 }).slice(2, 4)).toEqual([
      '/api/v2/cu…ders/open  GET         10',
      '東京都東京…東京都👩‍🔬   DELETE  123456',
    ]);
  });

  test.each([40, 41, 59, 80, 200])('no line is wider than %i, chart and all', (width) => {
    const widths = linesOf([KEY, KEY, NUMBER], rows, { width, chart: {} }).map(displayWidth);
    expect(Math.max(...widths)).toBe(width);
  });

  test('nothing is shortened without one', () => {
    expect(linesOf([KEY, KEY, NUMBER], rows).at(-1)).toContain('x'.repeat(500));
  });
});

test('bars are in proportion, and negative ones go left', () => {
  const rows = [['30'], ['15.5'], ['0.001'], ['0'], [null], ['-10']];
  const bars = linesOf([NUMBER], rows, { chart: {} }).map((line) => line.slice('-10.000  '.length));
  const zero = ' '.repeat(10);
  expect(bars.slice(2)).toEqual([
    zero + '█'.repeat(30),
    `${zero}${'█'.repeat(15)}▌`,
    `${zero}▏`,
    '',
    '',
    '█'.repeat(10),
  ]);
});

test('booleans, doubles and mixed cells keep their types in JSON, and are harmless in CSV', () => {
  const columns = [
    { name: 'b', type: 'boolean' },
    { name: 'd', type: 'number', double: true },
    { name: 'm', type: 'mixed' },
  ];
  const rows = [
    ['true', '1e+21', '-1.5'],
    [null, 'NaN', '=1,2'],
  ];
  const text = (format) => [...formatTable({ columns, rows }, format)].join('');
  expect(JSON.parse(text('json')).rows).toEqual([
    { b: true, d: 1e21, m: -1.5 },
    { b: null, d: 'NaN', m: '=1,2' },
  ]);
  expect(text('csv')).toBe('b,d,m\ntrue,1e+21,-1.5\n,NaN,"\'=1,2"\n');
});

test.each(OUTPUT_FORMATS)('%s is written while rows are still being made, and reads them once', (format) => {
  let made = 0;
  function* rows() {
    while (made < 100_050) yield [`key${made++}`];
  }
  const madeAt = Array.from(formatTable({ columns: [KEY], rows: rows() }, format), () => made);
  expect(madeAt.length).toBeGreaterThanOrEqual(100_050);
  expect(madeAt.at(-20)).toBeLessThan(100_050);
});
