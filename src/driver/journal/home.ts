// Where job state lives.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { FanfoldError } from '../../errors.js';
import { isMissing } from '../../storage/errors.js';
import { stateFolder } from './state-folder.js';

const JOB_ID = /^(\d{4})(\d\d)(\d\d)-(\d\d)(\d\d)(\d\d)-[0-9a-z]{4}$/;
const SUFFIX_LENGTH = 4;
const SUFFIX_RADIX = 36;

export function homeFolder(): string {
  return stateFolder().path;
}

/** Refuses anything but an id, so that no text from outside can name another folder. */
export function jobFolder(id: string): string {
  if (!JOB_ID.test(id)) throw unknownJob(id);
  return join(homeFolder(), 'jobs', id);
}

export function journalPath(id: string): string {
  return join(jobFolder(id), 'journal');
}

/** The time in UTC, so that ids sort by age, and a random suffix. */
export function newJobId(): string {
  const time = new Date()
    .toISOString()
    .replace(/[-:]|\..*/g, '')
    .replace('T', '-');
  const suffix = Math.floor(Math.random() * SUFFIX_RADIX ** SUFFIX_LENGTH).toString(SUFFIX_RADIX);
  return `${time}-${suffix.padStart(SUFFIX_LENGTH, '0')}`;
}

/** Milliseconds since the epoch, to the second. */
export function timeOfJobId(id: string): number {
  return Date.parse(id.replace(JOB_ID, '$1-$2-$3T$4:$5:$6Z'));
}

/** Oldest first. */
export function jobIds(): string[] {
  const folder = join(homeFolder(), 'jobs');
  try {
    return readdirSync(folder)
      .filter((name) => JOB_ID.test(name))
      .sort();
  } catch (error) {
    if (isMissing(error)) return [];
    throw stateError(error, folder);
  }
}

export function unknownJob(id: string): FanfoldError {
  return new FanfoldError('usage', `no job ${id} in ${homeFolder()}`, { hint: 'List the jobs with: fanfold jobs' });
}

/** Explains a failed read or write of Fanfold's own state. */
export function stateError(error: unknown, path: string): FanfoldError {
  if (error instanceof FanfoldError) return error;
  const { code, message } = error as NodeJS.ErrnoException;
  const full = code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG';
  return new FanfoldError('setup', `cannot keep job state in ${path}: ${full ? 'no space is left' : message}`, {
    hint: full ? 'Free some space on that disk.' : 'Set FANFOLD_HOME to a folder that you can write to.',
    cause: error,
  });
}
