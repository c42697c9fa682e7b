// The executor and the built worker, with requests that no driver of this version would make.
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { expect, onTestFinished, test } from 'vitest';
import { LambdaExecutor } from '../../src/aws/lambda-executor.js';
import { findStack, workFolderOf } from '../../src/aws/stack.js';
import { openDelta } from '../../src/protocol/delta-header.js';
import { PROTOCOL_VERSION, type TaskRequest } from '../../src/protocol/task.js';
import { createStorage } from '../../src/storage/storage.js';
import { WORK_BUCKET, type Fault, type StandInOptions } from '../support/stand-in.js';
import { inTurn, standIn } from '../support/stand-in/for-test.js';
import { manyKeys } from './jobs.js';
import { longTest } from '../support/scale.js';

async function deployed(text = 'id,amount\na,1\nb,2\n', options?: StandInOptions) {
  const aws = await standIn(options);
  aws.put('s3://data/a.csv', text);
  const [stack, file] = [await findStack(), (await createStorage().stat('s3://data/a.csv'))!];
  const executor = new LambdaExecutor(stack);
  onTestFinished(() => executor.close());
  const partitionOf = (changes: object) => ({
    id: '0',
    index: 0,
    source: 0,
    slices: [{ file: { ...file, ...changes }, start: 0, end: file.size }],
  });
  const request: TaskRequest = {
    protocol: PROTOCOL_VERSION,
    job: 'job',
    attempt: 0,
    partition: partitionOf({}),
    work: { kind: 'query', read: {}, query: { by: ['id'], measures: [] } },
    seed: 1,
    workFolder: workFolderOf(stack, 'job'),
    inlineLimit: 2 ** 30,
  };
  const run = (changes: Partial<TaskRequest> = {}) =>
    executor.run({ ...request, ...changes }, { signal: new AbortController().signal, onProgress() {} });
  return { aws, stack, request, partitionOf, run };
}

test('the stand-in refuses a response over 6 MB, which the executor never asks for', async () => {
  const { stack, request, run } = await deployed(manyKeys(90_000).text);
  const client = new LambdaClient();
  onTestFinished(() => client.destroy());
  const direct = await client.send(
    new InvokeCommand({ FunctionName: stack.workerFunction, Payload: JSON.stringify(request) }),
  );
  expect(direct.Payload?.transformToString()).toContain('Function.ResponseSizeTooLarge');
  expect((await run()).delta?.location).toContain(`s3://${WORK_BUCKET}/jobs/job/`);
});

test('a request over 6 MB goes through the work bucket', async () => {
  const { aws, request, run } = await deployed();
  const work = { ...request.work, padding: 'x'.repeat(7e6) };
  const { delta, failure } = await run({ work });
  expect(failure).toBeUndefined();
  expect(openDelta(delta!).metrics.read).toBe(2);
  expect(aws.list(`${request.workFolder}/requests/`)).toHaveLength(1);
});

longTest.each<Fault>(['silence', 'stall'])('an invocation that hangs (%s) past the time-out is lost', async (fault) => {
  const { aws, run } = await deployed(undefined, { timeoutSeconds: 4, stallSeconds: 1 });
  aws.intercept(inTurn('Invoke', fault));
  expect(await run()).toMatchObject({ failure: { kind: 'transient' }, gigabyteSeconds: 4 });
});

test('the worker refuses another protocol version, another work bucket and a path on its own disk', async () => {
  const { aws, partitionOf, run } = await deployed();
  const refusalOf = async (changes: Partial<TaskRequest>) => (await run(changes)).failure?.message;
  expect(await refusalOf({ protocol: PROTOCOL_VERSION + 1 })).toMatch(/has protocol version \d+; expected \d+/);
  expect(await refusalOf({ workFolder: 's3://data/jobs/job' })).toMatch(/outside the worker’s own bucket/);
  expect(await refusalOf({ partition: partitionOf({ uri: 'kernel.wasm' }) })).toMatch(/reads only from S3/);
  expect(aws.requests.filter(({ caller }) => caller === 'worker')).toEqual([]);
});
