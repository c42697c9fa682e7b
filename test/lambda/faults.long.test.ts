// The built command, the real SDK clients and the built worker, under each fault that Lambda and S3 have.
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/files.js';
import { WORK_BUCKET, type Fault } from '../support/stand-in.js';
import { inTurn, standIn } from '../support/stand-in/for-test.js';
import { cutInto, errorOf, lastTasks, manyKeys, ON_LAMBDA, resultOf } from './jobs.js';
import { ONE_AT_A_TIME, SALES_URI, salesJob } from './sales-job.js';

describe('an invocation', () => {
  test.each<[string, Fault, RegExp]>([
    ['whose function fails with HTTP 200', 'crash', /the worker crashed \(Runtime\.ExitError/],
    ['that is reset before the work', 'reset', /connection to AWS failed/],
    ['that is reset after the work', 'reset-after-work', /connection to AWS failed/],
    ['whose answer breaks off', 'break', /connection to AWS failed/],
    ['that gets a 500', 'server-error', /AWS answered 500/],
    ['that gets a 503', { status: 503, body: '{}' }, /AWS answered 503/],
    ['whose answer is not JSON', { body: '<html>' }, /not JSON/],
    ['whose delta is corrupt', { body: '{"protocol":2,"delta":{"base64":"AAAA"}}' }, /delta/],
  ])('%s is made again by the driver alone, and counts once', async (_, fault, cause) => {
    const { aws, command, rows, invocations } = await salesJob(2);
    aws.intercept(inTurn('Invoke', fault));
    expect((await resultOf([...command, ...ONE_AT_A_TIME])).rows).toEqual(rows);
    const keys = invocations().map(({ task }) => `${task!.partition.id}/${task!.attempt}`);
    expect(keys.sort()).toEqual(['0/0', '0/1', '1/0']);
    expect(await lastTasks('failed')).toMatchObject([{ failure: { message: expect.stringMatching(cause) } }]);
  });

  test.each<Fault>(['silence', 'stall'])('that hangs (%s) is overtaken by a second attempt', async (fault) => {
    const { aws, command, rows } = await salesJob(8);
    aws.intercept(({ task }) => (task?.partition.id === '7' && task.attempt === 0 ? fault : undefined));
    expect((await resultOf(command)).rows).toEqual(rows);
    expect(await lastTasks('committed')).toContainEqual(expect.objectContaining({ partition: '7', speculative: true }));
  });

  test('that always crashes ends the job, saying where its log is', async () => {
    const { aws, command } = await salesJob(1);
    aws.intercept(({ task }) => task && 'crash');
    const error = await errorOf(command);
    expect(error).toMatch(/partition 0 .* failed 8 times: the worker crashed/);
    expect(error).toContain('log: CloudWatch log group /aws/lambda/fanfold-dev-worker');
  });
});

describe('a task that runs out', () => {
  test.each<Fault>(['timeout', 'out-of-memory'])('(%s) is split until its parts fit', async (fault) => {
    const { aws, command, rows, text } = await salesJob(1);
    aws.intercept(({ task }) => {
      const [slice] = task?.partition.slices ?? [];
      return slice && slice.end - slice.start > text.length / 3 ? fault : undefined;
    });
    expect((await resultOf(command)).rows).toEqual(rows);
    const committed = (await lastTasks('committed')).map(({ partition }) => partition);
    expect(committed.sort()).toEqual(['0.0.0', '0.0.1', '0.1.0', '0.1.1']);
  });

  test.each<[Fault, string]>([
    ['timeout', '--param timeout=900'],
    ['out-of-memory', '--param memory=3008'],
  ])('(%s) and cannot be split is refused with the setting to change', async (fault, setting) => {
    const aws = await standIn();
    aws.put('s3://data/huge.csv.gz', 'never read');
    aws.intercept(({ task }) => task && fault);
    const error = await errorOf(['run', 's3://data/huge.csv.gz', ...ON_LAMBDA]);
    expect(error).toMatch(/huge\.csv\.gz.*cannot be split further/);
    expect(error).toContain(setting);
  });

  test('of time gives up by itself, and its halves give the answer', async () => {
    const { aws, command, rows } = await salesJob(1, { timeoutSeconds: 6, stallSeconds: 300 });
    let task: string | undefined;
    aws.intercept((request) => {
      task = request.task?.partition.id ?? task;
      return request.caller === 'worker' && task === '0' ? 'silence' : undefined;
    });
    expect((await resultOf([...command, ...ONE_AT_A_TIME])).rows).toEqual(rows);
    expect((await lastTasks('split'))[0]).toMatchObject({ partition: '0', failure: { kind: 'timeout' } });
  });

  test('of room for its keys spills them, within the memory that its function has', async () => {
    const aws = await standIn({ memoryMegabytes: 128 });
    const { ids, text } = manyKeys(400_000, (index) => (index === 7 ? 2 : 1));
    aws.put('s3://data/ids.csv', text);
    const command = ['run', 's3://data/ids.csv', '--by', 'id', '--top', '1', ...ON_LAMBDA];
    const { rows } = await resultOf([...command, ...cutInto(1, text)]);
    expect(rows).toEqual([{ id: ids[7], count: 2 }]);
    expect(await lastTasks('split')).toEqual([]);
    const written = aws.requests.filter(
      ({ caller, operation }) => caller === 'worker' && /^(Put|Create)/.test(operation),
    );
    expect(written.length).toBeGreaterThan(1);
  });
});

describe('a read by the worker', () => {
  test.each<[string, Fault[]]>([
    ['503 twice', ['slow-down', 'slow-down']],
    ['503 until the SDK gives up', Array(5).fill('slow-down')],
    ['a reset', ['reset']],
    ['a stalled body', ['stall', 'stall']],
    ['a broken body', ['break', 'break']],
  ])('survives %s', async (_, faults) => {
    const { aws, command, rows } = await salesJob(1, { stallSeconds: 2 });
    aws.intercept(inTurn('GetObject', ...faults));
    expect((await resultOf(command)).rows).toEqual(rows);
    expect(aws.requests.filter(({ caller }) => caller === 'worker').length).toBeGreaterThan(faults.length);
  });

  test.each(['replaced', 'removed'])('of an object that was %s mid-job fails the job by name', async (change) => {
    const { aws, command, text, invocations } = await salesJob(4);
    aws.intercept(({ task }) => {
      if (task?.partition.id !== '2') return;
      if (change === 'removed') aws.s3.objects.delete(SALES_URI);
      else aws.put(SALES_URI, text.replace('tea', 'pop'));
    });
    expect(await errorOf([...command, ...ONE_AT_A_TIME])).toContain(`${SALES_URI} was ${change}`);
    expect(invocations()).toHaveLength(3);
  });
});

test('a delta over 6 MB comes back through the work bucket, even if its first upload is refused', async () => {
  const aws = await standIn();
  const { ids, text } = manyKeys(120_000);
  aws.put('s3://data/ids.csv', text);
  const refusals: Fault[] = ['slow-down', 'reset-after-work'];
  aws.intercept(({ operation }) => (/^(PutObject|UploadPart)$/.test(operation) ? refusals.shift() : undefined));
  const { rows } = await resultOf(['run', 's3://data/ids.csv', '--by', 'id', ...ON_LAMBDA]);
  expect(rows).toEqual(ids.sort().map((id) => ({ id, count: 1 })));
  expect(refusals).toEqual([]);
  expect((await lastTasks('committed'))[0].deltaBytes).toBeGreaterThan(6_291_556);
  expect(aws.requests).toContainEqual(
    expect.objectContaining({ operation: 'GetObject', uri: expect.stringContaining(WORK_BUCKET) }),
  );
});

test('a resume runs again the partitions whose stored deltas have expired', async () => {
  const aws = await standIn();
  const { ids, text } = manyKeys(160_000, (index) => (index === 7 ? 2 : 1));
  aws.put('s3://data/ids.csv', text);
  aws.intercept(({ task }) => (task?.partition.id === '1' ? 'denied' : undefined));
  const query = ['--by', 'id', '--top', '1'];
  await errorOf(['run', 's3://data/ids.csv', ...query, ...ON_LAMBDA, ...cutInto(2, text), ...ONE_AT_A_TIME]);
  const stored = aws.list(`s3://${WORK_BUCKET}/`);
  expect(stored).toEqual([expect.stringContaining('/deltas/0-0')]);
  aws.s3.objects.delete(stored[0]);
  aws.intercept(() => {});
  expect(await resultOf(['resume', 'last'])).toMatchObject({
    rows: [{ id: ids[7], count: 2 }],
    records: { read: 160_001 },
  });
});

test('a job that ends its worker’s process counts once, and one that throws shows its own line', async () => {
  await standIn({ environments: 1 });
  const jobThat = (failure: string) => `import { defineJob } from 'fanfold';
export default defineJob(import.meta.url, (ctx) => {
  const sum = ctx.longAccumulator('sum');
  ctx.parallelize([1, 2, 3, 4], 2).foreach((item) => {
    sum.add(item);
    if (item === 4) ${failure};
  });
  return { sum };
});`;
  const cwd = folderWith({
    'exits.ts': jobThat('ctx.task.attempt === 0 && process.exit(1)'),
    'throws.ts': jobThat("throw new Error('no fours')"),
  });
  expect((await resultOf(['submit', 'exits.ts', ...ON_LAMBDA, ...ONE_AT_A_TIME], { cwd })).values).toEqual({ sum: 10 });
  expect(await lastTasks('failed')).toMatchObject([{ partition: '1', failure: { kind: 'transient' } }]);
  expect(await errorOf(['submit', 'throws.ts', ...ON_LAMBDA], { cwd })).toMatch(
    /no fours[^]*throws\.ts:6[^]*log: CloudWatch/,
  );
});
