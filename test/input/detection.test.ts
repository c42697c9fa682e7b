import { describe, expect, test } from 'vitest';
import { guessBoundary } from '../../src/input/boundary.js';
import { resolveField } from '../../src/input/fields.js';
import { openInput } from '../../src/input/open.js';
import type { ReadOptions } from '../../src/input/options.js';
import { NO_DELIMITER } from '../../src/input/syntax.js';
import { memoryStorage } from '../support/memory-storage.js';
import { accessLine, albLine, cloudFrontFile, s3Line } from './samples.js';

async function detect(content: string | Uint8Array, name = 'a.csv', options: ReadOptions = {}) {
  const { storage, files } = memoryStorage({ [name]: content });
  const opened = await openInput(files[0]!, options, storage);
  opened.close();
  return { ...opened.dialect!, notices: opened.notices, splittable: opened.splittable };
}

describe('the format, with no help from the name', () => {
  test.each([
    ['csv', 'k,v\na,1\n'],
    ['csv', 'k,v\n'],
    ['csv', 'name,city\nann,rome\nbob,oslo\n'],
    ['csv', 'March report\n\nk, v\na, 1\n'],
    ['csv', 'v\n1\n2\n'],
    ['csv', 'sep=;\nk;v\n'],
    ['tsv', 'k\tv\na,b\t1\n'],
    ['jsonl', '{"a":1}\n{"a":2}{"a":3}\n'],
    ['jsonl', '{"a":1}{"a":2}'],
    ['jsonl', '{"a":1,\n{"a":2}\n'],
    ['jsonl', '{"a":1}\n{"a":'],
    ['jsonl', 'b":0}\n{"a":1}\n{"a":2}\n'],
    ['json', '{\n  "a": 1\n}\n{\n  "a": 2\n}\n'],
    ['json', '{"a":1}\n{"a":\n2}\n'],
    ['json', ' [{"a":1}]'],
    ['json', '[]\n'],
    ['json', '{"a":1}'.repeat(700_000)],
    ['json', `{\n  "rows": [\n${'    {"a": 1},\n'.repeat(9000)}    {}\n  ]\n}\n`],
    ['access-log', accessLine({ host: '2001:db8::1' })],
    ['access-log', `stray\n${accessLine({ rest: '-' })}`],
    ['alb', albLine() + albLine({ target: '- -1 -1 -1 503 -' })],
    ['s3-access', s3Line()],
    ['cloudfront', cloudFrontFile('date sc-bytes', '2026-03-03 12')],
    ['lines', 'took 12ms\nidle\n'],
    ['lines', 'Hello, world\nGoodbye, moon\n'],
    ['lines', 'It was late, and dark.\nNobody came.\nWe waited, and waited, and left.\n'],
    ['lines', '2026-03-03 10:00:00,123 INFO started\n2026-03-03 10:00:01,456 WARN slow\n'],
    ['lines', '[2026-03-03 10:00:00] started\n[2026-03-03 10:00:01] stopped\n'],
    ['syslog', 'Mar  3 10:00:00 host app: a=1,b=2\nMar  3 10:00:01 host app: a=3,b=4\n'],
    ['lines', '1\n2\n3\n'],
    ['lines', 'a,1\nb,2\n'],
  ])('%s, case %#', async (format, content) => {
    expect((await detect(content, 'input')).format).toBe(format);
  });

  test('a one-column .csv is a table, and --pattern makes anything lines', async () => {
    expect(await detect('name\nann\nbob\n')).toMatchObject({ format: 'csv', fields: ['name'] });
    expect(await detect('k,v\na,1\n', 'a.csv', { pattern: '(?<k>a)' })).toMatchObject({
      format: 'lines',
      dataStart: 0,
    });
  });

  test.each([
    ['a.csv.3', 'csv'],
    ['a.csv-2026-03-04', 'csv'],
    ['a.CSV.2.gz', 'csv'],
    ['a.csv-notes', 'lines'],
    ['a.csv.txt', 'lines'],
  ])('one column of words in %s is %s', async (name, format) => {
    expect((await detect('name\nann\nbob\n', name)).format).toBe(format);
  });

  test('only text with a boundary at any offset can be split', async () => {
    expect((await detect('{"a":1}\n', 'a.json')).splittable).toBe(true);
    expect((await detect('[{"a":1}]', 'a.json')).splittable).toBe(false);
    expect((await detect(cloudFrontFile('date'), 'a.log')).splittable).toBe(false);
    expect((await detect(Buffer.from('\ufeffk,v\n', 'utf16le'))).splittable).toBe(false);
  });

  test('samples dotted paths from JSON, past a broken line', async () => {
    expect((await detect('{"a":{"b\n{"u":{"é":1},"l":[{"x":1}]}\n', 'a.jsonl')).fields).toEqual(['u.é', 'l']);
  });
});

