import { expect, test } from 'vitest';
import { startJob } from '../../src/driver/job.js';
import { compareIds } from '../../src/driver/partition.js';
import { resumeJob } from '../../src/driver/resume.js';
import { QUERY_JOB, querySpec } from '../../src/query/job.js';
import { folderWith } from '../support/files.js';

/** A job that needs `wanted` records. Its result is how many the partitions that settled it had. */
function limited(wanted: number) {
  const counts = new Map();
  let total;
  const hasEnough = (nextId) => {
    total = [...counts].reduce((sum, [id, count]) => sum + (compareIds(id, nextId) < 0 ? count : 0), 0);
    return total >= wanted;
  };
  const merge = ({ key, metrics }) => void counts.set(key.partition, metrics.read);
  const snapshot = () => ({ tables: [], accumulators: [] });
  return { ...QUERY_JOB, createMerger: () => ({ merge, hasEnough, snapshot, finish: async () => total, close() {} }) };
}

function start(text: string, wanted: number, concurrency: number) {
  const inputs = [`${folderWith({ 'a.jsonl': text })}/a.jsonl`];
  const spec = querySpec({ inputs, read: { strict: true }, query: { by: [], measures: [] } });
  return startJob(spec, limited(wanted), { partitionSize: 8, concurrency });
}

const RECORD = '{"a":1}\n';

test('a job ends once its first partitions are enough, and a resume runs nothing more', async () => {
  const { id, result, attempts } = await start(RECORD.repeat(100), 3, 1);
  expect([result, attempts.total]).toEqual([3, 3]);
  expect(await resumeJob(id, limited(3))).toMatchObject({ result: 3, attempts: { total: 3 } });
});

test('only a partition that is needed can fail it', async () => {
  const text = `${RECORD.repeat(2)}{"a":1 \n${RECORD.repeat(5)}`;
  expect((await start(text, 2, 3)).result).toBe(2);
  await expect(start(text, 3, 3)).rejects.toMatchObject({ kind: 'input' });
});
