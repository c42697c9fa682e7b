// What `fanfold init` writes, and what the real Serverless packages from it. Emulators enforce none of this.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { region } from '../../src/aws/deploy-region.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { longTest } from '../support/scale.js';
import { serverless } from '../support/serverless.js';
import { standIn } from '../support/stand-in/for-test.js';
import { errorOf } from './jobs.js';

async function resourcesWith(...parameters: string[]) {
  const cwd = folderWith();
  const aws = await standIn();
  expect((await fanfold(['init'], { cwd })).code).toBe(0);
  await serverless(['package', ...parameters.flatMap((parameter) => ['--param', parameter])], { cwd, env: aws.env });
  return JSON.parse(readFileSync(join(cwd, '.serverless/cloudformation-template-update-stack.json'), 'utf8')).Resources;
}

/** Each action of a role on each of its resources. */
function grantsOf(role: { Properties: { Policies: { PolicyDocument: { Statement: Record<string, unknown>[] } }[] } }) {
  const nameOf = (resource: unknown) =>
    typeof resource === 'string' ? resource : Object.values(resource!).flat().join('.');
  return role.Properties.Policies.flatMap(({ PolicyDocument }) => PolicyDocument.Statement).flatMap(
    ({ Action, Resource }) => [Resource].flat().map((resource) => `${Action} ${nameOf(resource)}`),
  );
}

const OWN_GRANTS = [
  'logs:CreateLogStream,logs:PutLogEvents WorkerLogGroup.Arn',
  's3:GetObject,s3:PutObject,s3:AbortMultipartUpload ${WorkBucket.Arn}/jobs/*',
  's3:ListBucket WorkBucket.Arn',
];

test('by default the worker reaches only its log and a private, encrypted work bucket that expires', async () => {
  const resources = await resourcesWith();
  expect(grantsOf(resources.WorkerRole)).toEqual(OWN_GRANTS);
  expect(resources.WorkerLambdaFunction.Properties.Role).toEqual({ 'Fn::GetAtt': ['WorkerRole', 'Arn'] });
  const { BucketEncryption, PublicAccessBlockConfiguration, LifecycleConfiguration } = resources.WorkBucket.Properties;
  expect(JSON.stringify(BucketEncryption)).toContain('AES256');
  expect(Object.values(PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
  expect(LifecycleConfiguration.Rules).toMatchObject([{ Status: 'Enabled', ExpirationInDays: 7 }]);
  expect(resources.WorkerLogGroup.Properties.RetentionInDays).toBe(14);
});

test('parameters give read access to just what they name, and size the worker', async () => {
  const key = 'arn:aws:kms:us-east-1:111122223333:key/example';
  const resources = await resourcesWith(
    'buckets=logs, s3://exports/year=2026/',
    `kmsKeys=${key}`,
    'memory=2048',
    'timeout=600',
    'logDays=30',
  );
  expect(grantsOf(resources.WorkerRole).filter((grant) => !OWN_GRANTS.includes(grant))).toEqual([
    's3:GetObject arn:${AWS::Partition}:s3:::logs/*',
    's3:GetObject arn:${AWS::Partition}:s3:::exports/year=2026/*',
    's3:ListBucket arn:${AWS::Partition}:s3:::logs',
    `kms:Decrypt ${key}`,
  ]);
  expect(resources.WorkerLambdaFunction.Properties).toMatchObject({ MemorySize: 2048, Timeout: 600 });
  expect(resources.WorkerLogGroup.Properties.RetentionInDays).toBe(30);
});

test('a wildcard is not taken for a bucket', async () => {
  await expect(resourcesWith('buckets=*')).rejects.toThrow('"*" in the buckets parameter is not a bucket');
});

test('init overwrites changed settings only with --force, and keeps a copy', async () => {
  const cwd = folderWith({ 'package.json': '{"name":"mine"}' });
  const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
  expect((await fanfold(['init'], { cwd })).stdout).toContain('npm install --save-dev "osls@');
  const original = read('serverless.yml');
  writeFileSync(join(cwd, 'serverless.yml'), 'edited');
  expect(await errorOf(['init'], { cwd })).toMatch(/would overwrite serverless\.yml\nhint: .*--force/);
  expect(read('serverless.yml')).toBe('edited');
  expect((await fanfold(['init', '--force'], { cwd })).code).toBe(0);
  expect(['serverless.yml', 'serverless.yml.old', 'package.json'].map(read)).toEqual([
    original,
    'edited',
    '{"name":"mine"}',
  ]);
});

test('a deploy follows AWS_DEFAULT_REGION and the profile, but does not move a stack unasked', async () => {
  const aws = await standIn();
  onTestFinished(() => void vi.unstubAllEnvs());
  const regionWith = (options: object) => region({ options, resolveVariable: async () => 'dev' });
  const notices = vi.spyOn(console, 'error').mockImplementation(() => {});
  vi.stubEnv('AWS_REGION', undefined);
  expect(await regionWith({})).toBe('us-east-1');
  vi.stubEnv('AWS_CONFIG_FILE', join(folderWith({ config: '[default]\nregion = eu-west-2\n' }), 'config'));
  expect(await regionWith({ stage: 'new' })).toBe('eu-west-2');
  expect(notices).toHaveBeenLastCalledWith('Using the region eu-west-2, from the AWS profile.');
  vi.stubEnv('AWS_DEFAULT_REGION', 'ap-south-1');
  await expect(regionWith({})).rejects.toThrow(/deployed in us-east-1, but AWS_DEFAULT_REGION names ap-south-1/);
  expect(await regionWith({ region: 'ap-south-1' })).toBe('ap-south-1');
  aws.intercept(() => 'denied');
  expect(await regionWith({})).toBe('ap-south-1');
  expect(notices.mock.calls.at(-2)![0]).toContain('Could not check for an earlier fanfold-dev');
});

longTest('Serverless itself stops before it would move a stack', async () => {
  const cwd = folderWith();
  const { env } = await standIn();
  await fanfold(['init'], { cwd });
  const moved = { ...env, AWS_REGION: undefined, AWS_DEFAULT_REGION: 'ap-south-1' };
  await expect(serverless(['deploy'], { cwd, env: moved })).rejects.toThrow('fanfold-dev is deployed in us-east-1');
});