describe('the delimiter and header', () => {
  test.each([
    ['decimal commas in every row', 'k;v\na;1,5\nb;2,5\n', ';', 'k v'],
    ['a comma in a name too', 'k;v,net\na;1,5\nb;2,5\n', ';', 'k v,net'],
    ['semicolons in every value', 'k,v\na,x;y\nb,z;w\n', ',', 'k v'],
    ['titles with commas', 'Sales, March\nBy shop, net\nk;v\na;1,5\nb;2,5\n', ';', 'k v'],
    ['a title as wide as the table', 'Sales, March\nk,v\na,1\n', ',', 'k v'],
    ['a title set apart', 'Sales,March\n\nk,v\na,1\nb,2\n', ',', 'k v'],
    ['a title padded by a spreadsheet', 'Sales,,\n,,\na,b,c\nx,y,z\n', ',', 'a b c'],
    ['settings above', 'Account,1234\nFrom,2026-03-01\nCurrency,EUR\n\nk,v,w\na,1,2\n', ',', 'k v w'],
    ['settings as wide as the table', 'Account,1234\nFrom,2026-03-01\n\nk,v\na,1\nb,2\n', ',', 'k v'],
    ['many comments', `${'# a note, of sorts\n'.repeat(5000)}k,v\na,b\n`, ',', 'k v'],
    ['a comment with an open quote', '# sizes,"in inches\nk,v\na,1\n', ',', 'k v'],
    ['a header written as a comment', '# k,v\n1,2\n', ',', '# k v'],
    ['a first column called #', '#,k\n1,a\n', ',', '# k'],
    ['an unnamed index', ',v\n0,1\n1,5\n', ',', 'column1 v'],
    ['an unnamed last column', 'a,b,\nx,y,z\n', ',', 'a b column3'],
    ['trailing delimiters', 'k,v,\na,1,\n', ',', 'k v'],
    ['trailing delimiters in rows only', 'k,v\na,1,\nb,2,\n', ',', 'k v'],
    ['an invalid first value', 'k,v\na,oops\nb,1\n', ',', 'k v'],
    ['mostly malformed rows', 'k,v\na,1,x\nb,2,y\nc,3\nstray\nstray\n', ',', 'k v'],
    ['short rows of text', 'a,b,c\nx,y\nz,w\n', ',', 'a b c'],
    ['years as names', 'country,2019,2020\nFR,15,2.5\n', ',', 'country 2019 2020'],
    ['dates as names', 'country,1/22/20,1/23/20\nFR,1,2\n', ',', 'country 1/22/20 1/23/20'],
    ['one column of decimal commas', 'v\n1,5\n2,25\n3\n', NO_DELIMITER, 'v'],
    ['one column with a stray comma', 'k\nann\nSmith, J\nbob\n', NO_DELIMITER, 'k'],
    ['single quotes', "'k','v'\n'a,b',1\n", ',', 'k v'],
    ['duplicate names', 'v,k,v\n1,a,2\n', ',', 'v_1 k v_2'],
  ])('%s', async (_, content, delimiter, fields) => {
    const dialect = await detect(content);
    expect([dialect.delimiter, dialect.fields.join(' ')]).toEqual([delimiter, fields]);
  });

  test.each([
    'a,1\nb,2\n',
    '1,2\n',
    'x;1,5\ny;2,5\n',
    'Title\n2026-03-03,a\n2026-03-04,b\n',
    'a,2019\nb,7\n',
    '5\n6\n',
  ])('%j has no header', async (content) => {
    await expect(detect(content)).rejects.toMatchObject({
      message: expect.stringMatching(/a\.csv seems to have no header/),
      hint: expect.stringMatching(/--columns.*--header/),
    });
    expect((await detect(content, 'a.csv', { header: true })).fields.length).toBeGreaterThan(0);
  });

  test('says whatever may cost or add a row', async () => {
    expect((await detect('k,v\na,1\n')).notices).toEqual([]);
    expect((await detect('Title\nk,v\na,1\n')).notices).toEqual([expect.stringContaining('"Title"')]);
    expect((await detect('ann,rome\nbob,rome\n')).doubts![0]!.message).toContain('may have no header');
    expect((await detect('k,v\na,1\n', 'a.csv', { columns: ['k', 'v'] })).notices[0]).toContain('--header');
  });

  test('knows a header that is still being written', async () => {
    expect((await detect('k,')).headerUnfinished).toBe(true);
    expect((await detect('k,v\n')).headerUnfinished).toBe(false);
  });
});

