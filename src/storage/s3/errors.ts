import { FanfoldError } from '../../errors.js';
import { awsError, httpStatus } from '../aws-errors.js';
import type { S3Access } from '../types.js';
import { isDirectoryBucket, parseS3 } from '../uri.js';

const PERMISSIONS = {
  read: 's3:GetObject',
  list: 's3:ListBucket',
  write: 's3:PutObject',
  remove: 's3:DeleteObject',
};

export type S3Action = keyof typeof PERMISSIONS;

export function s3Error(cause: unknown, action: S3Action, uri: string, access: S3Access = {}): FanfoldError {
  const { bucket } = parseS3(uri);
  const { name } = cause as Error;
  if (name === 'InvalidObjectState') return archived(uri);
  if (name === 'NoSuchBucket' || name === 'InvalidBucketName') {
    return new FanfoldError('input', `no such bucket: s3://${bucket}`, { hint: 'Check its name.', cause });
  }
  if (httpStatus(cause) === 404) {
    const hint = 'A job’s work files expire (the `keepDays` parameter of the stack). Start a new job.';
    return new FanfoldError('input', `no such object: ${uri}`, { hint, cause });
  }
  return awsError(cause, `${action} ${uri}`, accessHint(action, bucket, access));
}

export function archived(uri: string): FanfoldError {
  return new FanfoldError('input', `${uri} is archived and cannot be read`, {
    hint: 'Restore it first (`aws s3api restore-object`), or use a glob that leaves it out.',
  });
}

/** What to do when access is denied. S3 does not say which of the causes it was. */
function accessHint(action: S3Action, bucket: string, { noSignRequest, requesterPays }: S3Access): string {
  if (noSignRequest) return `The bucket does not allow ${PERMISSIONS[action]} to all. Leave out --no-sign-request.`;
  if (process.env.FANFOLD_WORK_BUCKET !== undefined) return workerAccessHint(bucket);
  const permission = isDirectoryBucket(bucket) ? 's3express:CreateSession' : PERMISSIONS[action];
  const identity = `Your AWS identity needs ${permission} there. \`fanfold doctor\` shows which identity that is.`;
  if (requesterPays || action === 'write' || action === 'remove') return identity;
  return `${identity} For a public bucket, add --no-sign-request; for a Requester Pays bucket, --requester-pays.`;
}

function workerAccessHint(bucket: string): string {
  const role = process.env.FANFOLD_WORKER_ROLE ?? 'WORKER-ROLE-ARN';
  const partition = role.split(':')[1] ?? 'aws';
  const grant = isDirectoryBucket(bucket)
    ? { Action: 's3express:CreateSession', Resource: `arn:${partition}:s3express:REGION:OWNER:bucket/${bucket}` }
    : { Action: 's3:GetObject', Resource: `arn:${partition}:s3:::${bucket}/*` };
  const statement = JSON.stringify({ Effect: 'Allow', Principal: { AWS: role }, ...grant });
  return (
    `Let the worker read it: deploy again with ${bucket} in \`--param buckets=…\` (and any KMS key in \`kmsKeys\`). ` +
    `If the bucket is another account’s, its policy must also grant the worker’s role, ${role}. Add: ${statement}`
  );
}
