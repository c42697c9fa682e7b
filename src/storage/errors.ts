import { FanfoldError } from '../errors.js';
import { SKIPPED_FILES_HINT } from './listing/selector.js';

export function changed(name: string, how: string): FanfoldError {
  return new FanfoldError('changed', `${name} ${how} after the job started`, {
    hint: 'Start a new job to read it as it is now.',
  });
}

export function noMatch(glob: string): FanfoldError {
  return new FanfoldError('input', `no files match ${glob}`, {
    hint: `Check the pattern: * stays within a folder and ** goes through folders. ${SKIPPED_FILES_HINT}`,
  });
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(errorCode(error) ?? '');
}

/** Words an error from the file system for the user. */
export function fileError(cause: unknown, action: 'read' | 'write' | 'remove', name: string): FanfoldError {
  if (cause instanceof FanfoldError) return cause;
  const failure = (kind: 'input' | 'setup' | 'transient', reason: string, hint?: string): FanfoldError =>
    new FanfoldError(kind, `cannot ${action} ${name}: ${reason}`, { hint, cause });
  const fault = action === 'read' ? 'input' : 'setup';
  if (isMissing(cause)) return failure(fault, 'no such file or folder', 'Check the path.');
  switch (errorCode(cause)) {
    case 'EACCES':
    case 'EPERM':
    case 'EROFS':
      return failure('setup', 'permission denied', 'Check its owner and permissions.');
    case 'ENOSPC':
    case 'EDQUOT':
    case 'EFBIG':
      return failure('setup', 'the disk is full', 'Free some space, or set FANFOLD_HOME to a folder on another disk.');
    case 'EMFILE':
    case 'ENFILE':
      return failure('transient', 'too many files are open', 'Lower --concurrency, or raise `ulimit -n`.');
    default:
      return failure(fault, (cause as Error).message);
  }
}
