import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { standIn } from '../support/stand-in/for-test.js';
import { BY_PRODUCT, cutInto, manyKeys, ON_LAMBDA, resultOf, sales } from './jobs.js';
import { salesJob } from './sales-job.js';

const LONG = { timeout: 600_000 };

test('an account limited to 10 finishes 1,000 tasks without a failed attempt', LONG, async () => {
  const { aws, command, rows } = await salesJob(1000, { quota: 10 });
  const result = await resultOf(command);
  expect(result.rows).toEqual(rows);
  const { attempts } = await resultOf(['show', result.job]);
  expect(attempts).toMatchObject({ committed: 1000, failed: 0 });
  expect(aws.peakInvocations).toBe(10);
  expect(attempts.throttled).toBeGreaterThan(0);
  expect(attempts.throttled).toBeLessThan(1000);
  expect(result.bill.invocations).toBe(attempts.total - attempts.throttled);
});

test('concurrency 200 has 200 requests in flight', LONG, async () => {
  const { aws, command, rows } = await salesJob(220);
  let open = () => {};
  const gate = new Promise<void>((resolve) => (open = resolve));
  // No invocation is answered until 200 are waiting.
  aws.intercept(({ task }) => {
    if (aws.lambda.inFlight >= 200) open();
    return task && gate;
  });
  expect((await resultOf([...command, '--concurrency', '200'])).rows).toEqual(rows);
  expect(aws.peakInvocations).toBe(200);
});

test(
  '10,000 small gzip objects cost the driver only listings, and the workers one overlapping read each',
  LONG,
  async () => {
    const aws = await standIn({ environments: 1 });
    const { text, rows } = sales(20, { copies: 10_000 });
    const compressed = gzipSync(text);
    for (let index = 0; index < 10_000; index++) aws.put(`s3://data/logs/${index}.csv.gz`, compressed);
    let reads = 0;
    let overlap = () => {};
    const overlapping = new Promise<void>((resolve) => (overlap = resolve));
    // The first read is answered only once the same task has sent three more.
    aws.intercept(({ caller }) => {
      if (caller !== 'worker') return;
      if (++reads === 4) overlap();
      return reads === 1 ? overlapping : undefined;
    });
    const result = await resultOf(['run', 's3://data/logs/', ...BY_PRODUCT, ...ON_LAMBDA, '--concurrency', '1']);
    expect(result.rows).toEqual(rows);
    const toS3 = aws.requests.filter(({ caller, uri }) => caller === 'driver' && uri !== '');
    expect(new Set(toS3.map(({ operation }) => operation))).toEqual(new Set(['ListObjectsV2']));
    expect(toS3.length).toBeLessThanOrEqual(25);
    expect(reads).toBe(10_000);
    expect(result.bill.invocations).toBeLessThanOrEqual(25);
  },
);

test('merging tasks share S3’s rate for the work prefix, and ask once for each delta', LONG, async () => {
  const aws = await standIn();
  const { ids, text } = manyKeys(600_000, (index) => (index === 7 ? 2 : 1));
  aws.put('s3://data/ids.csv', text);
  const command = ['run', 's3://data/ids.csv', '--by', 'id', '--top', '1', ...ON_LAMBDA, '--concurrency', '4'];
  expect((await resultOf([...command, ...cutInto(4, text)])).rows).toEqual([{ id: ids[7], count: 2 }]);
  const merging = aws.requests.filter(({ task }) => task?.work.kind === 'reduce').map(({ task }) => task!);
  expect(new Set(merging.map(({ getsPerSecond }) => getsPerSecond))).toEqual(new Set([5000 / 4]));
  const reads = aws.requests.filter(({ operation, uri }) => operation === 'GetObject' && /deltas\/\d/.test(uri));
  expect(reads.length).toSatisfy((count: number) => count >= 4 * 4 && count <= 4 * merging.length);
});
