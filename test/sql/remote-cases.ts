// Tables and queries that must give the same bytes on Lambda, for the stand-in and for LocalStack alike.
import { many } from '../reference/values-generator.js';

export const TABLES = {
  'sales.csv': `id,product,price\n${many(3000, (id) => `${id},${['tea', 'Café', 'jam', 'unlisted'][id % 4]},${((id * 7919) % 9973) / 100}\n`).join('')}`,
  'products.csv': 'name,category,tax\ntea,drink,0.07\nCafé,drink,0.19\njam,food,0.07\njam,gift,0.19\n',
  'waf.jsonl': many(
    500,
    (n) =>
      `${JSON.stringify({
        headers: [
          { name: 'Host', value: 'a' },
          { name: 'Referer', value: `r${n % 3}` },
        ],
      })}\n`,
  ).join(''),
};

export const QUERIES = [
  'select category, sum(price * (1 + tax)) from sales s join products p on s.product = p.name group by 1',
  'select count(*) from sales where price > (select avg(price) from sales) and product not in (select name from products)',
  'select product, sum(price) / sum(sum(price)) over () as share, median(price), count(distinct price) from sales group by 1',
  'select id, product, price from sales order by price desc, id limit 7 offset 2',
  "select h.value, count(*) from waf cross join unnest(headers) as t(h) where regexp_like(h.name, '(?i)^ref') group by 1",
];

export const tableFlags = (prefix: string) =>
  Object.keys(TABLES).flatMap((file) => ['--table', `${file.split('.')[0]}=${prefix}${file}`]);
