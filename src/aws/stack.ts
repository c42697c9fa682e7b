// Finds the deployed service through its CloudFormation outputs.
import type { Stack as Description } from '@aws-sdk/client-cloudformation';
import { FanfoldError } from '../errors.js';
import { shellCommand } from '../shell.js';
import { awsError } from '../storage/aws-errors.js';
import { connectionSettings, resolveRegion } from '../storage/aws-http.js';
import { CloudFormationClient, DescribeStacksCommand } from '../storage/aws-sdk.js';
import { s3Uri } from '../storage/uri.js';

const DEFAULT_STAGE = 'dev';
export const DRIVER_POLICY_HINT = 'Give your AWS identity the driver’s policy from docs/aws.md.';

export interface Stack {
  name: string;
  stage: string;
  region: string;
  workerFunction: string;
  /** Its ARN. A stack from an earlier release does not tell. */
  workerRole?: string;
  workBucket: string;
  logGroup: string;
  memoryMegabytes: number;
  timeoutSeconds: number;
}

/** Tells how to deploy again, with a parameter changed if one is given. */
export function redeployHint({ stage, region }: Pick<Stack, 'stage' | 'region'>, parameter?: string): string {
  return `\`${deployCommand(stage, region, parameter)}\`, keeping your other --param flags`;
}

function deployCommand(stage: string, region: string, parameter?: string): string {
  const flags = ['--stage', stage, '--region', region, ...(parameter ? ['--param', parameter] : [])];
  return shellCommand('npx', 'serverless', 'deploy', ...flags);
}

export async function findStack(stage = DEFAULT_STAGE): Promise<Stack> {
  if (!/^[a-z\d-]+$/i.test(stage)) {
    throw new FanfoldError('usage', `"${stage}" is not a stage`, { hint: 'Use letters, digits and hyphens.' });
  }
  const name = stackName(stage);
  const region = await configuredRegion();
  const description = await describeStack(name, region);
  const deploy =
    `Run \`${deployCommand(stage, region, 'buckets=YOUR-DATA-BUCKET')}\` in a clone ` +
    'of Fanfold or a folder made by `fanfold init`. If it is deployed elsewhere, set --stage or AWS_REGION.';
  if (!isDeployed(description)) {
    throw new FanfoldError('setup', `the stack ${name} is not deployed in ${region}`, { hint: deploy });
  }
  const outputs = new Map(description.Outputs?.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]));
  const output = (key: string): string => {
    const value = outputs.get(key);
    if (value) return value;
    const state = `${description.StackStatus}, with no output ${key}`;
    throw new FanfoldError('setup', `the stack ${name} in ${region} is not fully deployed (${state})`, {
      hint: deploy,
    });
  };
  return {
    name,
    stage,
    region,
    workerFunction: output('WorkerFunction'),
    workerRole: outputs.get('WorkerRoleArn'),
    workBucket: output('WorkBucket'),
    logGroup: output('WorkerLogGroup'),
    memoryMegabytes: Number(output('MemoryMegabytes')),
    timeoutSeconds: Number(output('TimeoutSeconds')),
  };
}

export async function configuredRegion(): Promise<string> {
  try {
    return await resolveRegion();
  } catch (cause) {
    throw new FanfoldError('setup', `no AWS region is set (${(cause as Error).message})`, {
      hint: 'Set AWS_REGION to the stack’s region, such as us-east-1, or give your AWS profile a region.',
      cause,
    });
  }
}

export function workFolderOf({ workBucket }: Stack, jobId: string): string {
  return s3Uri(workBucket, `jobs/${jobId}`);
}

export function stackName(stage = DEFAULT_STAGE): string {
  return `fanfold-${stage}`;
}

export function isDeployed(description: Description | undefined): description is Description {
  return description !== undefined && !description.StackStatus?.startsWith('DELETE_');
}

export async function describeStack(name: string, region: string, profile?: string): Promise<Description | undefined> {
  const client = new CloudFormationClient({ ...connectionSettings(), region, profile });
  try {
    return (await client.send(new DescribeStacksCommand({ StackName: name }))).Stacks?.[0];
  } catch (error) {
    if (/^Stack .* does not exist/.test((error as Error).message)) return undefined;
    throw awsError(error, `look up the stack ${name}`, DRIVER_POLICY_HINT);
  }
}
