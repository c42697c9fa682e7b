// Tells apart the ways in which an invocation fails, since each calls for something else from the scheduler.
import { toFailure, type Failure } from '../errors.js';
import { PROTOCOL_VERSION } from '../protocol/task.js';
import { awsError } from '../storage/aws-errors.js';
import { DRIVER_POLICY_HINT, redeployHint, type Stack } from './stack.js';

/** Lambda allows 10,240, but a new account only this much, and a deploy that asks for more fails. */
const MAX_MEMORY_MEGABYTES = 3008;
const MAX_TIMEOUT_SECONDS = 900;

/** Lambda refused the invocation, or the connection failed. */
export function invokeFailure(error: unknown, stack: Stack): Failure {
  const { name, Reason = name } = error as Error & { Reason?: string };
  if (name === 'TooManyRequestsException') {
    return {
      kind: 'throttled',
      message: `Lambda throttled ${stack.workerFunction} (${Reason})`,
      hint: Reason.startsWith('Reserved')
        ? 'Raise or remove the function’s reserved concurrency.'
        : 'Lower --concurrency, or raise the account’s quota of concurrent executions.',
    };
  }
  if (name === 'ResourceNotFoundException') {
    const message = `the function ${stack.workerFunction} does not exist`;
    return { kind: 'setup', message, hint: `Deploy it with ${redeployHint(stack)}.` };
  }
  return toFailure(awsError(error, `invoke ${stack.workerFunction}`, DRIVER_POLICY_HINT));
}

/** The function itself failed, which Lambda reports with HTTP 200. `log` is the end of the invocation's log. */
export function functionFailure(payload: unknown, log: string, stack: Stack): Failure {
  const { errorType = 'Error', errorMessage = '' } = (payload ?? {}) as { errorType?: string; errorMessage?: string };
  const detail = `${errorType}: ${errorMessage}`;
  if (/Sandbox\.Timedout|Task timed out after/.test(detail)) {
    return { kind: 'timeout', message: `the worker timed out after ${stack.timeoutSeconds} s` };
  }
  if (/Runtime\.OutOfMemory|signal: killed/.test(detail) || /JavaScript heap out of memory/.test(log)) {
    return { kind: 'memory', message: `the worker ran out of its ${stack.memoryMegabytes} MB of memory` };
  }
  if (errorType === 'Function.ResponseSizeTooLarge') {
    return { kind: 'limit', message: `the worker’s answer is over 6 MB`, hint: 'Lower --partition-size.' };
  }
  if (/^Runtime\.(ImportModuleError|HandlerNotFound|UserCodeSyntaxError|MalformedHandlerName)/.test(errorType)) {
    const hint = `Deploy it again with ${redeployHint(stack)}.`;
    return { kind: 'setup', message: `the worker cannot start (${detail})`, hint };
  }
  return { kind: 'transient', message: `the worker crashed (${detail})` };
}

export function versionFailure(workerProtocol: unknown, stack: Stack): Failure {
  const driverIsOlder = typeof workerProtocol === 'number' && workerProtocol > PROTOCOL_VERSION;
  const redeploy = `from this version (\`fanfold init --force\` renews a service folder) with ${redeployHint(stack)}`;
  return {
    kind: 'setup',
    message: `the worker in ${stack.name} has protocol version ${workerProtocol ?? 'none'}, but this driver has version ${PROTOCOL_VERSION}`,
    hint: driverIsOlder ? `Upgrade Fanfold here, or deploy the worker ${redeploy}.` : `Deploy the worker ${redeploy}.`,
  };
}

/** For a task that had too little time or memory: the parameter to raise, while it can be raised. */
export function capacityHint({ kind }: Failure, stack: Stack): string | undefined {
  if (kind !== 'timeout' && kind !== 'memory') return undefined;
  const [parameter, value, maximum] =
    kind === 'memory'
      ? ['memory', stack.memoryMegabytes, MAX_MEMORY_MEGABYTES]
      : ['timeout', stack.timeoutSeconds, MAX_TIMEOUT_SECONDS];
  const otherwise = 'lower --partition-size (a compressed file cannot be split), or use --on local.';
  if (value >= maximum)
    return `The worker’s ${parameter} is already at the most that every account allows: ${otherwise}`;
  const raise = redeployHint(stack, `${parameter}=${Math.min(maximum, 3 * value)}`);
  return `Raise the worker’s ${parameter} with ${raise}; or ${otherwise}`;
}
