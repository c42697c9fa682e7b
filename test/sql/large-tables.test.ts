// The paths that only tables of some size take, each against the same work done in JavaScript.
import { describe, expect, test } from 'vitest';
import { many } from '../reference/values-generator.js';
import { seeded } from '../support/random.js';
import { database } from './support.js';

const csv = (header: string, rows: unknown[]) => `${header}\n${rows.join('\n')}\n`;

function groupBy<Row>(rows: Row[], keyOf: (row: Row) => unknown) {
  const groups = new Map<unknown, Row[]>();
  for (const row of rows) (groups.get(keyOf(row)) ?? groups.set(keyOf(row), []).get(keyOf(row))!).push(row);
  return [...groups];
}

describe('distinct values', () => {
  const ROWS = 120_000;
  test.each<[string, (index: number) => number]>([
    ['that never repeat', (index) => index],
    ['that repeat only late', (index) => index % 30_000],
    ['that repeat from the start', (index) => index >> 2],
  ])('%s', async (_, valueAt) => {
    const rows = many(ROWS, (index) => [['a', 'a long key of a group', ''][(index >> 3) % 3], valueAt(index)] as const);
    const { lines } = database({ 't.csv': csv('k,v', rows) });
    const expected = groupBy(rows, ([key]) => key).map(([key, own]) => {
      const values = [...new Set(own.map(([, value]) => value))];
      return `${key || null}|${values.length}|${values.reduce((sum, value) => sum + value)}`;
    });
    const select = 'select k, count(distinct v), sum(distinct v) from';
    expect(await lines(`${select} t group by 1`)).toEqual(expected);
    expect(await lines(`${select} (select * from t limit ${ROWS}) group by 1`)).toEqual(expected);
  });
});

test('numbers as keys keep their groups apart, whatever their size', async () => {
  const random = seeded(1);
  const offsets = [0, 0, 0, 2 ** 14, 2 ** 16, 2 ** 32, -(2 ** 32)];
  const keys = many(20_000, () => random.below(6000) + random.pick(offsets));
  const rows = [...keys, ...keys.toSorted((a, b) => a - b), ...keys.map((key) => key + 0.5).slice(0, 3000), ...keys];
  const { lines } = database({ 't.csv': csv('k,v', [...rows.map((key) => [key, 2]), ',1', ',1']) });
  const expected = groupBy(rows, (key) => key)
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([key, own]) => `${key}|${own.length}|${2 * own.length}`);
  expect(await lines('select k + 0, count(*), sum(v) from t group by 1')).toEqual([...expected, 'null|2|2']);
});

describe('a join finds every row of a key, in stored order', () => {
  test.each<[string, (id: number) => unknown]>([
    ['dense ids', (id) => id],
    ['dense ids past 32 bits', (id) => 2 ** 32 - 300 + id],
    ['sparse ids', (id) => id * 1000],
    ['ids around zero', (id) => id - 300],
    ['fractions', (id) => id / 2],
  ])('%s', async (_, keyOf) => {
    const stored = many(900, (index) => [keyOf(5 + (index % 600)), `n${index}`]);
    const streamed = many(3000, (index) => [keyOf((index * 7) % 700), 'padding']);
    const { lines } = database({ 'small.csv': csv('id,name', stored), 'large.csv': csv('id,other', streamed) });
    const expected = streamed.flatMap(([key]) => {
      const names = stored.filter(([id]) => id === key).map(([, name]) => name);
      return (names.length > 0 ? names : [null]).map((name) => `${key}|${name}`);
    });
    for (const on of ['l.id = s.id', 'l.id + 0 = s.id + 0']) {
      expect(await lines(`select l.id, name from large l left join small s on ${on}`)).toEqual(expected);
    }
  });

  test('text is not a dense id that it only resembles', async () => {
    const { lines } = database({ 's.csv': 'id,n\n6,x\n7,y\n', 'l.csv': csv('id,n', ['07,a', '7,b', '7x,c', '6.0,d']) });
    const on = 'cast(l.id as varchar) = cast(s.id as varchar)';
    expect(await lines(`select l.n, s.n from l join s on ${on}`)).toEqual(['b|y']);
  });
});

describe.each(['v + 0', 'v', 'cast(v as double)'])('the top rows by %s', (key) => {
  const random = seeded(2);
  // The scale rises along the file, and each value has ties.
  const rows = many(30_000, (id) => ({ id, v: (random.below(4000) - 2000) / (id < 15_000 ? 1 : 4) }));
  test.each(['asc', 'desc'])('%s', async (order) => {
    const { lines } = database({ 't.csv': csv('id,v', [...rows.map(({ id, v }) => [id, v]), '30000,']) });
    const sign = order === 'asc' ? 1 : -1;
    const expected = rows.toSorted((a, b) => sign * (a.v - b.v) || b.id - a.id).map(({ id }) => String(id));
    const query = (nulls: string) => `select id from t order by ${key} ${order} ${nulls}, id desc limit 40`;
    expect(await lines(query('nulls last'))).toEqual(expected.slice(0, 40));
    expect(await lines(query('nulls first'))).toEqual(['30000', ...expected.slice(0, 39)]);
  });
});

test('a median is exact among values that a double cannot tell apart', async () => {
  const random = seeded(3);
  const values = many(4001, (index) => `${10n ** 17n + BigInt(index >> 1)}${index % 2 === 1 ? '.5' : ''}`);
  const { lines } = database({ 't.csv': csv('v', random.shuffled([...values, '-1.25', '0.001', '4e17', '4e17'])) });
  expect(await lines('select median(v) from t', { partitionSize: 20_000 })).toEqual([values[2000]]);
});

test('words that begin as an amount or a date does are still read as those', async () => {
  const { lines } = database({ 't.csv': csv('k,v', ['a,zebra', 'b,March 4 2026', 'c,USD 5', 'd,Mars', 'e,kr 7']) });
  expect(await lines('select k from t order by v')).toEqual(['c', 'e', 'b', 'd', 'a']);
});
