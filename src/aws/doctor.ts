// Checks, in the order in which a job on Lambda needs them, the things that are set up outside Fanfold.
import { randomUUID } from 'node:crypto';
import { FanfoldError, fromFailure, toFailure } from '../errors.js';
import { PROTOCOL_VERSION } from '../protocol/task.js';
import { awsError } from '../storage/aws-errors.js';
import { connectionSettings, FALLBACK_REGION } from '../storage/aws-http.js';
import { GetCallerIdentityCommand, STSClient } from '../storage/aws-sdk.js';
import { resolveInputs } from '../storage/inputs.js';
import { createStorage, readFirstByte } from '../storage/storage.js';
import type { InputFile, S3Access } from '../storage/types.js';
import { isLocal, isS3 } from '../storage/uri.js';
import { chargedClassesOf, regionsOf } from './cost-warnings.js';
import { dataCharges } from './cost.js';
import { LambdaExecutor } from './lambda-executor.js';
import { configuredRegion, DRIVER_POLICY_HINT, findStack, workFolderOf, type Stack } from './stack.js';

export interface Finding {
  check: string;
  /** `skipped`: it needs something that failed. */
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  hint?: string;
}

type Check = <T>(name: string, run: false | undefined | (() => Promise<Passed<T>>)) => Promise<T | undefined>;
type Passed<T> = [detail: string, value: T];

/** Reports each finding as it is made. It invokes the worker, and writes and removes one small work file. */
export async function diagnose(
  { stage, inputs, access = {} }: { stage?: string; inputs: string[]; access?: S3Access },
  report: (finding: Finding) => void,
): Promise<void> {
  const check: Check = async (name, run) => {
    if (!run) return void report({ check: name, status: 'skipped', detail: 'it needs a check above to pass' });
    const outcome = await run().catch(toFailure);
    if (!Array.isArray(outcome)) {
      return void report({ check: name, status: 'failed', detail: outcome.message, hint: outcome.hint });
    }
    report({ check: name, status: 'ok', detail: outcome[0] });
    return outcome[1];
  };

  const region = await check('region', checkRegion);
  const signedIn = await check('credentials', () => checkCredentials(region));
  const stack = await check('stack', signedIn && region !== undefined && (() => checkStack(stage)));
  const workerRuns = await check('worker', stack && (() => checkWorker(stack)));
  await check('work bucket', stack && (() => checkWorkBucket(stack)));
  for (const input of inputs) {
    const reachable = signedIn || !isS3(input) || access.noSignRequest;
    const files = await check('input', reachable && (() => checkInput(input, access)));
    if (isLocal(input)) continue;
    await check('worker access', files && workerRuns && stack && (() => checkWorker(stack, sampleOf(files))));
    for (const finding of chargeFindings(input, files ?? [])) report(finding);
  }
}

/** What S3 charges for reading an input once from Lambda. At any size that dwarfs the scan. */
function* chargeFindings(input: string, files: InputFile[]): Generator<Finding> {
  const charges = dataCharges(
    files.map((file) => ({ file, start: 0, end: file.size })),
    'region',
  );
  const eachRun = (dollars: number): string => (dollars < 0.01 ? 'under $0.01' : `about $${dollars.toFixed(2)}`);
  const warning = { check: 'cost', status: 'warning' } as const;
  if (charges.retrievalDollars) {
    yield {
      ...warning,
      detail: `${input} is stored in ${chargedClassesOf(files)}: retrieval costs ${eachRun(charges.retrievalDollars)} a run`,
      hint: 'Name fewer objects, and check a job with --dry-run first.',
    };
  }
  if (charges.transferDollars) {
    yield {
      ...warning,
      detail: `${input} is in ${regionsOf(files)}: transfer costs ${eachRun(charges.transferDollars)} a run`,
      hint: `Set AWS_REGION to ${regionsOf(files)} and deploy a stack there.`,
    };
  }
}

function sampleOf(files: InputFile[]): InputFile {
  return files.find(({ size }) => size > 0) ?? files[0]!;
}

async function checkRegion(): Promise<Passed<string>> {
  const region = await configuredRegion();
  return [region, region];
}

async function checkCredentials(region = FALLBACK_REGION): Promise<Passed<true>> {
  const client = new STSClient({ ...connectionSettings(), region });
  try {
    return [`${(await client.send(new GetCallerIdentityCommand())).Arn}`, true];
  } catch (error) {
    throw awsError(error, 'sign in', DRIVER_POLICY_HINT);
  }
}

async function checkStack(stage: string | undefined): Promise<Passed<Stack>> {
  const stack = await findStack(stage);
  return [
    `${stack.name}: ${stack.memoryMegabytes} MB and ${stack.timeoutSeconds} s for each task${stack.workerRole ? `, as ${stack.workerRole}` : ''}`,
    stack,
  ];
}

async function checkWorker(stack: Stack, file?: InputFile): Promise<Passed<true>> {
  const executor = new LambdaExecutor(stack);
  const failure = await executor.probe(file).finally(() => executor.close());
  if (failure) throw fromFailure(failure);
  return [
    `${stack.workerFunction} ${file ? `can read ${file.name}` : `has protocol version ${PROTOCOL_VERSION}`}`,
    true,
  ];
}

async function checkWorkBucket(stack: Stack): Promise<Passed<true>> {
  const storage = createStorage();
  const uri = `${workFolderOf(stack, 'doctor')}/${randomUUID()}`;
  await storage.put(uri, [Buffer.from('ok')]);
  await storage.get(uri);
  await storage.remove([uri]);
  return [`${stack.workBucket} can be written and read`, true];
}

/** Lists it all, and reads from the first file that has anything in it. */
async function checkInput(input: string, access: S3Access): Promise<Passed<InputFile[]>> {
  const spoolFolder = (): never => {
    throw new FanfoldError('usage', `${input} can be read only once`, { hint: 'Name a file, folder or S3 prefix.' });
  };
  const files = await resolveInputs([input], { ...access, spoolFolder });
  await readFirstByte(createStorage(), sampleOf(files));
  return [`${input} can be read (${files.length === 1 ? '1 file' : `${files.length} files`})`, files];
}
