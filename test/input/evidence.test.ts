// What the head of a file cannot show, the scan finds: the answer is right, or the cause and the flag are named.
import { describe, expect, test } from 'vitest';
import { runInKernel } from '../support/kernel-run.js';
import { longTest } from '../support/scale.js';
import { expectRefusal, expectRows, type Options, read } from './reading.js';

const SUM = { sum: 'v' };
const ROWS = 17_000;
/** Enough rows to put what follows beyond the head. */
const late = (row: string) => `${row}\n`.repeat(ROWS);

async function readFiles(files: Record<string, string>, options: Options) {
  const { rows, notes } = await runInKernel(files, options, { partitionBytes: 9 });
  return { rows: rows.map((row) => row.join('|')), notices: (notes.notices ?? []).join('\n') };
}

describe('the right answer, with no warning', () => {
  test.each<[string, string, Options, string]>([
    ['a late decimal comma', `k\tv\na\t1.234\n${late('a\t0')}b\t2,5\n`, SUM, `${ROWS + 2}|1236.5`],
    [
      'one in a record that is filtered out',
      `k\tv\na\t1.234\n${late('b\t0')}b\t2,5\n`,
      { ...SUM, where: 'k = "a"' },
      '1|1234',
    ],
    ['one in a JSON string', `{"v":"1.234"}\n${late('{"v":0.0}')}{"v":"2,5"}\n`, SUM, `${ROWS + 2}|1236.5`],
    ['one beside a currency', 'k\tv\na\tEUR12,50\nb\tEUR1.234\n', SUM, '2|1246.5'],
    ['ids in another column', 'ids\tv\n1,2\t1.234\n3,4\t2.000\n', SUM, '2|3.234'],
    [
      'a late day',
      `t\n${late('3/4/26')}13/4/26\n${late('3/4/26')}`,
      { by: 'month(t)' },
      `2026-04-01T00:00:00Z|${2 * ROWS + 1}`,
    ],
    ['a year first', 't\n26/03/01\n26/03/14\n', { by: 'month(t)', dateOrder: 'ymd' }, '2026-03-01T00:00:00Z|2'],
    ['a year last', 't\n14/03/26\n15/03/26\n', { by: 'month(t)' }, '2026-03-01T00:00:00Z|2'],
    ['a late escape', `k,v\n${late('"a",1')}"12\\"",5\n"b",1\nc,1\n`, SUM, `${ROWS + 3}|${ROWS + 7}`],
    ['a header in another order', 'qty,v\n1,10\nv,qty\n20,2\n30,3\nQTY,"v"\n4,40\n', SUM, '4|100'],
    ["R's row names", '"w","v"\n"r1",10,1\n"r2",20,2\n', SUM, '2|3'],
    ["R's row names between spaces", '"w" "v"\n"1" 10 1\n"2" 20 2\n', SUM, '2|3'],
    ['one column that holds delimiters', `k\n${late('green tea')}nut,bolt\n`, {}, `${ROWS + 1}`],
    ['one column of names', 'name\nLee, Ann\nOde, Bo\nLi, Cy\n', {}, '3'],
    ['a year as a name', 'state,2022\nA,1.5\nB,2\n', { sum: '2022' }, '2|3.5'],
    ['ragged rows', 'k,v,w\r\na,1\r\nb\r\n"c",2,x,y\r\n', { ...SUM, ragged: true, where: 'w != "z"' }, '3|3'],
    ['comments with quotes', 'k,v\n#a,"1\nb,2\n# "\nc,4\n#,"', { ...SUM, comment: '#' }, '2|6'],
    ['colours', 'k,v\nred,1\n#00ff00,2\nblue,4\n', SUM, '3|7'],
    ['text of several lines', 'v,k\n1,"Main St\nTown, X"\n2,b\n', SUM, '2|3'],
    ['a sum by chance', 'k,v\na,1\nb,2\nc,3\n', SUM, '3|6'],
    ['a firm named Total', 'k,v\nTotal,1\nShell,9\nBP,4\n', SUM, '3|14'],
    ['double spacing', 'k,v\n\na,1\n\nb,\n\nc,4\n', SUM, '3|5'],
  ])('%s', async (_, content, options, row) => {
    expect(await read(content, options)).toMatchObject({ rows: [row], malformed: 0, invalid: 0, notices: '' });
  });
});