describe('decimal separators and date orders', () => {
  test.each([
    ['a;b\n1,5;1.5\n', [',', '.']],
    ['a;b\n1,5;1.234\n', [',', ',']],
    ['a;b\n1.234.567;7\n', [',', ',']],
    ['a;b\n1.234,50 €;x\n', [',', ',']],
    ['a;b\n192.168.100.200;1.234\n', [',', undefined]],
    ['a;b\n03.04.2026;1,234\n', [undefined, undefined]],
    ['a,b\n"1,2",7\n', [',', undefined]],
    [`a;b\n${'x;1,234\n'.repeat(500)}x;0,123\n`, [',', ',']],
  ])('separators, case %#', async (content, decimals) => {
    const dialect = await detect(content);
    const guesses = dialect.profiles!.map(({ guess }) => (guess.support ? guess.separator : undefined));
    expect(guesses.map((guess, column) => dialect.decimals[column] ?? guess)).toEqual(decimals);
  });

  test.each([
    ['a,b\n13/04/2026,04/13/2026\n', ['dmy', 'mdy']],
    ['a,b\n13/04/2026,03/04/2026 10:00\n', ['dmy', 'dmy']],
    ['a,b\n1.13.20,03/04/2026\n', ['mdy', undefined]],
    ['a,b\n13/04/2026,x\n04/13/2026,x\n', ['dmy', undefined]],
  ])('orders of %j', async (content, orders) => {
    expect((await detect(content)).dateOrders).toEqual(orders);
  });
});

describe('field names', () => {
  test('match exactly before they match loosely', async () => {
    const dialect = await detect('Name,name, Unit Price ,cafe\u0301\na,b,1,2\n');
    const places = ['Name', 'name', 'unit_price', 'CAFÉ'].map((name) => resolveField(dialect, name, 'a.csv'));
    expect(places).toEqual([0, 1, 2, 3]);
    expect(() => resolveField(dialect, 'NAME', 'a.csv')).toThrow('more than one field');
    expect(() => resolveField(dialect, 'prise', 'a.csv')).toThrow('Name, name, "Unit Price"');
  });

  test("include those of Athena's tables", async () => {
    const dialect = await detect(s3Line(), 'log');
    const names = ['bytessent', 'requestdatetime', 'Turn-Around Time'];
    expect(names.map((name) => dialect.fields[resolveField(dialect, name, 'log')])).toEqual([
      'bytes_sent',
      'time',
      'turn_around_time',
    ]);
  });
});

test.each([
  ['1,a\n2,"b"\n', 0],
  ['line two"\n2,b\n3,"c\nd"\n', 10],
  ['20,y\n"\n4,w\n5,"x"\n', 7],
  ['1,a\n2,"b\nc"\n3,d\n', 0],
])('guesses the boundary in %j', async (text, offset) => {
  expect(guessBoundary(Buffer.from(text), await detect('v,k\n1,a\n'))).toBe(offset);
});
