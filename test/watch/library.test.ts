import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PGlite } from '@electric-sql/pglite';
import { expect, onTestFinished, test } from 'vitest';
import { countBrowsers } from '../../examples/watch-postgres/browsers.js';
import { JobReader, listJobs } from '../../src/driver/journal/history.js';
import { journalPath } from '../../src/driver/journal/home.js';
import { watch } from '../../src/index.js';
import { ROOT } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { standIn } from '../support/stand-in/for-test.js';
import { counting, countingLines, filesIn, later, newName } from './support.js';
import { longTest } from '../support/scale.js';

const stateFolder = (name: string) => join(process.env.FANFOLD_HOME, 'watches', name);

test("the callback gets each batch's number, its values and the totals", async () => {
  const folder = folderWith({ 'a.csv': 'k,v\ntea,0.1\n' });
  const stop = new AbortController();
  const batches = [];
  const onBatch = ({ number, values, totals }) => {
    batches.push({ number, values, totals });
    if (number === 1) filesIn(folder).append('a.csv', 'tea,0.2\n');
    else stop.abort();
  };
  const result = await watch(folder, { sum: 'v' }, { interval: 5, signal: stop.signal, onBatch });
  expect(batches).toEqual([
    { number: 1, values: [{ count: 1, 'sum(v)': 0.1 }], totals: [{ count: 1, 'sum(v)': 0.1 }] },
    { number: 2, values: [{ count: 1, 'sum(v)': 0.2 }], totals: [{ count: 2, 'sum(v)': 0.3 }] },
  ]);
  expect(result).toMatchObject({ batches: 2, records: { read: 2 } });
  expect(new JobReader(result.job).read()).toMatchObject({
    kind: 'watch',
    status: 'done',
    progress: { batches: 2, metrics: { read: 2 } },
    snapshot: { tables: [{ table: { rows: [['2', '0.3']] } }] },
  });
});

test('a batch whose callback failed is delivered again as it was, and then never again', async () => {
  const { look, append } = countingLines('a.log', { 'a.log': 'a\n' });
  await expect(look({ onBatch: () => Promise.reject(new Error('no database')) })).rejects.toThrow('no database');
  append('a.log', 'b\n');
  const seen = [];
  const onBatch = ({ number, values, totals, replayed }) =>
    seen.push([number, values[0].line, totals.length, replayed]);
  await look({ onBatch });
  await look({ onBatch });
  expect(seen).toEqual([
    [1, 'a', 1, true],
    [2, 'b', 2, false],
  ]);
});

test('a job module keeps its accumulators and actions, and counts an initial value once', async () => {
  const folder = folderWith({
    'in/a.txt': 'one\ntwo\n',
    'job.ts': `import { defineJob } from 'fanfold';
      export default defineJob(import.meta.url, (ctx, { input }) => {
        const letters = ctx.longAccumulator('letters');
        letters.add(100);
        const words = ctx.textFile(input).map((word) => (letters.add(word.length), word));
        return { letters, words: words.collect() };
      });`,
  });
  const { default: job } = await import(pathToFileURL(`${folder}/job.ts`).href);
  const values = [];
  const options = { name: newName(), once: true, partitionSize: 3, onBatch: (batch) => values.push(batch.values) };
  await watch(job, { ...options, params: { input: `${folder}/in` } });
  filesIn(folder).append('in/a.txt', 'three\nfour\nfi');
  const { totals } = await watch(job, { ...options, params: { input: `${folder}/in` }, onWarning() {} });
  expect(totals).toEqual({ letters: 115n, words: ['one', 'two', 'three', 'four'] });
  expect(values[1]).toEqual({ letters: 9n, words: ['three', 'four'] });
});

