// What the comparison with DuckDB cannot show: names, untyped values, and forms that only one of the two has.
import { expect, test } from 'vitest';
import { database } from './support.js';

const FILES = {
  'sales.csv':
    'id,Product,unit price,qty,day\n1,tea,1.50,10,2026-03-01\n2,jam,4,9,2026-03-02\n3,tea,2.5,,2026-03-02\n4,NA,\\N,2,2026-04-01\n5,"",1,-,2026-04-02\n',
  'products.csv': 'product,kind\ntea,drink\njam,food\njam,gift\nmug,gift\n',
  'events.jsonl': [
    {
      user: { Name: 'ann', tags: ['a', 'b'] },
      headers: [{ name: 'Host', value: 'x' }],
      counts: { p: 1, q: 2 },
      ok: true,
    },
    { user: { Name: 'bob', tags: [] }, headers: [], ok: false, v: 'late' },
  ]
    .map((record) => `${JSON.stringify(record)}\n`)
    .join(''),
  'values.csv': 'kind,v\nnum,10\ntext,apple\nnum,9\ntime,2026-03-01\nnum,9.0\n',
  'german.csv': 'stadt;preis\nKöln;1.234\nBonn;2,5\nUlm;1.000,25\n',
  'days/2025/12/31/a.csv': 'n\n1\n',
  'days/2026/01/01/a.csv': 'n\n2\n',
  'days/2026/01/02/a.csv': 'n\n3\n',
  'logs/year=2025/a.csv': 'n\n1\n2\n',
  'logs/year=2026/a.csv': 'n\n3\n',
};

