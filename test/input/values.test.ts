// Numbers and times, as people spell them.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { many } from '../reference/values-generator.js';
import { expectRefusal, expectRows, FILLER, FILLER_ROWS, read } from './reading.js';
import { legacy } from './samples.js';

describe('numbers', () => {
  const column = (delimiter: string, values: string[]) =>
    ['k', ...values.map(() => 'a')].map((key, at) => `${key}${delimiter}"${values[at - 1] ?? 'v'}"\n`).join('');

  test.each([
    [',', [' 1.5 ', '\t2'], '3.5'],
    [',', ['1,200.50', '1,000', '1,000,000'], '1002200.5'],
    [',', ['$1,200.50', '-$5', '$-5', '£1', '2 €', '¥10'], '1203.5'],
    [',', ['(1,200.50)', '($3)', '4-', '\u22121'], '-1208.5'],
    [',', ['1e-1', '2E\u22122', '3e+2'], '300.12'],
    [',', ['USD 12.50', '3.25 EUR', 'R$ 5', "CHF 1'000.00", '10 kr', '5 zł'], '1035.75'],
    [',', [' $-   ', ' $(3.00)', '\u20135'], '-8'],
    [';', ['1 200 €', '1 000 000 kr'], '1001200'],
    [';', ['5,-', '1.200,-- €', '3,50'], '1208.5'],
    [',', ['1,5', '2,25'], '3.75'],
    [';', ['1.200,50', '1.000', '3,25 €'], '2203.75'],
    [';', ['1 200,5', '1\u00a0000', '1\u202f000,5'], '3201'],
    [';', ["1'200.50", '1.234'], '1201.734'],
    [';', ['1,234', '0,5'], '1.734'],
  ])('between %j, %j add up to %s', (delimiter, values, total) =>
    expectRows(column(delimiter, values), { sum: 'v' }, [`${values.length}|${total}`]),
  );

  test('keep their currency signs in Windows-1252', () =>
    expectRows(legacy('k;v\na;1\u00a0200,5 €\n'), { sum: 'v' }, ['1|1200.5']));

  test('that can be read both ways name --decimal', async () => {
    await expectRefusal('k;v\na;1,234\n', { sum: 'v' }, /--decimal/);
    await expectRows('k;v\na;1,234\n', { sum: 'v', decimal: ',' }, ['1|1.234']);
    await expectRows('k;v\na;1,234\n', { sum: 'v', decimal: '.' }, ['1|1234']);
    const notices = expect.stringContaining('--decimal');
    expect(await read('k;v\na;1.234\n', { sum: 'v' })).toMatchObject({ rows: ['1|1.234'], notices });
    expect(await read('k,v\na,"1,234"\n', { sum: 'v' })).toMatchObject({ rows: ['1|1234'], notices });
  });

  test('take their separator from below the first rows', async () => {
    await expectRows(`k;v\n${'a;0\n'.repeat(50)}a;1.234\na;0,5\n`, { sum: 'v' }, ['52|1234.5']);
    await expectRows(`k,v\n${'a,1.000\n'.repeat(50)}a,"1.000,5"\n`, { sum: 'v' }, ['51|51000.5']);
  });

  test('take their separator from deep in the file', async () => {
    const start = `k;v\n${FILLER.replaceAll(',', ';')}`;
    await expectRows(`${start}a;1,5\na;1.234,5\n`, { sum: 'v' }, [`${FILLER_ROWS + 2}|1236`]);
    await expectRows(`${start}a;1.234\na;1.234,5\n`, { sum: 'v' }, [`${FILLER_ROWS + 2}|2468.5`]);
  });

  test('with three decimals beside integers are announced', async () => {
    expect((await read('k\tv\na\t12\na\t2.500\n', { sum: 'v' })).notices).toContain('--decimal');
    expect((await read('k\tv\na\t12.000\na\t2.500\n', { sum: 'v' })).notices).toBe('');
  });

  test('raise no doubt when the job does not use them', async () => {
    expect((await read('k;v\na;1.234\n', { by: 'k' })).notices).toBe('');
  });
});

