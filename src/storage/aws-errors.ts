// Turns what the AWS SDK throws into errors that name the cause and the next step.
import { FanfoldError, type FailureKind } from '../errors.js';
import { errorCode } from './errors.js';

/** The parts of an SDK error that tell one cause from another. */
export interface SdkError extends Error {
  $metadata?: { httpStatusCode?: number; attempts?: number };
  $response?: { headers?: Record<string, unknown> };
}

const NO_CREDENTIALS = /^(CredentialsProviderError|TokenProviderError)$/;
const BAD_CREDENTIALS =
  /^(ExpiredToken|InvalidAccessKeyId|InvalidClientTokenId|InvalidSignature|InvalidToken|SignatureDoesNotMatch|TokenRefreshRequired|UnrecognizedClient)/;
const THROTTLED = /^(SlowDown|Throttling|TooManyRequests|RequestLimitExceeded|EC2Throttled)/;
const TRANSIENT =
  /^(RequestTimeout|TimeoutError|OperationAborted|ConditionalRequestConflict|Resource(Conflict|NotReady))/;
const SIGN_IN =
  'Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; with SSO, run `aws sso login`. ' +
  'A public bucket needs none: add --no-sign-request.';

export function httpStatus(error: unknown): number | undefined {
  return (error as SdkError | undefined)?.$metadata?.httpStatusCode;
}

/** `action` completes "cannot …", as in `read s3://bucket/key`. `grant` says how to get the access that it needs. */
export function awsError(cause: unknown, action: string, grant: string): FanfoldError {
  if (cause instanceof FanfoldError) return cause;
  const { name, message } = cause as SdkError;
  const status = httpStatus(cause) ?? 0;
  const failure = (kind: FailureKind, reason: string, hint?: string): FanfoldError =>
    new FanfoldError(kind, `cannot ${action}: ${reason}`, { hint, cause });

  if (NO_CREDENTIALS.test(name)) return failure('setup', `no AWS credentials (${message})`, SIGN_IN);
  if (BAD_CREDENTIALS.test(name)) return failure('setup', `AWS rejected the credentials (${name})`, SIGN_IN);
  if (name === 'RequestTimeTooSkewed') return failure('setup', message, 'Set this machine’s clock right.');
  if (status === 403 || name.startsWith('AccessDenied')) {
    // An answer to HEAD has no body, and so no message.
    return failure('setup', /^Unknown/.test(message) ? 'access denied' : `access denied (${message})`, grant);
  }
  if (status === 429 || THROTTLED.test(name)) {
    return failure('throttled', `AWS asked for fewer requests (${name})`, 'Lower --concurrency.');
  }
  if (status >= 500 || (status > 0 && TRANSIENT.test(name))) {
    return failure('transient', `AWS answered ${status} (${name}: ${message})`, 'Try again.');
  }
  if (status >= 300) return failure('setup', `AWS answered ${status} (${name}: ${message})`, 'Run `fanfold doctor`.');
  return failure(
    'transient',
    `the connection to AWS failed (${message || errorCode(cause) || name})`,
    'Check the network, AWS_REGION, AWS_ENDPOINT_URL and HTTPS_PROXY.',
  );
}