test.each([
  // Names.
  ['select PRODUCT, "unit price", unit_price * 2 from sales where id = 1', ['tea|1.50|3']],
  ['select sales.id, s2.id from "db"."sales" join db.sales s2 on sales.id = s2.id + 4', ['5|1']],
  ['select qty * 2 as double_qty from sales where double_qty > 18', ['20']],
  ['select product, sum(qty) as qty from sales group by product having qty > 9 order by -qty', ['tea|10']],
  ['select month(day) as day, count(*) from sales group by 1 order by day desc', ['4|2', '3|3']],
  ['select * except (day, qty) from sales s(n) where n = 2', ['2|jam|4']],
  ['select * from sales join products using (product) where id = 1', ['tea|1|1.50|10|2026-03-01|drink']],
  ['select *, year + 1 from logs where year = 2026', ['3|2026|2027']],
  ["select n from days where day in ('2026/01/02', '2025/01/01')", ['3']],
  ["select n from days where date between '2025/12/30' and date_format(date '2026-01-01', '%Y/%m/%d')", ['1', '2']],
  // Nulls and untyped values.
  ['select count(product), count(qty), count(unit_price), count(qty + 0) from sales', ['5|4|4|3']],
  ['select v from "values" order by v', ['9', '9.0', '10', '2026-03-01', 'apple']],
  [`select count(*) from "values" where kind = 'num' and v > 9`, ['1']],
  [`select v, rank() over (order by v) from "values" where kind = 'num'`, ['9|1', '9.0|1', '10|3']],
  ['select id from sales where unit_price in (select min(unit_price) from sales where id < 3)', ['1']],
  ["select id from sales where day >= '2026-04-01T12:00:00Z'", ['5']],
  ["select coalesce(max(qty + 0), 'none') from sales where id = 3", ['none']],
  [
    "select 7 / 2, 1 / 0, cast(2.5 as int), cast('1.239' as decimal(9, 2)), try_cast('x' as int), 1e3",
    ['3.5|null|3|1.24|null|1000'],
  ],
  [
    "select date '2026-01-31' + interval '1' month, timestamp '2026-03-04 01:00' - 2 * interval '30' minute",
    ['2026-02-28|2026-03-04T00:00:00Z'],
  ],
  // A file's decimal comma holds after a grouping, a join and a subquery.
  ['select preis + 0 from german group by preis order by preis', ['2.5', '1000.25', '1234']],
  ["select preis * 2 from sales left join german on stadt = 'Köln' where id = 1", ['2468']],
  ['select sum(preis) from (select preis from german limit 1)', ['1234']],
  // Nesting.
  ['select "user".Name, "user".tags[2], cardinality(headers), headers[1].NAME from events where ok', ['ann|b|1|Host']],
  ['select v from (select * from events) where not ok', ['late']],
  ['select t.tag, n from events, unnest(user.tags) with ordinality as t(tag, n)', ['a|1', 'b|2']],
  ['select user.Name, h.value from events left join unnest(headers) h on true', ['ann|x', 'bob|null']],
  ['select k, n + 1 from events cross join unnest(counts) as t(k, n)', ['p|2', 'q|3']],
  ['select name, value from events cross join unnest(headers) as t(name, value)', ['Host|x']],
  ["select filter(headers, h -> lower(h.name) = 'host')[1].value from events", ['x', 'null']],
  ["select any_match(user.tags, tag -> tag = e.letter) from events, (values 'b') e(letter)", ['true', 'false']],
  ["select counts ->> 'q' from events", ['2', 'null']],
  [
    "select x.name from events, unnest(if(ok, headers, array[cast(row('none') as row(name varchar))])) t(x)",
    ['Host', 'none'],
  ],
  // A time keeps its zone through a grouping and a subquery.
  [
    "select hour(t), to_unixtime(t) from (select from_unixtime(id - id) at time zone 'Asia/Tokyo' t from sales group by 1)",
    ['9|0'],
  ],
  // Groups.
  ['select count(distinct (product, day)), count(distinct day) from sales', ['5|4']],
  [
    'select kind, product, count(*), grouping(kind, product) from products group by rollup (kind, product) order by 4 desc, 1 limit 3',
    ['null|null|4|3', 'drink|null|1|1', 'food|null|1|1'],
  ],
  [
    "select product from sales group by 1 having product in (select product from products where kind = 'gift')",
    ['jam'],
  ],
  ['select distinct count(*) from sales group by product order by 1', ['1', '2']],
  ['select count(distinct n), sum(distinct n) from (select count(*) n from sales group by product)', ['2|3']],
  ['select id from sales qualify row_number() over (partition by product order by id desc) = 2', ['1']],
  [
    'select ntile(2) over w, percent_rank() over w, avg(id) over w, lead(id, 4, 0) over w from sales window w as (order by id) limit 2',
    ['1|0|1|5', '1|0.25|1.5|0'],
  ],
  ['select sum(cast(x as double)) over () from (values 1e16, 1, -1e16) t(x) limit 1', ['1']],
  // Lists.
  ['select id from sales offset 1 limit 2', ['2', '3']],
  ['select id, kind from sales left join products using (product) limit 4', ['1|drink', '2|food', '2|gift', '3|drink']],
  ['select * from (select id from sales order by id desc) limit 2', ['5', '4']],
  ['(select id from sales order by id desc limit 1) union all select 0 order by id', ['0', '5']],
  ['select count(*), sum(id) from sales where false', ['0|null']],
  ["select id from sales where (product, qty) in (('tea', 10), ('jam', 8))", ['1']],
  [
    'select id from sales s where product not in (select product from products p where length(p.kind) > s.id + 3)',
    ['2', '3', '4', '5'],
  ],
])('%s', async (query, expected) => {
  const { rows, metrics, notices } = await database(FILES).run(query);
  expect(rows.map((row) => row.map(String).join('|'))).toEqual(expected);
  expect([metrics.invalid, notices]).toEqual([0, []]);
});

