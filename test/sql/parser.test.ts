import { expect, test } from 'vitest';
import { pointedError } from '../../src/query/parse/sql/errors.js';
import { parseSql } from '../../src/query/parse/sql/parser.js';

const PLACES = ['start', 'end'];
const treeOf = (query: string) =>
  JSON.stringify(parseSql(query), (key, value) => (PLACES.includes(key) ? undefined : value));

function errorOf(query: string) {
  try {
    parseSql(query);
  } catch (error) {
    return pointedError(query, error) as Error & { hint?: string };
  }
  throw new Error(`parsed: ${query}`);
}

test.each([
  ['a or b and not c = 1', 'a or (b and (not (c = 1)))'],
  ['a - b - c * d % e', '(a - b) - ((c * d) % e)'],
  ["a || b + 1 like 'x'", "concat(a, (b + 1)) like 'x'"],
  ['a not between 1 and 2 and b', '(not (a >= 1 and a <= 2)) and b'],
  ['-a[1].b::int', '-(cast((element_at(a, 1)).b as int))'],
  ['a is not null', 'not (a is null)'],
  ['a != 1_000', 'a <> 1000'],
  ["case a when 1 then 'x' end", "if(a = 1, 'x')"],
  ["interval '3 days'", 'INTERVAL 3 DAY'],
  ["date '2026-01-02'", "cast('2026-01-02' as DATE)"],
  ["trim(leading '0' from a)", "trim(leading '0' from (a))"],
  ['substring(a from 2 for 3)', 'substring(a, 2, 3)'],
  ['a = any (select 1)', 'a in (select 1)'],
  ['1 /* one */ + -- plus\n 2', '1 + 2'],
  ['1 from t offset 2 rows limit 3', '1 from t limit 3 offset 2;'],
  ['1 from t fetch first 3 rows only', '1 from t limit 3'],
  ['1 from t group by a, rollup (b, c)', '1 from t group by grouping sets ((a, b, c), (a, b), a)'],
  ['1 from a, b', '1 from a cross join b'],
])('select %s means select %s', (short, long) => {
  expect(treeOf(`select ${short}`)).toBe(treeOf(`select ${long}`));
});

test.each('time day timestamp value date end start interval order group left all values year 2xx größe @t'.split(' '))(
  '%s can name a field',
  (name) => {
    expect(parseSql(`select ${name}, ${name} - 1 from t where ${name} > 1`).body).toMatchObject({
      items: [{ value: { kind: 'name', parts: [{ text: name }] } }, { value: { kind: 'arithmetic' } }],
    });
  },
);

test('an error shows its line, with carets under the place', () => {
  expect(errorOf('select a,\n  count(*)\nfrom t\nwhere é = = 2').message).toBe(
    'bad query at line 4, column 11: expected an expression, found "="\n  where é = = 2\n            ^',
  );
});

test.each([
  ['select a form t', 'expected the end of the query', 'Did you mean FROM'],
  ['select a, from t', 'expected an expression', 'stray comma'],
  ['select * from logs/a.csv', 'expected a table', 'single quotes'],
  ['select ‘a’', 'unexpected character', 'straight quotes'],
  ["select 'a", 'never closed', ''],
  ['create table t (a int)', 'CREATE is not supported', '--table'],
  ['select 1 from a full join b on true', 'FULL JOIN is not supported', 'LEFT JOIN'],
  ['select reduce(a, (x, y) -> x + y)', 'a lambda here is not supported', 'one parameter'],
  ['select 1; select 2', 'second statement', ''],
  [`select ${'('.repeat(5000)}1`, 'nested more than 200', ''],
  [`select 1${' + 1'.repeat(5000)}`, 'nested more than 200', ''],
  [`select 1 from t group by cube (${[...'abcdefghijklmnopqrstuvwxyz']})`, 'more than 32 grouping sets', ''],
  [`select '${'x'.repeat(300_000)}'`, 'the limit is 262144', 'in a file'],
])('refusal %#', (query, message, hint) => {
  expect(errorOf(query)).toMatchObject({
    kind: 'usage',
    message: expect.stringContaining(message),
    hint: expect.stringContaining(hint),
  });
});

test('long lists are not nesting', () => {
  const terms = Array.from({ length: 1000 }, (_, n) => `a = ${n}`);
  expect(parseSql(`select ${terms.join(' or ')}`).body).toMatchObject({
    items: [{ value: { operands: { length: 1000 } } }],
  });
  expect(parseSql(terms.map((term) => `select ${term}`).join(' union all ')).body).toMatchObject({
    operands: { length: 1000 },
  });
});
