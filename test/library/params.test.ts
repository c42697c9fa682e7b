// Large parameters, and what a loop of jobs keeps between its runs.
import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { homeFolder } from '../../src/driver/journal/home.js';
import { watch } from '../../src/index.js';
import { packParams, unpackFromFiles } from '../../src/module/params.js';
import { ValueSnapshot } from '../../src/module/value-snapshot.js';
import { fanfold } from '../support/cli.js';
import { standIn } from '../support/stand-in/for-test.js';
import { failureOf, loadBody } from './jobs.js';

const table = () => new Map(Array.from({ length: 5000 }, (_, id) => [id, { hits: 0, bytes: new Uint8Array(1) }]));
const THREAD = "process.getBuiltinModule('worker_threads').threadId";

test('a task never sees what an earlier one changed, but does see what the program has', async () => {
  const job = await loadBody(`return ctx.range(3, { partitions: 3 })
    .map((n) => [++params.table.get(7).hits, ++params.table.get(8).bytes[0], params.table.delete(9)]).collect();`);
  const params = { table: table() };
  expect((await job({ params })).values).toEqual(new Array(3).fill([1, 1, true]));
  expect(params.table).toEqual(table());
  params.table.get(7).hits = 10;
  expect((await job({ params })).values).toEqual(new Array(3).fill([11, 1, true]));
});

test('a loop keeps its thread and its decoded parameter, and stores that once', async () => {
  // A symbol is no part of a parameter's value, so it marks the decoded object without changing it.
  const job = await loadBody(`const mark = Symbol.for('mark');
    return ctx.range(1).map(() => [${THREAD}, (params.table[mark] ??= Math.random())]).collect();`);
  const params = { table: table().set('own', 1) };
  const first = await job({ params: { ...params, round: 1 } });
  const stored = readdirSync(`${homeFolder()}/broadcasts`);
  expect((await job({ params: { ...params, round: 2 } })).values).toEqual(first.values);
  expect(readdirSync(`${homeFolder()}/broadcasts`)).toEqual(stored);
});

test('a later run sees a change to the environment', async () => {
  const job = await loadBody('return ctx.range(1).map(() => process.env.ROUND).collect();');
  onTestFinished(() => delete process.env.ROUND);
  for (const round of ['1', '2']) {
    process.env.ROUND = round;
    expect((await job()).values).toEqual([round]);
  }
});

test('on Lambda it is uploaded once and fetched once, and a resume finds it', async () => {
  const aws = await standIn({ environments: 1 });
  const job = await loadBody('return ctx.range(2, { partitions: 2 }).map(() => params.table.size).collect();');
  const options = { on: 'lambda', params: { table: table() } };
  await job(options);
  const { values, job: id } = await job(options);
  expect(values).toEqual([5000, 5000]);
  const operations = aws.requests
    .filter((request) => JSON.stringify(request).includes('broadcasts/'))
    .map(({ operation }) => operation);
  expect(operations.filter((name) => name !== 'HeadObject')).toEqual(['PutObject', 'GetObject']);
  expect(JSON.parse((await fanfold(['resume', id, '--output', 'json'])).stdout).values).toEqual(values);
});

test('a named watch notices another large parameter', async () => {
  const { folder } = await loadBody("return ctx.textFile(params.folder + '/a.txt').count();", { 'a.txt': 'x\n' });
  const { default: job } = await import(`${folder}/job.ts`);
  const start = (value) => watch(job, { name: 'large', once: true, params: { folder, value } });
  expect([(await start(table())).totals, (await start(table())).totals]).toEqual([1, 1]);
  expect((await failureOf(start(table().set(1, 1)))).message).toContain('parameters');
});

test('a large value arrives as it was sent', async () => {
  const padding = 'x'.repeat(20_000);
  const values = [
    padding,
    [padding, new Date(0), 1n, -0, new Set([NaN])],
    new Float64Array(9000).subarray(1),
    Buffer.from(padding),
    Object.assign(Object.create(null), { padding }),
    [new URL('https://example.com/'), padding],
  ];
  for (const params of [{ ...values, twin: [...values[1]] }, ...values.slice(1, 4)]) {
    const { files, ...packed } = packParams(params);
    expect(packed.broadcasts.length).toBeGreaterThan(0);
    const arrived = await unpackFromFiles(packed, files);
    expect(arrived).toStrictEqual(params);
    if (params.twin) expect(arrived.twin).not.toBe(arrived[1]);
  }
  expect(() => packParams({ list: [padding, new (class Sale {})()] })).toThrow('would lose its methods');
  expect(() => packParams({ list: [padding, () => {}] })).toThrow('a function cannot be sent');
});

test('the limit is 256 MB', () => {
  expect(() => packParams({ bytes: new Uint8Array(257 * 2 ** 20) })).toThrow('the limit is 256 MB');
});

test.each([
  (value) => value.list.push(1),
  (value) => (value.list[0].added = undefined),
  (value) => delete value.list[0].a,
  (value) => value.set.add(2),
  (value) => value.date.setTime(1),
  (value) => (value.floats[1] = -0),
])('a snapshot sees the change %s', (change) => {
  const value = { list: [{ a: 1 }], set: new Set([1]), date: new Date(0), floats: new Float64Array(2) };
  const snapshot = new ValueSnapshot(Object.assign(value, { self: value }));
  expect(snapshot.isIntact).toBe(true);
  change(value);
  expect(snapshot.isIntact).toBe(false);
});
