// Functions over columns with nulls, and aggregates under any split.
import { expect, test } from 'vitest';
import { decimalText, nearestDouble } from '../../src/kernel/exact.js';
import { database } from '../sql/support.js';
import { seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';

const SCALE = 30;

test.each(Array.from({ length: scaled(3, 60) }, (_, seed) => seed))(
  'variance and median are exact at any split: seed %i',
  async (seed) => {
    const random = seeded(seed);
    const spelled = (units: bigint, scale = SCALE) => decimalText({ units, exponent: -scale });
    const groups = Array.from({ length: 6 }, (_, group) => {
      const offset = random.pick([0n, 10n ** 9n, -(10n ** 45n)]) * 10n ** BigInt(SCALE);
      const value = () =>
        offset + BigInt(random.between(-50, 50)) * 10n ** BigInt(SCALE - random.pick([0, 0, 2, 12, 30]));
      return Array.from({ length: group < 3 ? group : random.between(3, 150) }, value).sort((a, b) => Number(a - b));
    });
    const lines = groups.flatMap((values, key) => [`${key},`, ...values.map((value) => `${key},${spelled(value)}`)]);
    const variance = (values: bigint[], lost: number) => {
      const count = BigInt(values.length);
      const [sum, squares] = [1n, 2n].map((power) => values.reduce((total, value) => total + value ** power, 0n));
      if (values.length <= lost) return null;
      return String(
        nearestDouble(count * squares! - sum! ** 2n, count * (count - BigInt(lost)) * 10n ** BigInt(2 * SCALE)),
      );
    };
    const median = (values: bigint[]) =>
      values.length === 0
        ? null
        : spelled(5n * (values[(values.length - 1) >> 1]! + values[values.length >> 1]!), SCALE + 1);
    const expected = groups.map((values) => {
      const distinct = [...new Set(values)];
      return [variance(values, 1), variance(values, 0), variance(distinct, 1), median(values), median(distinct)];
    });
    const { run } = database({ 't.csv': `k,v\n${random.shuffled(lines).join('\n')}\n` });
    const query =
      'select variance(v), var_pop(v), variance(distinct v), median(v), median(distinct v) from t group by k order by k';
    for (const partitionSize of [700, 2 ** 20])
      expect((await run(query, { partitionSize, read: { decimal: '.' } })).rows).toEqual(expected);
  },
);

test('the variance of doubles loses nothing to cancellation', async () => {
  const values = [1, 2, 3, 4].map((step) => 2 ** 40 + step / 1024);
  const { lines } = database({
    't.csv': `k,v\n${values.map((value) => `a,${value}\n`).join('')}b,1\nb,Infinity\nc,\n`,
  });
  const query =
    'select var_pop(d), stddev_pop(d), var_pop(distinct d), median(d) from (select k, cast(v as double) d from t) group by k order by k';
  const variance = 1.25 / 2 ** 20;
  for (const partitionSize of [20, 2 ** 20]) {
    expect(await lines(query, { partitionSize })).toEqual([
      `${variance}|${Math.sqrt(variance)}|${variance}|${2 ** 40 + 2.5 / 1024}`,
      'NaN|NaN|NaN|Infinity',
      'null|null|null|null',
    ]);
  }
});

const RECORDS = [
  {
    id: 1,
    s: 'a,b',
    n: 2.5,
    t: '2026-11-01T05:30:00Z',
    ip: '10.0.0.9',
    h: [
      { Name: 'Host', v: 1 },
      { Name: 'Via', v: [2, 3] },
    ],
  },
  { id: 2 },
  { id: 3, s: '', n: -1, t: '2026-11-01T06:30:00Z', ip: '10.0.0.10', h: [] },
  { id: 4, s: 'é', n: 'x', t: 'never', ip: '-', h: [null, { name: 'host', v: 4 }] },
];

test.each([
  ["s || '!'", 'a,b! null ! é!'],
  ["concat_ws('/', s, n)", 'a,b/2.5  /-1 é/x'],
  ["s like '_%'", 'true null false true'],
  ["'a,b' like s || '%'", 'true null true false'],
  ["split(s, ',')[2]", 'b null null null'],
  ["regexp_replace('a-b', '-', '$' || s)", 'a$a,bb null a$b a$éb'],
  ['round(n * 10, -id)', '30 null 0 null'],
  ['greatest(n, id)', '2.5 null 3 x'],
  ["date_format(date_parse(date_format(t, '%Y'), '%Y'), '%y')", '26 null 26 null'],
  [
    "to_iso8601(date_trunc('hour', t at time zone 'America/New_York'))",
    '2026-11-01T01:00:00.000-04:00 null 2026-11-01T01:00:00.000-05:00 null',
  ],
  ["t at time zone 'Asia/Tokyo' < timestamp '2026-11-01 06:00'", 'true null false null'],
  ["cast(ip as ipaddress) between ipaddress '10.0.0.2' and ipaddress '10.0.0.9'", 'true null false null'],
  ["filter(h, x -> lower(x.name) = 'host')[1].v", '1 null null 4'],
  ['transform(h, x -> x.v)', '[1,[2,3]] null [] [null,4]'],
  ['any_match(h, x -> any_match(x.v, x -> x > id + 1))', 'true null false null'],
  ['all_match(h, x -> x.name is not null)', 'true null true false'],
])('%s', async (expression, expected) => {
  const { lines } = database({ 't.jsonl': RECORDS.map((record) => `${JSON.stringify(record)}\n`).join('') });
  expect((await lines(`select ${expression} from t`)).join(' ')).toBe(expected);
});

test('a text that does not fit its format is counted as invalid, unless it is tried', async () => {
  const { run } = database({ 't.csv': 'id,d\n1,14.03.2026\n2,31.02.2026\n3,-\n' });
  const invalid = async (parse: string) => (await run(`select count(${parse}) from t`)).metrics.invalid;
  expect([await invalid("date_parse(d, '%d.%m.%Y')"), await invalid("try(date_parse(d, '%d.%m.%Y'))")]).toEqual([1, 0]);
});

test('lists and several percentiles are the same at any split', async () => {
  const { lines } = database({
    't.csv': `k,v\n${Array.from({ length: 100 }, (_, index) => `${'é"'[index % 2]}x,${100 - index}\n`)
      .join('')
      .replaceAll('"x', '"""x"')}`,
  });
  const query =
    'select array_agg(distinct k), histogram(k), array_agg(v + 0) filter (where v > 98), approx_percentile(v, array[0.5, 1]) from t';
  for (const partitionSize of [100, 2 ** 20]) {
    expect(await lines(query, { partitionSize })).toEqual(['["\\"x","éx"]|{"\\"x":50,"éx":50}|[99,100]|[50,100]']);
  }
});
