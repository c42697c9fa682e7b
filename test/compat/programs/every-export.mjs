// A program written against release cf30038 that uses every export. It may be added to, but never changed to suit a
// later release.
import assert from 'node:assert/strict';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import * as fanfold from 'fanfold';
import * as jobs from './library-jobs.mjs';

const { aggregate, checkAccumulatorLaws, FanfoldError, JobError, run, watch } = fanfold;
const BUCKETS = [
  { from: -Infinity, to: 4, count: 1 },
  { from: 4, to: Infinity, count: 2 },
];
const ROWS = [
  { to: 'Bern', count: 2, 'sum(kg)': 2.5 },
  { to: 'Graz', count: 1, 'sum(kg)': 4 },
];
writeFileSync('orders.csv', 'to;kg\nBern;0.5\nGraz;4\nBern;2\n');

const progress = [];
const { values, accumulators, metrics, job, records, samples, warnings, discarded } = await run(jobs.accumulators, {
  on: 'local',
  concurrency: 2,
  onProgress: (event) => progress.push(event),
  onWarning: assert.fail,
});
const { percentiles, ...exact } = values;
assert.deepEqual(exact, {
  long: 23n,
  double: 13,
  min: 3,
  max: 5,
  collection: [5, 3, 5],
  set: new Set([3, 5]),
  counter: new Map(Object.entries({ k5: 2, k3: 1 })),
  histogram: BUCKETS,
  approx: 2,
  short: 14,
  trail: '5>3>5',
});
assert.ok(Math.abs(percentiles.p100 - 5) < 0.05);
assert.deepEqual([typeof job, typeof records.read, samples, warnings, discarded], ['string', 'number', [], [], []]);
assert.deepEqual([accumulators.long.count, metrics.bytes.count, progress.at(-1).partitionsDone], [3, 2, 2]);

for (const [name, Class, ...args] of [
  ['long', fanfold.LongAccumulator, 10],
  ['double', fanfold.DoubleAccumulator],
  ['min', fanfold.MinAccumulator],
  ['max', fanfold.MaxAccumulator],
  ['collection', fanfold.CollectionAccumulator],
  ['set', fanfold.SetAccumulator],
  ['counter', fanfold.MapCounter],
  ['histogram', fanfold.HistogramAccumulator, [4]],
  ['percentiles', fanfold.PercentilesAccumulator, [100]],
  ['approx', fanfold.ApproxDistinctAccumulator],
]) {
  const alone = new Class(...args);
  for (const x of [5, 3, 5]) alone.add(name === 'counter' ? `k${x}` : x);
  assert.deepEqual(alone.value, values[name], name);
  assert.ok(accumulators[name] instanceof Class && alone instanceof fanfold.Accumulator, name);
}
checkAccumulatorLaws(() => new jobs.Trail(), [1, 2, 3]);
assert.throws(() => checkAccumulatorLaws(() => new jobs.Trail(), [1, 2, 3], { commutative: true }));

const { saved, ...read } = (await run(jobs.datasets, { params: { orders: 'orders.csv', out: 'kg.txt' } })).values;
assert.deepEqual(read, {
  lines: 4,
  heavy: [4, 2],
  total: 13,
  parcels: [0.5, 4, 2].map((kg) => new jobs.Parcel(kg)),
  tasks: [[0, 0, true]],
  rows: ROWS,
});
assert.deepEqual([saved.lines, readFileSync(saved.files[0], 'utf8')], [3, '0.5\n4\n2\n']);

const measures = { sum: 'kg', min: 'kg', max: 'kg', mean: 'kg', distinct: 'kg', approxDistinct: 'kg' };
const query = { by: ['to'], ...measures, percentile: 'kg:100', where: 'kg < 10', sort: 'sum(kg)', top: 1 };
const summary = await aggregate('orders.csv', query, { read: { format: 'csv', delimiter: ';' }, partitionSize: 8 });
assert.deepEqual(Object.keys(summary.rows[0]).slice(0, 3), ['to', 'count', 'sum(kg)']);
assert.deepEqual(
  Object.values(summary.rows[0]).map((cell) => (typeof cell === 'number' ? Math.round(cell) : cell)),
  ['Graz', 1, 4, 4, 4, 4, 1, 1, 4],
);
assert.deepEqual([summary.rows.length, summary.records.read, summary.records.malformed], [1, 3, 0]);

await assert.rejects(run(jobs.failing), (error) => {
  assert.ok(error instanceof JobError && error instanceof FanfoldError);
  assert.deepEqual([error.kind, error.hint, typeof error.job], ['input', 'Add one.', 'string']);
  return typeof error.resumable === 'boolean';
});
await assert.rejects(aggregate('absent.csv'), { name: 'FanfoldError', kind: 'input' });

const stop = new globalThis.AbortController();
const batches = [];
const watched = await watch(
  'orders.csv',
  { by: 'to', sum: 'kg' },
  {
    interval: 20,
    signal: stop.signal,
    onBatch(batch) {
      if (batches.push(batch) === 1) appendFileSync('orders.csv', 'Graz;1\n');
      else stop.abort();
    },
  },
);
assert.deepEqual([batches[0].values, batches[1].values], [ROWS, [{ to: 'Graz', count: 1, 'sum(kg)': 1 }]]);
assert.deepEqual([watched.batches, watched.totals, watched.records.read], [2, batches[1].totals, 4]);
const named = { params: { input: 'orders.csv' }, name: 'lines', once: true };
for (let time = 0; time < 2; time++) assert.deepEqual((await watch(jobs.lineCount, named)).totals, { lines: 5 });
