import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DEFAULT_MEMORY_MEGABYTES, estimateJob, PREFIX_GETS_PER_SECOND } from '../../src/aws/model.js';
import { sizeForLambda } from '../../src/driver/backend.js';
import { wholeFile } from '../../src/driver/partition.js';
import { planPartitions } from '../../src/driver/planner.js';
import { ROOT } from '../support/cli.js';

function modelled(count: number, size: number, extension: string, more = {}) {
  const slices = Array.from({ length: count }, (_, index) => {
    const uri = `s3://data/${index}.${extension}`;
    return { ...wholeFile({ uri, name: uri, size, version: '' }), ...more };
  });
  const memoryMegabytes = DEFAULT_MEMORY_MEGABYTES;
  const sizing = sizeForLambda([{ slices }], {}, memoryMegabytes);
  const partitions = planPartitions([{ slices }], sizing);
  return { ...sizing, partitions, ...estimateJob(partitions, { ...sizing, memoryMegabytes, location: 'region' }) };
}

test('the model’s default memory is the one that is deployed', () => {
  expect(readFileSync(`${ROOT}serverless.yml`, 'utf8')).toContain(`memory: ${DEFAULT_MEMORY_MEGABYTES} `);
});

test('plain text is priced by its time on the network, its overheads and its requests', () => {
  const part = { slices: [{ start: 0, end: 780e6, file: { uri: 's3://a/b', name: 'b', size: 1e12, version: '' } }] };
  const workers = { concurrency: 2, memoryMegabytes: 2048, location: 'region' } as const;
  const { seconds, bill } = estimateJob([part, part, part], workers, 7);
  expect(seconds).toBeCloseTo(0.5 + 2 * 10.15, 9);
  expect(bill).toMatchObject({ invocations: 3, s3Gets: 9, s3Puts: 7, gigabyteSeconds: expect.closeTo(62.9, 9) });
});

test('a stored byte costs more compressed, and less where only some columns are fetched', () => {
  const dollarsOf = (extension: string, more?: object) => modelled(1000, 1e8, extension, more).bill.dollars;
  expect(dollarsOf('log.gz')).toBeGreaterThan(2 * dollarsOf('log'));
  expect(dollarsOf('parquet', { fetchedBytes: 1e7 })).toBeLessThan(dollarsOf('log') / 2);
});

test.each([
  [1, 10e9, 'csv'],
  [37, 300e6, 'csv'],
  [3000, 500e3, 'log.gz'],
])('%i files of %i bytes (%s) fill the concurrency in one wave', (count, size, extension) => {
  const { partitions, concurrency } = modelled(count, size, extension);
  expect(concurrency).toBe(200);
  expect(partitions.length).toSatisfy((length: number) => length > 150 && length <= 200);
});

test('tiny objects get no more workers than S3 can serve', () => {
  const { concurrency, seconds, bill } = modelled(50_000, 2000, 'json.gz');
  expect(concurrency).toBeLessThan(20);
  expect(bill.s3Gets / seconds).toSatisfy((rate: number) => rate > 2500 && rate <= PREFIX_GETS_PER_SECOND);
});

test('indivisible slices are packed, and never cut', () => {
  const { partitions } = modelled(3, 1e9, 'parquet', { fetchedBytes: 5e8, indivisible: true });
  expect(partitions.map(({ slices }) => slices.length)).toEqual([1, 1, 1]);
});
