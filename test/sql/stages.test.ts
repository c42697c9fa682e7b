import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readFrames } from '../../src/driver/journal/frames.js';
import { journalPath } from '../../src/driver/journal/home.js';
import { resumeJob } from '../../src/driver/resume.js';
import { gatherRows } from '../../src/query/merge/result.js';
import { SQL_JOB } from '../../src/query/sql/job.js';
import { many } from '../reference/values-generator.js';
import { bytesOf } from '../simulation/world.js';
import { longTest } from '../support/scale.js';
import { database } from './support.js';

const table = (header: string, rows: number, row: (index: number) => unknown) =>
  `${header}\n${many(rows, row).join('\n')}\n`;
const FILES = {
  'orders.csv': table('id,customer,amount', 300, (id) => [id, id % 40, (id * 37) % 101]),
  'customers.csv': table('customer,region', 30, (customer) => [customer, `r${customer % 3}`]),
};

test('a query of several stages, killed after any commit, resumes to the same rows and repeats no work', async () => {
  const query = `select region, sum(amount), rank() over (order by sum(amount)), now()
    from orders join customers using (customer)
    where amount > (select avg(amount) from orders) and id not in (select id from orders limit 5) group by 1`;
  const { id, rows, plan } = await database(FILES).run(query, { partitionSize: 1000 });
  const journal = readFileSync(journalPath(id));
  const commits = [...readFrames(bytesOf(journal))].filter(({ record }) => record.type === 'finish' && record.commit);
  expect(rows).toHaveLength(3);
  // The stage with the limit stops early.
  expect(commits.length).toBeGreaterThan(6);
  expect(commits.length).toBeLessThan(plan.partitions);
  for (const { end } of commits) {
    writeFileSync(journalPath(id), journal.subarray(0, end + 3));
    const { result, attempts } = await resumeJob(id, SQL_JOB);
    expect(gatherRows(result).rows).toEqual(rows);
    expect(attempts.committed).toBe(commits.length);
  }
  expect(gatherRows((await resumeJob(id, SQL_JOB)).result).rows).toEqual(rows);
});

test('a limit alone stops early, and a top-k does not', async () => {
  const { run } = database(FILES);
  const first = await run('select id from orders limit 3', { partitionSize: 100 });
  expect(first.rows).toEqual([['0'], ['1'], ['2']]);
  expect(first.metrics.read).toBeLessThan(50);
  expect(await run('select id from orders order by amount desc limit 2', { partitionSize: 100 })).toMatchObject({
    rows: [['30'], ['131']],
    metrics: { read: 300 },
  });
});

test('a grouped query that is named twice is scanned once', async () => {
  const query =
    'with t as (select customer, sum(amount) total from orders group by 1) select count(*) from t where total = (select max(total) from t)';
  expect(await database(FILES).run(query)).toMatchObject({ rows: [['1']], metrics: { read: 300 } });
});

test('the larger table is streamed whichever comes first, and each is filtered before the join', async () => {
  const query = `select count(*) from customers c, (select * from orders) o
    where (c.customer = o.customer and amount < 50 or c.customer = o.customer and amount > 98) and region = 'r1'`;
  const { rows, metrics } = await database(FILES).run(query);
  const kept = many(300, (id) => id).filter(
    (id) => id % 40 < 30 && (id % 40) % 3 === 1 && ((id * 37) % 101 < 50 || (id * 37) % 101 > 98),
  );
  expect(rows).toEqual([[String(kept.length)]]);
  // What the two scans let through: the customers of one region, and then the joined orders.
  expect(metrics.matched).toBe(10 + kept.length);
});

test('a row with more pairs than a batch holds keeps them all, in order', async () => {
  const { lines } = database({
    'wide.jsonl': `${JSON.stringify({ k: 1, list: many(10_000, (n) => n), padding: 'x'.repeat(99_000) })}\n{"k":2,"list":[7]}\n`,
    'ones.csv': table('k,n', 9000, (n) => [1, n]),
  });
  expect(await lines('select k, x from wide, unnest(list) t(x) offset 9999')).toEqual(['1|9999', '2|7']);
  expect(await lines('select w.k, n from wide w left join ones o on w.k = o.k and n * w.k in (5, 8999)')).toEqual([
    '1|5',
    '1|8999',
    '2|null',
  ]);
  expect(await lines('select w.k, n from wide w left join ones o on w.k = o.k and n < -w.k')).toEqual([
    '1|null',
    '2|null',
  ]);
});

longTest('a looked-up side past its limit is refused by name', async () => {
  const { run } = database({ ...FILES, 'big.csv': `customer\n${'1\n'.repeat(5_000_001)}` });
  await expect(run('select count(*) from orders left join big using (customer)')).rejects.toMatchObject({
    kind: 'limit',
    message: 'big is too large to be the looked-up side of a join: it has more than 5000000 rows',
  });
});

test("each scan's findings about its files are checked, as a run's are", async () => {
  const { run } = database({
    ...FILES,
    'mixed/a.log': '192.0.2.1 - - [04/Mar/2026:01:00:00 +0000] "GET /a HTTP/1.1" 200 7 "-" "curl/8"\n',
    'mixed/b.log': 'started\n',
  });
  const { notices } = await run('select count(*) from orders where id < (select count(*) from mixed)');
  expect(notices).toEqual([expect.stringContaining('mixes kinds of log')]);
});
