import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fanfold, ROOT } from '../support/cli.js';
import { lines, workspace } from './support.js';

const SALES = 'k,v\nTea,1\ntea,2\nbun,10\njam,5\njam,0.5\njam,0.25\n';

test('the shipped example runs', async () => {
  const { code, stdout, stderr } = await fanfold(
    'run examples/data/sales.csv --by product --sum price --mean price'.split(' '),
    { cwd: ROOT },
  );
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^product +count +sum\(price\) +mean\(price\)\n[─ ]+\ncappuccino +42 +222\.00 /);
});

test('measures come in the order typed', async () => {
  const flags = '--max v --percentile v:50,99 --distinct k --by k --sum v --approx-distinct v --min v --mean v';
  const { stdout } = await workspace({ 'a.csv': SALES }).run(`run a.csv ${flags} --output csv`);
  expect(stdout.split('\n')[0]).toBe(
    'k,count,max(v),p50(v),p99(v),distinct(k),sum(v),approx_distinct(v),min(v),mean(v)',
  );
});

test.each([
  ['--by k', ['jam', 'Tea', 'bun', 'tea']],
  ['--by k --top 2', ['jam', 'Tea']],
  ['--by k --sort k', ['Tea', 'bun', 'jam', 'tea']],
  ['--by k --sort k:desc --top 1', ['tea']],
  ['--by k --sum v --sort sum(v)', ['bun', 'jam', 'tea', 'Tea']],
  ['--by k --sum v --sort sum(v):asc --top 3', ['Tea', 'tea', 'jam']],
  ['--by lower(k)', ['jam', 'tea', 'bun']],
  ['--by k --where v>1 --where v<10', ['jam', 'tea']],
])('%s gives the keys %j', async (flags, keys) => {
  const { rows } = await workspace({ 'a.csv': SALES }).json(`run a.csv ${flags}`);
  expect(rows.map((row) => Object.values(row)[0])).toEqual(keys);
});

test('browser() groups user agents by browser', async () => {
  const firefox = (version) => `Mozilla/5.0 (X11; Linux x86_64; rv:${version}) Gecko/20100101 Firefox/${version}`;
  const chrome =
    'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.0.0 Safari/537.36';
  const request = (agent) => `192.0.2.1 - - [03/Mar/2026:10:00:00 +0000] "GET / HTTP/1.1" 200 5 "-" "${agent}"`;
  const { json } = workspace({ 'a.log': lines(...[firefox('121.0'), chrome, firefox('115.0')].map(request)) });
  expect((await json('run a.log --by browser(agent) --sum bytes')).rows).toEqual([
    { 'browser(agent)': 'Firefox', count: 2, 'sum(bytes)': 10 },
    { 'browser(agent)': 'Chrome', count: 1, 'sum(bytes)': 5 },
  ]);
});

test('standard input is read, compressed or not, and beside files', async () => {
  const { json } = workspace({ 'a.csv': SALES });
  expect((await json('run - --sum v --partition-size 9', SALES)).rows).toEqual([{ count: 6, 'sum(v)': 18.75 }]);
  expect((await json('run a.csv - --sum v', gzipSync(SALES))).rows).toEqual([{ count: 12, 'sum(v)': 37.5 }]);
});

test.each([
  ['--format csv --delimiter tab --columns k,v --decimal ,', 'a\t1,5\n', { k: 'a', 'sum(v)': 1.5 }],
  ["--quote '", "k,v\n'a,b',2\n", { k: 'a,b', 'sum(v)': 2 }],
  ['--encoding koi8-r', Buffer.from('k,v\n\xde\xc1\xca,2\n', 'latin1'), { k: 'чай', 'sum(v)': 2 }],
  ['--pattern (?<k>\\w+)=(?<v>\\d+)', 'idle\na=3\n', { k: 'a', 'sum(v)': 3 }],
])('%s overrides detection', async (flags, content, row) => {
  expect((await workspace({ a: content }).json(`run a --by k --sum v ${flags}`)).rows).toEqual([{ ...row, count: 1 }]);
});

test('--date-order settles an ambiguous date', async () => {
  const { rows } = await workspace({ 'a.csv': 'k,t\na,03/04/2026\n' }).json('run a.csv --by day(t) --date-order dmy');
  expect(rows).toEqual([{ 'day(t)': '2026-04-03T00:00:00Z', count: 1 }]);
});

test('--dry-run shows the plan and leaves no job', async () => {
  const { run, json } = workspace({ 'a.csv': SALES, 'b.csv': SALES });
  const { stdout } = await run('run a.csv b.csv --dry-run --concurrency 1');
  expect(stdout).toMatch(/Input +2 files, 92 B\n.*\nRuns on +local threads, up to 1 task at once\n/);
  expect((await json('run a.csv --dry-run --partition-size 10')).plan).toMatchObject({
    on: 'local',
    bytes: 46,
    partitions: 5,
  });
  expect(await json('jobs')).toEqual([]);
});
