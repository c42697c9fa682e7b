// Deltas that are merged shard by shard, in tasks, give the rows that the driver's own merge gives.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fromFailure } from '../../src/errors.js';
import { openDelta } from '../../src/protocol/delta-header.js';
import { PROTOCOL_VERSION } from '../../src/protocol/task.js';
import { gathering, planMerger } from '../../src/query/merge/merger.js';
import { bindQuery } from '../../src/query/plan/bind-query.js';
import { toQuery } from '../../src/query/parse/query.js';
import { runTask } from '../../src/worker/run-task.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { runInKernel } from '../support/kernel-run.js';
import { memoryStorage } from '../support/memory-storage.js';
import { seeded } from '../support/random.js';
import { longTest } from '../support/scale.js';

const SEED = 5;
const files: Record<string, string> = {};

beforeAll(() => {
  const random = seeded(1);
  // Long keys, so that few of them are enough to be worth tasks.
  const row = () => `${String(random.below(9000)).padEnd(600, 'k')},${random.below(4000) / 8},${random.below(3)}\n`;
  for (const name of ['a', 'b', 'c', 'd', 'e'])
    files[`${name}.csv`] = `k,v,w\n${Array.from({ length: 8000 }, row).join('')}`;
});

test.each([
  { top: 10 },
  {},
  { sum: 'v', top: 7, sort: 'sum(v)' },
  { mean: 'v', distinct: 'w', top: 300, sort: 'mean(v):asc' },
  { distinct: 'v', approxDistinct: 'v', percentile: 'v:50', min: 'v', sort: 'distinct(v)' },
  { top: 5, sort: 'k:desc' },
  { top: 5, sort: 'k' },
])('%j', async (options) => {
  const query = toQuery({ by: 'k', ...options });
  const { storage, files: inputs } = memoryStorage(files);
  let tasks = 0;
  const run = async (work, content, inlineLimit) => {
    const partition = { id: String(tasks++), index: 0, source: 0, slices: [], ...content };
    const request = { protocol: PROTOCOL_VERSION, job: 'job', attempt: 0, seed: SEED, workFolder: '/work' };
    const { delta, failure } = await runTask({ ...request, partition, work, inlineLimit }, { storage });
    if (failure) throw fromFailure(failure);
    return openDelta(delta);
  };

  const merger = gathering(planMerger(bindQuery(query), { seed: SEED }));
  for (const [index, file] of inputs.entries()) {
    const slices = [{ file, start: 0, end: file.size }];
    await merger.merge(await run({ kind: 'query', read: {}, query }, { slices }, index === 0 ? Infinity : 0), storage);
  }
  expect(merger.snapshot().tables[0].partial).toBe(true);
  const runTasks = (work, ranges) => Promise.all(ranges.map((items, index) => run(work, { items }, index * 1000)));
  const { rows } = await merger.finish(storage, { on: 'local', workFolder: '/work', concurrency: 3, runTasks });

  expect(tasks).toBe(inputs.length + ('distinct' in options ? 6 : 3));
  expect(rows).toEqual((await runInKernel(files, { by: 'k', ...options })).rows);
  const keys = new Set(Object.values(files).flatMap((text) => text.match(/^\d+/gm)));
  expect(merger.snapshot().tables[0]).toMatchObject({ groups: keys.size, partial: false });
  merger.close();
});

test('a task with little memory spills, and one with too little for its input says so', async () => {
  const { rows } = await runInKernel(files, { by: 'k' }, { memoryLimit: 8 * 2 ** 20 });
  expect(rows).toEqual((await runInKernel(files, { by: 'k' })).rows);
  await expect(runInKernel(files, { by: 'k' }, { memoryLimit: 2 ** 20 })).rejects.toMatchObject({ kind: 'memory' });
});

longTest("a result too large for Node's heap streams to the output", async () => {
  const cwd = folderWith({ 'a.txt': Array.from({ length: 2_000_000 }, (_, index) => index).join(' ') });
  const env = { NODE_OPTIONS: '--max-old-space-size=64' };
  const args = 'run a.txt --format words --by word --sort word:num:desc --out rows.csv';
  expect((await fanfold(args.split(' '), { cwd, env })).code).toBe(0);
  const lines = readFileSync(join(cwd, 'rows.csv'), 'utf8').trimEnd().split(/\r?\n/).slice(1);
  expect(lines.length).toBe(2_000_000);
  expect(lines.findIndex((line, index) => line !== `${1_999_999 - index},1`)).toBe(-1);
});
