// Text that is cast after its scan: the answer is right, or the cause and the flag are named.
import { describe, expect, test } from 'vitest';
import { database } from './support.js';

/** Enough rows to put what follows beyond the head. */
const late = (row: string) => `${row}\t${'x'.repeat(100)}\n`.repeat(800);
const LATE_COMMA = { 't.tsv': `k\tv\tnote\na\t1.234\tx\n${late('b\t0')}c\t2,5\tx\n`, 'u.csv': 'k,v\na,1.5\n' };
const GROUPED = 'select sum(v) from (select v, count(*) from t group by v)';
const MONTHS = 'select sum(month(d)) from (select d, count(*) from t group by d)';

describe('a decimal comma beyond the head', () => {
  test.each([
    [GROUPED, '1236.5'],
    ['select sum(t.v) from u left join t on u.k = t.k', '1234'],
    ["select v + 0 from t where k = 'a' group by v", '1234'],
    ["select (select v from t where k = 'a') + 0", '1234'],
    ['select sum(trim(v)) from (select distinct v from t)', '1236.5'],
    ['select v from t group by v order by v desc limit 1', '1.234'],
    ["select first_value(v) over () + 0 from t where k = 'a'", '1234'],
    ['select sum(v) from (select v from u where false union select v from t)', '1236.5'],
  ])('%s', async (query, right) => {
    const { run } = database(LATE_COMMA);
    const { notices } = await run(query);
    expect(notices).toContainEqual(expect.stringMatching(/t\.tsv: v has a decimal comma.*--decimal ,/));
    await expect(run(query, { read: { strict: true } })).rejects.toThrow('v has a decimal comma');
    expect(await run(query, { read: { decimal: ',' } })).toMatchObject({ rows: [[right]], notices: [] });
  });
});

test('files that differ are named once however they are split, and a cast in the scan reads each in its way', async () => {
  const { run } = database({ 't/1.csv': 'k;v\na;2,5\n', 't/2.csv': `k;v\n${'a;1.234\nb;0.5\n'.repeat(5)}` });
  const { notices } = await run(GROUPED, { partitionBytes: 30 });
  expect(notices.filter((notice) => notice.includes('2.csv: v has a decimal point'))).toHaveLength(1);
  const early = 'select sum(v) from (select distinct cast(v as decimal(9, 3)) as v from t)';
  expect(await run(early)).toMatchObject({ rows: [['4.234']], notices: [] });
});

test('a field that is both added up and sorted is named once', async () => {
  const { notices } = await database(LATE_COMMA).run('select v + 0 from t group by v order by v');
  expect(notices).toHaveLength(1);
});

test('a file with another date order is named, though only a late row shows it', async () => {
  const { run } = database({
    't/1.tsv': 'd\tnote\n13/4/2026\tx\n',
    't/2.tsv': `d\tnote\n${late('3/4/2026')}3/14/2026\tx\n`,
  });
  expect((await run(MONTHS)).notices).toContainEqual(
    expect.stringMatching(/2\.tsv: d has the month first.*--date-order mdy/),
  );
});

test.each([
  ['a decimal point', { 't/1.csv': 'k,v\na,1.5\n', 't/2.csv': 'k,v\na,1.234\n' }, GROUPED, '2.734'],
  ['a late decimal point', { 't.tsv': `v\tnote\n${late('1')}2.5\tx\n` }, GROUPED, '3.5'],
  ['a decimal comma', { 't/1.csv': 'k;v\na;1,5\n', 't/2.csv': 'k;v\na;1.234\nb;0,5\n' }, GROUPED, '1236'],
  ['one date order', { 't/1.csv': 'k,d\na,13/4/2026\n', 't/2.csv': 'k,d\na,3/5/2026\n' }, MONTHS, '9'],
  [
    'sorted addresses',
    { 't.tsv': `ip\tnote\n${late('10.0.0.1')}192.168.100.200\tx\n` },
    'select count(*) from (select ip from t group by ip order by ip limit 5)',
    '2',
  ],
  ['text that is never cast', LATE_COMMA, 'select count(v) from (select v from t group by v)', '3'],
  [
    'commas that the query replaces',
    { 't.csv': 'k;v\na;1,5\nb;1,234\n' },
    "select sum(w) from (select distinct replace(v, ',', '.') as w from t)",
    '2.734',
  ],
])('no warning for %s', async (_, files, query, right) => {
  expect(await database(files).run(query)).toMatchObject({ rows: [[right]], notices: [] });
});