describe('a doubt is a warning, an error under strict, and settled by its flag', () => {
  test.each<[string, string, RegExp, Options, string]>([
    [
      'a total last',
      'k,v\na,4\nb,3\nTotal,7\nSource: us,\n',
      /3 records.* 7, not 14.*--totals skip/,
      { totals: 'skip' },
      '3|7',
    ],
    ['a total first', 'k,v\nTotal costs,7\na,4\nb,3\n', /first row.*7, not 14/, { totals: 'skip' }, '2|7'],
    ['a label in another column', 'd,k,v\nx,a,4\ny,b,3\nz,Summe,7\n', /total/, { totals: 'skip' }, '2|7'],
    ['a total with gaps', 'd,k,v\nx,a,4\ny,b,3\n,,7\n', /total/, { totals: 'skip' }, '2|7'],
    ['a total with neither', 'k,v\na,14.25\nb,3.12\nc,17.37\n', /total/, { totals: 'keep' }, '3|34.74'],
    ['a rounded total', 'k,v\na,10.33\nb,10.33\nc,10.33\n,31.00\n', /30.99, not/, { totals: 'skip' }, '3|30.99'],
    ['stray quotes', 'k\tv\na\t1\n"b\t2\nc\t4\n12"\t8\n', /stray quotes.*--quote none/, { quote: 'none' }, '4|15'],
    ['a comment', 'k,v\na,1\n#b,2\nc,4\n', /--comment '#'/, { comment: '#' }, '2|5'],
    [
      'a second table',
      'k,v\na,1\nb,2\n\nmonth,visits\nJan,500\n',
      /second table.*--tables first/,
      { tables: 'first' },
      '2|3',
    ],
    ['money with three decimals', 'k\tv\na\t€1.234\n', /--decimal/, { decimal: ',' }, '1|1234'],
    ['unquoted row names', 'w\tv\nr1\t10\t1\nr2\t20\t2\n', /one cell short/, { header: true }, '2|3'],
  ])('%s', async (_, content, warning, flags, row) => {
    expect((await read(content, SUM)).notices).toMatch(warning);
    await expectRefusal(content, { ...SUM, strict: true }, /./);
    expect(await read(content, { ...SUM, ...flags, strict: true })).toMatchObject({ rows: [row], notices: '' });
  });

  test('a year that may be first', async () => {
    expect((await read('t\n26/03/01\n26/03/14\n', { by: 'month(t)' })).notices).toContain('--date-order ymd');
  });

  longTest('a total in a file too large to add up unasked', async () => {
    const content = `k,v\n${`${'a'.repeat(200)},3\n`.repeat(11_000)}b,33000\n`;
    const { notes } = await runInKernel({ 'a.csv': content }, SUM, { partitionBytes: 2 ** 20 });
    expect(notes.notices).toEqual([expect.stringContaining('33000, not 66000')]);
  });

  test('a column of ids is no reason to scan a large file again, and a total after them is', async () => {
    const ids = Array.from({ length: 40_000 }, (_, id) => `k,${id}\n`).join('');
    const run = (last: string) => runInKernel({ 'a.csv': `k,id\n${ids}${last}` }, { by: 'k' }, { bufferSize: 2 ** 15 });
    const { deltas } = await run('');
    expect(deltas.map(({ notes }) => notes.evidence?.corrections)).toEqual([[]]);
    expect((await run('k,799980000\n')).notes.notices).toEqual([expect.stringContaining('799980000, not 1599960000')]);
  });
});

test('one column is never read with both separators', async () => {
  expect(await read(`k\tv\n${late('a\t0')}a\t2,5\n${late('a\t0')}a\t1.5\n`, SUM)).toMatchObject({
    rows: [`${2 * ROWS + 2}|2.5`],
    invalid: 1,
  });
});

test('a job of which no record can be read fails, and names the flag', async () => {
  await expectRefusal('k,v,w\na,1\nb,2\n', {}, /no record of a\.csv can be read.*--ragged/);
  await expectRows('k,v,w\n', {}, ['0']);
});

describe('among several files', () => {
  test('one settles those that are written like it', async () => {
    expect(await readFiles({ 'a.tsv': 'k\tv\nb\t2.500\n', 'b.tsv': 'k\tv\na\t1,5\n' }, SUM)).toEqual({
      rows: ['2|2501.5'],
      notices: '',
    });
    const dates = await readFiles({ 'a.csv': 't\n03/04/2026\n', 'b.csv': 't\n13/04/2026\n' }, { by: 'month(t)' });
    expect(dates.rows).toEqual(['2026-04-01T00:00:00Z|2']);
  });

  test('each keeps what it proves, and they then settle no other', async () => {
    const files = { 'a.tsv': 'k\tv\na\t1,5\n', 'b.tsv': 'k\tv\na\t1.5\n', 'c.tsv': 'k\tv\na\t1.000\n' };
    expect(await readFiles(files, SUM)).toEqual({
      rows: ['3|4'],
      notices: expect.stringMatching(/^c\.tsv.*--decimal/),
    });
  });

  test('one that adds nothing is named', async () => {
    const { notices } = await readFiles(
      { 'a.jsonl': '{"v":1}\n', 'b.jsonl': '{"w":1}\n', 'c.csv': 'k,v,w\na,1\n' },
      SUM,
    );
    expect(notices).toMatch(/no record of c\.csv can be read[^]*no record of b\.jsonl has the field v/);
  });
});
