import { describe, expect, test } from 'vitest';
import * as cost from '../../src/aws/cost.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { WORKER_ROLE } from '../support/stand-in/exchange.js';
import { inTurn, standIn } from '../support/stand-in/for-test.js';
import { BY_PRODUCT, errorOf, ON_LAMBDA, resultOf, sales } from './jobs.js';
import { ONE_AT_A_TIME, SALES_URI, salesJob } from './sales-job.js';
import { longTest } from '../support/scale.js';

describe('the bill', () => {
  test('is what the services saw: failed attempts are in it, and refused ones are not', async () => {
    const { aws, command } = await salesJob(4, { memoryMegabytes: 2048 });
    aws.intercept(inTurn('Invoke', 'throttle', 'crash', 'server-error'));
    const { bill } = await resultOf([...command, ...ONE_AT_A_TIME]);
    const count = (pattern: RegExp) => aws.requests.filter(({ operation }) => pattern.test(operation)).length;
    const [gigabyteSeconds, s3Gets, s3Puts] = [
      aws.lambda.billedMilliseconds / 500,
      count(/^(Get|Head)Object/),
      count(/^(Put|List)/),
    ];
    expect(bill).toEqual({
      invocations: 5,
      gigabyteSeconds: expect.closeTo(gigabyteSeconds, 9),
      s3Gets,
      s3Puts,
      dollars: expect.closeTo(5 * 2e-7 + gigabyteSeconds * 0.0000166667 + s3Gets * 4e-7 + s3Puts * 5e-6, 12),
    });
  });

  test('ends a run on standard error, also one that failed', async () => {
    const { aws, command } = await salesJob(1);
    const line = /^Lambda: 1 invocation, [\d.]+ GB-seconds, \d+ S3 requests; estimated cost .*\$[\d.]+$/m;
    expect((await fanfold(command)).stderr).toMatch(line);
    aws.intercept(inTurn('GetObject', 'denied'));
    expect(await errorOf(command)).toMatch(line);
  });
});

test('--dry-run gives the plan and an estimate, and neither uploads nor invokes', async () => {
  const aws = await standIn();
  const { text } = sales(1000);
  const command = ['run', `${folderWith({ 'a.csv': text })}/a.csv`, ...BY_PRODUCT, ...ON_LAMBDA, '--dry-run'];
  const { plan } = await resultOf([...command, '--partition-size', '5000']);
  const bytes = Buffer.byteLength(text);
  const partitions = Math.ceil(bytes / 5000);
  expect(plan).toMatchObject({ on: 'lambda', bytes, partitions, estimate: { bill: { invocations: partitions } } });
  expect((await fanfold(command)).stdout).toMatch(/Modelled bill +1 invocation, .*\$/);
  expect(aws.requests.map(({ operation }) => operation)).toEqual(['DescribeStacks', 'DescribeStacks']);
});

describe('--max-cost', () => {
  /** Each task then costs at least its invocation and one GET, however fast the machine. */
  const stoppedJob = async () => {
    const job = await salesJob(200, { memoryMegabytes: 128 });
    const error = await errorOf([...job.command, ...ONE_AT_A_TIME, '--max-cost', '0.00003']);
    return { ...job, error };
  };

  longTest('stops a job, and a resume with a higher limit runs only the rest', async () => {
    const { error, rows, invocations } = await stoppedJob();
    expect(error).toMatch(/cost limit of \$0\.00003[^]*fanfold resume \S+ --max-cost/);
    const before = invocations().length;
    expect(before).toBeGreaterThan(0);
    expect(await errorOf(['resume', 'last'])).toContain('cost limit');
    expect(invocations()).toHaveLength(before);
    const result = await resultOf(['resume', 'last', '--max-cost', '1']);
    expect(result.rows).toEqual(rows);
    expect([result.bill.invocations, invocations().length]).toEqual([200, 200]);
  });

  test('cannot be resumed over an object that has been replaced since', async () => {
    const { aws, text } = await stoppedJob();
    aws.put(SALES_URI, text.replace('tea', 'pop'));
    expect(await errorOf(['resume', 'last', '--max-cost', '1'])).toContain(`${SALES_URI} was replaced`);
  });
});