test('a batch whose file is rotated under it is dropped, and read again from the new name', async () => {
  const folder = folderWith({
    'app.log': 'one\ntwo\nsix\n',
    'job.ts': `import { existsSync, renameSync } from 'node:fs';
      import { defineJob } from 'fanfold';
      export default defineJob(import.meta.url, (ctx, { log }) => {
        const rotate = (line) => (line === 'two' && existsSync(log) && renameSync(log, log + '.1'), line);
        return { lines: ctx.textFile(log + '*').map(rotate).collect() };
      });`,
  });
  const { default: job } = await import(pathToFileURL(`${folder}/job.ts`).href);
  const result = await watch(job, {
    params: { log: `${folder}/app.log` },
    once: true,
    partitionSize: 4,
    concurrency: 1,
  });
  expect(result).toMatchObject({ batches: 1, totals: { lines: ['one', 'two', 'six'] } });
  expect(new JobReader(result.job).summary().progress).toMatchObject({ metrics: { read: 3 }, attempts: { failed: 1 } });
});

test('a watch outlasts a failure of the network', async () => {
  const aws = await standIn();
  aws.put('s3://data/in/1.csv', 'k,v\ntea,1\n');
  aws.intercept(() => 'server-error');
  const stop = new AbortController();
  const warnings = [];
  const onWarning = (warning) => (warnings.push(warning), aws.intercept(() => {}));
  const options = { interval: 1, signal: stop.signal, onWarning, onBatch: () => stop.abort() };
  expect((await watch('s3://data/in/', {}, options)).totals).toEqual([{ count: 1 }]);
  expect(warnings).toEqual([expect.stringContaining('will be tried again')]);
});

test("a long watch's journal starts again, and a reader follows it", async () => {
  const folder = folderWith({ 'a.txt': `${'long'.repeat(200_000)}\n` });
  const stop = new AbortController();
  let reader;
  const onBatch = ({ number }) => {
    (reader ??= new JobReader(listJobs()[0].id)).read();
    if (number === 30) stop.abort();
    filesIn(folder).append('a.txt', 'short\n');
  };
  const { job } = await watch(folder, { by: 'line' }, { interval: 1, signal: stop.signal, onBatch });
  expect(statSync(journalPath(job)).size).toBeLessThan(10 * 2 ** 20);
  const { progress, attempts, snapshot } = reader.read();
  expect(progress).toMatchObject({ batches: 30, metrics: { read: 30 } });
  expect(attempts.length).toBeLessThan(30);
  expect(snapshot.tables[0].table.rows[0]).toEqual(['short', '29']);
});

test('top shows the leaders of all batches, not of each', async () => {
  const folder = folderWith({ 'a.csv': 'k,v\na,1\na,1\nb,1\n' });
  const look = () => watch(folder, { by: 'k', top: 1 }, { name: 'top', once: true });
  await look();
  filesIn(folder).append('a.csv', 'b,1\nb,1\n');
  expect((await look()).totals).toEqual([{ k: 'b', count: 3 }]);
});

test('the state does not grow with the number of batches, and forgets files that are long gone', async () => {
  const { look, append, remove, name } = countingLines('*', { 'a.log': 'a\n', 'old.log': 'a\n' });
  const state = join(stateFolder(name), 'state');
  await look();
  const first = statSync(state).size;
  for (let batch = 0; batch < 80; batch++) {
    append('a.log', 'a\n');
    await look();
  }
  expect(statSync(state).size).toBeLessThan(first + 50);
  expect(readdirSync(stateFolder(name)).length).toBeLessThan(70);
  remove('old.log');
  await look();
  later(8 * 24 * 3600 * 1000);
  expect(await look()).toEqual({ a: 82 });
  expect(readFileSync(state, 'latin1')).not.toContain('old.log');
});

test('a name is refused to another query, to a second process, and when its state is damaged or too new', async () => {
  const { look, at, name } = countingLines('a.log', { 'a.log': 'a\n' });
  await look({ onBatch: () => expect(look()).rejects.toThrow(/is already running/) });
  await expect(watch(at('a.log'), {}, { name, once: true })).rejects.toThrow(/was started with other columns/);
  await expect(watch(at('b.log'), { by: 'line' }, { name, once: true })).rejects.toThrow(/with other inputs/);
  await expect(look({ name: '../elsewhere' })).rejects.toThrow(/cannot name a watch/);
  const path = join(stateFolder(name), 'state');
  const state = readFileSync(path);
  writeFileSync(path, state.with(state.length - 1, state.at(-1) ^ 1));
  await expect(look()).rejects.toThrow(/is damaged/);
  writeFileSync(path, state.with(3, 2));
  await expect(look()).rejects.toThrow(/format version 2; expected 1/);
});

