// Takes one measurement of whichever Fanfold is installed beside it, checks the answer, and prints the figure.
import assert from 'node:assert/strict';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';
import { run } from 'fanfold';
import * as jobs from './library-jobs.js';

const [name, input = '', rows = ''] = process.argv.slice(2);

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

function pi(ranged: boolean, slices: number): Promise<number> {
  return seconds(async () => {
    const { values } = await run(jobs.sparkPi, { params: { slices, ranged } });
    assert.ok(Math.abs((4 * values) / (slices * 100_000) - Math.PI) < 0.02);
  });
}

const MEASUREMENTS = {
  foreach: () =>
    seconds(async () =>
      assert.equal((await run(jobs.bareForeach, { params: { input }, concurrency: 1 })).values, Number(rows)),
    ),

  filteredAggregate: () =>
    seconds(async () => {
      const { values } = await run(jobs.filteredAggregate, { params: { input }, concurrency: 1 });
      const count = Number(rows) / 10;
      assert.deepEqual(
        values.map((row) => [row.count, row['sum(price)']]),
        new Array(9).fill([count, count * 12.25]),
      );
    }),

  async longAdd() {
    const adds = 1024 * 10_000;
    const { values } = await run(jobs.longAdds, { params: { adds } });
    assert.equal(values.sum, BigInt((adds * 1023) / 2));
    return values.milliseconds[0]! / 1000 / adds;
  },

  async smallJob() {
    const count = 30;
    const once = async (factor: number): Promise<void> =>
      assert.equal((await run(jobs.smallSum, { params: { factor } })).values, 10 * factor);
    await once(1);
    const total = await seconds(async () => {
      for (let factor = 1; factor <= count; factor++) await once(factor);
    });
    return total / count;
  },

  piParallelize: () => pi(false, 10),
  piRange: () => pi(true, 50),

  async longestPause() {
    const keys = 5_000_000;
    const delays = monitorEventLoopDelay();
    delays.enable();
    assert.equal((await run(jobs.manyKeys, { params: { keys } })).values.size, keys);
    await setTimeout(50);
    return delays.max / 1e9;
  },

  async sameParameter() {
    const table = new Map(Array.from({ length: 1_000_000 }, (_, n) => [`key-${n}`, n]));
    const once = async (): Promise<void> => assert.equal((await run(jobs.lookUp, { params: { table } })).values, 3);
    await once();
    return seconds(once);
  },
} satisfies Record<string, () => Promise<number>>;

export type MeasurementName = keyof typeof MEASUREMENTS;

console.log(await MEASUREMENTS[name as MeasurementName]());
