import { describe, expect, test } from 'vitest';
import { sampleAction } from '../../src/module/actions/sample.js';
import { failureOf, loadBody, runBody } from './jobs.js';

const LINES = Array.from({ length: 300 }, (_, index) => `${'abc'[(index * index) % 3]},${(index * 37) % 101}`);
const FILES = { 'a.csv': `k,v\n${LINES.join('\n')}\n` };

test('each action gives the same under any split', async () => {
  const job = await loadBody(
    `const pairs = ctx.records(params.folder + '/a.csv').map(({ k, v }) => [k, Number(v)]);
    return {
      joined: pairs.reduceByKey((a, b) => a + '+' + b),
      counts: pairs.map(([k]) => k).countByValue(),
      first: pairs.take(3),
      top: pairs.top(2),
      byKey: pairs.top(4, ([, v]) => v),
      least: pairs.top(2, (a, b) => b[1] - a[1]),
      sample: pairs.flatMap((pair) => [pair, pair]).takeSample(5, 1),
      drawn: ctx.range(4, { partitions: params.partitions }).takeSample(true, 9, 1),
    };`,
    FILES,
  );
  const { values } = await job({ params: { partitions: 1 } });
  const pairs = LINES.map((line) => [line[0], Number(line.slice(2))]);
  const joined = (key) => pairs.flatMap(([k, v]) => (k === key ? [v] : [])).join('+');
  expect([...values.joined]).toEqual([
    ['a', joined('a')],
    ['b', joined('b')],
  ]);
  expect([...values.counts]).toEqual([
    ['b', 200],
    ['a', 100],
  ]);
  expect(values.first).toEqual(pairs.slice(0, 3));
  expect(values.top).toEqual(
    pairs
      .filter(([k]) => k === 'b')
      .sort((a, b) => b[1] - a[1])
      .slice(0, 2),
  );
  expect(values.byKey).toEqual(pairs.toSorted((a, b) => b[1] - a[1]).slice(0, 4));
  expect(values.least).toEqual(pairs.toSorted((a, b) => a[1] - b[1]).slice(0, 2));
  expect([values.sample.length, values.drawn.length]).toEqual([5, 9]);
  for (const partitionSize of [100, 333]) {
    expect((await job({ partitionSize, concurrency: 2, params: { partitions: 3 } })).values).toEqual(values);
  }
});

test.each([false, true])('a sample is uniform, also of equal items (with replacement: %s)', (withReplacement) => {
  const hits = new Array(10).fill(0);
  let repeats = 0;
  for (let seed = 0; seed < 2000; seed++) {
    const [action, place] = [sampleAction(2, seed, withReplacement), { file: undefined, position: 0 }];
    const { push, state } = action.start(place);
    for (let item = 0; item < 10; place.position = ++item >> 1) push(item);
    const sample = action.present(state());
    for (const item of sample) hits[item]++;
    if (sample[0] === sample[1]) repeats++;
  }
  for (const count of hits) expect(Math.abs(count - 400)).toBeLessThan(70);
  expect(Math.abs(repeats - (withReplacement ? 200 : 0))).toBeLessThan(withReplacement ? 50 : 1);
});

describe('take', () => {
  test('stops within a partition, and runs no further ones', async () => {
    const { values, metrics } = await runBody(`return ctx.range(1e15, { partitions: 1000 })
      .map((n) => { if (n > 2) throw new Error('too far'); return n; }).take(3);`);
    expect([values, metrics.records.count]).toEqual([[0, 1, 2], 1]);
  });

  test('reads little of a long file', async () => {
    const files = { 'a.txt': 'line\n'.repeat(1e6) };
    const { values, records } = await runBody(`return ctx.textFile(params.folder + '/a.txt').take(2);`, {}, files);
    expect(values).toEqual(['line', 'line']);
    expect(records.read).toBeLessThan(3e5);
  });

  test('goes on until it has enough, or all there is', async () => {
    const body = `const rare = ctx.range(100, { partitions: 20 }).filter((n) => n % 30 === 29); return [rare.take(params.n), rare.take(0)];`;
    expect((await runBody(body, { params: { n: 2 } })).values).toEqual([[29, 59], []]);
    expect((await runBody(body, { params: { n: 9 } })).values).toEqual([[29, 59, 89], []]);
  });

  test('reads everything if an accumulator would show that it had not', async () => {
    const body = `const seen = ctx.longAccumulator(); return [ctx.range(10, { partitions: 3 }).map((n) => (seen.add(1), n)).take(1), seen];`;
    expect((await runBody(body)).values).toEqual([[0], 10n]);
  });
});

test("range takes Spark's arguments", async () => {
  const { values } = await runBody(
    'return [[3], [2, 4], [9, 0, -4, 2], [0]].map((given) => ctx.range(...given).collect());',
  );
  expect(values).toEqual([[0, 1, 2], [2, 3], [9, 5, 1], []]);
});

test('an initial value of reduce counts once', async () => {
  const { values } = await runBody(`const add = (a, b) => a + b;
    return [ctx.range(1, 5, 1, 3).reduce(add, 100), ctx.range(0).reduce(add, 7), ctx.parallelize(['a', 'b', 'c'], 2).reduce(add, '>')];`);
  expect(values).toEqual([110, 7, '>abc']);
});

test('a reducer that adds in place changes no item', async () => {
  const { values } = await runBody(`const one = [1], pairs = ctx.range(4, { partitions: 2 }).map((n) => [n % 2, one]);
    return pairs.reduceByKey((a, b) => ((a[0] += b[0]), a));`);
  expect([...values]).toEqual([
    [0, [2]],
    [1, [2]],
  ]);
});

test("a task knows each item's file, also where small files could share a partition", async () => {
  const files = { 'in/a.txt': 'x\ny\n', 'in/b.txt': 'z\n' };
  const lines = "const name = (path) => path.slice(-5), lines = ctx.textFile(params.folder + '/in');";
  const mapped = await runBody(`${lines} return lines.map((line) => name(ctx.task.file) + line).collect();`, {}, files);
  expect([mapped.values, mapped.metrics.records.count]).toEqual([['a.txtx', 'a.txty', 'b.txtz'], 1]);
  const whole = await runBody(
    `${lines} return lines.mapPartitions((items, { file }) => [name(file) + [...items]]).collect();`,
    {},
    files,
  );
  expect(whole.values).toEqual(['a.txtx,y', 'b.txtz']);
});

test("a callback's error shows the record and its file", async () => {
  const body = `ctx.records(params.folder + '/a.csv').foreach(({ v }) => v === '74' && v.missing());`;
  expect((await failureOf(runBody(body, {}, FILES))).message).toMatch(
    /for the record \{ k: 'b', v: '74' \} in .*a\.csv$/,
  );
});