describe('charges for the data', () => {
  const TERABYTE = 1e12;
  const GIGABYTES = TERABYTE / 2 ** 30;

  test.each([[ON_LAMBDA], [[]]])('are in a dry run, which warns of them (%s)', async (on) => {
    const aws = await standIn();
    aws.put('s3://data/cold/a.csv', 'x', { storageClass: 'STANDARD_IA', listedSize: TERABYTE });
    aws.put('s3://far/a.csv', 'x', { listedSize: TERABYTE });
    aws.s3.regions.set('far', 'eu-west-2');
    const command = ['run', 's3://data/cold/', 's3://far/', ...on, '--dry-run'];
    const { code, stdout, stderr } = await fanfold([...command, '--output', 'json']);
    const { bill } = JSON.parse(stdout).plan.estimate;
    expect(code).toBe(0);
    expect(bill.retrievalDollars).toBeCloseTo(0.01 * GIGABYTES, 1);
    expect(bill.transferDollars).toBeCloseTo(0.02 * GIGABYTES, 6);
    expect(bill.dollars - 0.03 * GIGABYTES).toSatisfy((rest: number) => rest > 0 && rest < 1);
    expect(stderr).toMatch(
      /^warning: retrieval from STANDARD_IA will cost about \$9\.3.*\nwarning: transfer from eu-west-2/,
    );
  });

  test('stop local threads before the first object that would pass --max-cost, after a warning', async () => {
    const aws = await standIn();
    aws.put('s3://data/p/a.csv', 'k\n1\n', { storageClass: 'GLACIER_IR' });
    aws.put('s3://data/p/b.csv.gz', 'x', { storageClass: 'GLACIER_IR', listedSize: 100 * 2 ** 30 });
    const error = await errorOf(['run', 's3://data/p/', '--max-cost', '2']);
    expect(error).toMatch(/^warning: retrieval from GLACIER_IR will cost about \$3\.00[^]*cost limit of \$2/);
    expect(error).toMatch(/^AWS: 2 S3 requests, \$0\.0000\d+ for retrieval/m);
    expect(aws.requests.filter(({ uri }) => uri.endsWith('.gz'))).toEqual([]);
  });

  test('are billed for each attempt that ran', async () => {
    const { aws, command, text } = await salesJob(1);
    aws.put(SALES_URI, text, { storageClass: 'ONEZONE_IA' });
    aws.intercept(inTurn('Invoke', 'throttle', 'crash'));
    const once = (0.01 * Buffer.byteLength(text)) / 2 ** 30 + 6e-7;
    expect((await resultOf(command)).bill.retrievalDollars).toBeCloseTo(2 * once, 12);
  });

  test('depend on where the reader is, and on who pays', () => {
    const chargesOf = (s3: object, reader: 'region' | 'internet') =>
      cost.dataCharges([{ file: { uri: '', name: '', size: 0, version: '', s3 }, start: 0, end: 2 ** 30 }], reader);
    expect(chargesOf({ onAws: true }, 'internet')).toEqual({ transferDollars: 0.09 });
    expect(chargesOf({ onAws: true, storageClass: 'INTELLIGENT_TIERING' }, 'region')).toEqual({});
    expect(chargesOf({ onAws: true, noSignRequest: true, storageClass: 'STANDARD_IA' }, 'internet')).toEqual({});
  });

  test('are a warning of doctor’s', async () => {
    const aws = await standIn();
    aws.put('s3://data/p/a.csv', 'x', { storageClass: 'STANDARD_IA', listedSize: TERABYTE });
    aws.put('s3://data/p/0.csv', 'x');
    aws.put('s3://theirs/a.csv', 'x');
    aws.s3.regions.set('theirs', 'eu-west-2');
    const { stdout } = await fanfold(['doctor', 's3://data/p/', 's3://theirs/']);
    expect(stdout).toMatch(/^warning +cost +s3:..data.p. is stored in STANDARD_IA: retrieval costs about \$9\.31/m);
    expect(stdout).toMatch(/^warning +cost +s3:..theirs. is in eu-west-2/m);
    expect(JSON.parse(/Add: (.*)/.exec(stdout)![1])).toEqual({
      Effect: 'Allow',
      Principal: { AWS: WORKER_ROLE },
      Action: 's3:GetObject',
      Resource: 'arn:aws:s3:::theirs/*',
    });
  });
});