describe('times', () => {
  const HOUR = '2026-03-14T01:00:00Z';

  test.each([
    '2026-03-13T23:30:00-02:00',
    '2026-03-14T07:00:00.123456+0530',
    '2026-03-14 01:59',
    '14/Mar/2026:02:10:00 +0100',
    '1773450000',
    '1773450000999',
    '2026/03/14 01:05:00',
    '3/14/2026 1:05 AM',
    '14/03/26 01:05',
    '14.03.2026 01:05:09',
    '14-Mar-2026 01:05',
    'March 14, 2026 1:05 am',
    'March 14th, 2026 at 1:05 AM',
    'Sat Mar 14 01:05:00 2026',
    'Fri Mar 13 21:05:00 EDT 2026',
    'Sat Mar 14 02:05:00 +0100 2026',
    'Sat Mar 14 2026 02:05:00 GMT+0100 (Central European Standard Time)',
    '2026-03-14 01:05:00 +0000 UTC',
    '2026-03-14T02:05:00+01:00[Europe/Paris]',
    '[14/Mar/2026:01:10:00 +0000]',
    '202603140105',
    '20260314010500Z',
  ])('%s falls in its UTC hour and compares as a time', (time) =>
    expectRows(`k,t\na,"${time}"\n`, { by: 'hour(t)', where: `t >= "${HOUR}" and t < "2026-03-15"` }, [`${HOUR}|1`]),
  );

  test('fall in minutes, days and months', () =>
    expectRows('t\n2026-03-31T23:59:59.9-01:00\n', { by: ['minute(t)', 'day(t)', 'month(t)'] }, [
      '2026-04-01T00:59:00Z|2026-04-01T00:00:00Z|2026-04-01T00:00:00Z|1',
    ]));

  test('in epoch seconds are not taken for the digits of a date', () =>
    expectRows('t\n1701011200\n', { by: 'minute(t)' }, ['2023-11-26T15:06:00Z|1']));

  test('may be whole months, in the file and in a filter', () =>
    expectRows(
      'k,t\na,March 2026\nb,2026/03\nc,2026-Mar\nd,2026-04\n',
      { by: 'day(t)', where: 'month(t) = "2026-03"' },
      ['2026-03-01T00:00:00Z|3'],
    ));

  test.each(['Mar  4 10:15:00', 'Mar-26', '2026', '202603', '20260230', '46085', '10:15:00', '2026-03-04 10:00 CST'])(
    '%s says too little, and is invalid',
    async (time) =>
      expect(await read(`k,t\na,${time}\n`, { by: 'day(t)', header: true })).toMatchObject({
        rows: ['null|1'],
        invalid: 1,
      }),
  );

  test('take their order from further on in a file that is sorted by date', async () => {
    const days = many(28, (day) => `${day + 1}/03/2026`).flatMap((date) => many(1000, () => date));
    const table = `t,v\n${days.map((date) => `${date},1\n`).join('')}`;
    const objects = days.map((t) => `${JSON.stringify({ t })}\n`).join('');
    for (const content of [table, gzipSync(table), objects]) {
      await expectRows(content, { by: 'month(t)' }, ['2026-03-01T00:00:00Z|28000'], 'a');
    }
  });

  test('never have day and month swapped by a guess', async () => {
    const [march, april] = ['2026-03-01T00:00:00Z', '2026-04-01T00:00:00Z'];
    await expectRefusal('k,t\na,03/04/2026\n', { by: 'month(t)' }, /--date-order/);
    await expectRows('k,t\na,03/04/2026\n', { by: 'month(t)', dateOrder: 'mdy' }, [`${march}|1`]);
    await expectRows('k,t\na,03/04/2026\na,13/04/2026\n', { by: 'month(t)' }, [`${april}|2`]);
  });
});
