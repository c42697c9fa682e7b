// What is wrong outside Fanfold: a job names it at once, and `doctor` finds it beforehand.
import { describe, expect, test } from 'vitest';
import { PROTOCOL_VERSION } from '../../src/protocol/task.js';
import { fanfold } from '../support/cli.js';
import type { Fault } from '../support/stand-in.js';
import { standIn } from '../support/stand-in/for-test.js';
import { errorOf, ON_LAMBDA } from './jobs.js';

const INPUT = 's3://data/a.csv';
const FORBIDDEN = 's3://payroll/a.csv';

interface Trouble {
  env?: NodeJS.ProcessEnv;
  args?: string[];
  fault?: [operation: string, fault: Fault];
  /** The check of `doctor` that fails. */
  check: string;
  /** The cause, and then the next step. */
  says: [RegExp, RegExp];
}

const workerOfVersion = (protocol: number): Trouble['fault'] => ['Invoke', { body: JSON.stringify({ protocol }) }];
const TROUBLES: Record<string, Trouble> = {
  'no credentials': {
    env: { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined },
    check: 'credentials',
    says: [/no AWS credentials/, /AWS_PROFILE/],
  },
  'no region': { env: { AWS_REGION: undefined }, check: 'region', says: [/no AWS region/, /Set AWS_REGION/] },
  'a stack that is not deployed': {
    args: [INPUT, '--stage', 'prod'],
    check: 'stack',
    says: [/fanfold-prod is not deployed in us-east-1/, /npx serverless deploy --stage prod/],
  },
  'no right to see the stack': {
    fault: ['DescribeStacks', 'denied'],
    check: 'stack',
    says: [/look up the stack fanfold-dev: access denied/, /driver’s policy/],
  },
  'no right to invoke': {
    fault: ['Invoke', 'denied'],
    check: 'worker',
    says: [/invoke fanfold-dev-worker: access denied/, /driver’s policy/],
  },
  'no right to list the input': {
    args: ['s3://data/'],
    fault: ['ListObjectsV2', 'denied'],
    check: 'input',
    says: [/list s3:\/\/data\/: access denied/, /s3:ListBucket/],
  },
  'a bucket that the worker may not read': {
    args: [FORBIDDEN],
    check: 'worker access',
    says: [/read s3:\/\/payroll\/a\.csv: access denied/, /payroll in `--param buckets=/],
  },
  'an older worker': {
    fault: workerOfVersion(PROTOCOL_VERSION - 1),
    check: 'worker',
    says: [/protocol version \d+, but this driver has version \d+/, /Deploy the worker .*npx serverless deploy/],
  },
  'a newer worker': {
    fault: workerOfVersion(PROTOCOL_VERSION + 1),
    check: 'worker',
    says: [/protocol version \d+, but this driver has version \d+/, /Upgrade Fanfold/],
  },
};

async function account([faulty, fault]: Trouble['fault'] | [] = []) {
  const aws = await standIn();
  for (const uri of [INPUT, FORBIDDEN]) aws.put(uri, 'name,price\ntea,1\n');
  aws.intercept(({ operation }) => (operation === faulty ? fault : undefined));
  return aws;
}

describe.each(Object.entries(TROUBLES))('%s', (_, { env, args = [INPUT], fault, check, says }) => {
  test('fails a job without a retry, naming the cause and the next step', async () => {
    const aws = await account(fault);
    const error = await errorOf(['run', ...args, ...ON_LAMBDA], { env });
    expect(error).toMatch(new RegExp(`^error: .*${says[0].source}.*\nhint: .*${says[1].source}`));
    expect(aws.requests.filter(({ operation }) => operation === 'Invoke').length).toBeLessThanOrEqual(1);
  });

  test('is the one thing that doctor finds', async () => {
    await account(fault);
    const { code, stdout } = await fanfold(['doctor', ...args], { env });
    expect(code).toBe(1);
    expect(stdout).toMatch(new RegExp(`^failed +${check} .*${says[0].source}.*\n.*${says[1].source}`, 'm'));
    expect(stdout.match(/^failed/gm)).toHaveLength(1);
  });
});

test('doctor passes a sound account, and leaves nothing behind', async () => {
  const aws = await account();
  const { code, stdout } = await fanfold(['doctor', INPUT]);
  const checks = ['region', 'credentials', 'stack', 'worker', 'work bucket', 'input', 'worker access'];
  expect(stdout.match(/^ok +\w+( \w+)?/gm)?.map((line) => line.replace(/^ok +/, ''))).toEqual(checks);
  expect(code).toBe(0);
  expect(aws.list('s3://')).toEqual([INPUT, FORBIDDEN]);
});