test.each(['local', 'lambda'])('on %s, a late object is counted and an overwritten one reported', async (on) => {
  const aws = await standIn();
  const { look, warnings } = counting('s3://data/in/', { on });
  aws.put('s3://data/in/2.csv', 'k,v\ntea,1');
  expect(await look()).toEqual({ tea: 1 });
  aws.put('s3://data/in/1.csv', 'k,v\nbun,1\n');
  aws.put('s3://data/in/2.csv', 'k,v\ntea,1\ntea,2\n');
  expect(await look()).toEqual({ tea: 1, bun: 1 });
  expect(await look()).toEqual({ tea: 1, bun: 1 });
  expect(warnings).toEqual([expect.stringMatching(/2\.csv was overwritten/)]);
});

test('on Lambda, only the head and the new end of a long local file are uploaded', async () => {
  const aws = await standIn();
  const text = `k,v\n${'tea,1\n'.repeat(200_000)}`;
  const folder = folderWith({ 'a.csv': text });
  const { look } = counting(folder, { on: 'lambda' });
  await look();
  const uploads = () => aws.list('s3://fanfold-work/').filter((uri) => uri.endsWith('a.csv'));
  const [whole] = uploads();
  filesIn(folder).append('a.csv', 'bun,2\nbroken\nbu');
  let samples;
  expect(await look({ onBatch: (batch) => (samples = batch.samples) })).toEqual({ tea: 200_000, bun: 1 });
  expect(samples).toMatchObject([{ text: 'broken', position: text.length + 6 }]);
  expect(aws.get(uploads().find((uri) => uri !== whole)).length).toBeLessThan(text.length / 4);
  filesIn(folder).append('a.csv', 'n,3\n');
  expect(await look()).toEqual({ tea: 200_000, bun: 2 });
});

test('a state of format version 1 is taken up', async () => {
  const aws = await standIn();
  await cp(`${ROOT}test/watch/fixtures/state-v1`, join(stateFolder('v1'), 'state'));
  aws.put('s3://data/sales/1.csv', 'k,v\ntea,1.5\nbun,2\n');
  aws.put('s3://data/sales/2.csv', 'k,v\ntea,0.25\n');
  const batches = [];
  const onBatch = ({ number, replayed }) => batches.push([number, replayed]);
  const { totals } = await watch('s3://data/sales/', { by: 'k', sum: 'v' }, { name: 'v1', once: true, onBatch });
  expect(batches).toEqual([
    [1, true],
    [2, false],
  ]);
  expect(totals).toEqual([
    { k: 'tea', count: 2, 'sum(v)': 1.75 },
    { k: 'bun', count: 1, 'sum(v)': 2 },
  ]);
});

longTest('examples/watch-postgres keeps its table exact when a batch is delivered twice', async () => {
  const database = new PGlite();
  onTestFinished(() => database.close());
  const visits = readFileSync(`${ROOT}examples/data/visits.log`, 'utf8');
  const folder = folderWith({ 'access.log': visits });
  const options = { name: 'browsers', once: true };
  const diesAfterWriting = {
    async query(sql, params) {
      await database.query(sql, params);
      if (params) throw new Error('connection lost');
    },
  };
  const table = async () => (await database.query('SELECT browser, requests FROM browsers ORDER BY 1')).rows;

  await expect(countBrowsers(diesAfterWriting, folder, options)).rejects.toThrow('connection lost');
  const written = await table();
  await countBrowsers(database, folder, options);
  expect(await table()).toEqual(written);
  filesIn(folder).append('access.log', visits);
  await countBrowsers(database, folder, options);
  expect(await table()).toEqual([
    { browser: 'Chrome', requests: 8 },
    { browser: 'Firefox', requests: 4 },
    { browser: 'Safari', requests: 2 },
  ]);
});