test('columns are named as they are selected, each once', async () => {
  const { columns } = await database(FILES).run(
    'select s.id, id, sum( qty ), avg(qty) a, approx_distinct(day), min(day) > day as id_2 from sales s group by 1, day',
  );
  expect(columns).toMatchObject([
    { name: 'id', type: 'key' },
    { name: 'id_3' },
    { name: 'sum( qty )', type: 'number' },
    { name: 'a', double: true },
    { approximate: true },
    { name: 'id_2', type: 'boolean' },
  ]);
});

test('what cannot be read is null and is counted, unless the query expects it', async () => {
  const { run } = database(FILES);
  expect(await run('select sum(v) from "values"')).toMatchObject({ rows: [['28']], metrics: { invalid: 2 } });
  expect(await run('select sum(try_cast(v as int)), sum(try(v * 2)) from "values"')).toMatchObject({
    rows: [['28', '56']],
    metrics: { invalid: 0 },
  });
  expect((await run(`select v + 1 from "values" where kind = 'text' group by v`)).notices).toEqual([
    expect.stringContaining('"apple"'),
  ]);
});

test.each([
  ['select prodct from sales', 'prodct', 'unknown field "prodct"', 'Did you mean "Product"?'],
  ['select id from sales where product = "tea"', '"tea"', 'unknown field', 'single quotes'],
  ['select usr.Name from events', 'usr.Name', 'no record has it', 'Did you mean "user.Name"?'],
  ['select 1 from sale', 'sale', 'unknown table', 'Did you mean "sales"?'],
  ['select lenght(product) from sales', 'lenght', 'unknown function', 'Did you mean "length"?'],
  ['select product from sales, products', 'product', 'more than one table', 'sales.product or products.product'],
  ['select id, count(*) from sales group by product', 'id', 'neither grouped nor aggregated', 'GROUP BY'],
  ['select 1 from sales where sum(qty) > 1', 'sum(qty)', 'cannot be used in WHERE', 'HAVING'],
  ['select sum(max(qty)) from sales', 'max(qty)', 'cannot be used in an aggregate', ''],
  ['select 1 from sales where rank() over () = 1', 'rank() over ()', 'cannot be used in WHERE', 'subquery'],
  ['select id from sales order by 2', '2', 'there is no column 2', ''],
  ['select distinct product from sales order by qty', 'qty', 'with DISTINCT', ''],
  ["select qty + 'x' from sales", "'x'", 'cannot be read as a number', ''],
  ["select date '2026-02-30'", "date '2026-02-30'", 'cannot be read', ''],
  ['select cast(id as integr) from sales', 'integr', 'unknown type', 'Did you mean "integer"?'],
  ['select 1, 2 union all select 3', 'select 3', 'has 1 column', ''],
  ['select (select id from sales)', 'select id from sales', 'more than one row', 'LIMIT 1'],
  ['select median(qty) over () from sales', 'median(qty) over ()', 'not supported', 'The window functions are'],
  [
    'select (select kind from products p where p.product = s.product) from sales s',
    'select kind',
    'not supported',
    'LEFT JOIN',
  ],
])('%s is refused at %s', async (query, place, message, hint) => {
  const error = await database(FILES)
    .run(query)
    .catch((thrown) => thrown);
  expect(error).toMatchObject({ message: expect.stringContaining(message), hint: expect.stringContaining(hint) });
  const [, line, carets] = error.message.split('\n');
  expect(line.slice(carets.indexOf('^'), carets.length).slice(0, place.length)).toBe(place);
});

test('a query that doubles at each level is refused, and not written out', async () => {
  const { run } = database(FILES);
  const levels = (select: (below: string) => string) =>
    `with q0 as (select id from sales), ${Array.from({ length: 60 }, (_, n) => `q${n + 1} as (${select(`q${n}`)})`)} select * from q60`;
  await expect(run(levels((below) => `select id + id as id from ${below}`))).rejects.toThrow(
    'past the limit of 50000 operations',
  );
  await expect(run(levels((below) => `select a.id from ${below} a, ${below} b`))).rejects.toThrow(
    'more than 5000 tables and subqueries',
  );
});
