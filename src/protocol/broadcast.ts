// A broadcast is a large value that every task needs. It is stored once under its SHA-256 hash, for any number of jobs.
import { FanfoldError } from '../errors.js';
import { isS3 } from '../storage/uri.js';

const FOLDER = 'broadcasts';
/** The end of a work folder in the work bucket: a job's id, which starts with its date. */
const JOB_ID = /(\d{8})-[^/]*$/;

export interface Broadcast {
  /** What the job's work carries, and what a task passes to `loadBroadcast`. */
  hash: string;
  /** To be spread into the `files` of the job's spec. */
  files: Record<string, Uint8Array>;
}

export function createBroadcast(bytes: Uint8Array): Broadcast {
  const hash = sha256(bytes);
  return { hash, files: { [broadcastPath(hash)]: bytes } };
}

export function sha256(bytes: Uint8Array): string {
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(bytes).digest('hex');
}

/** Below a job's local folder. */
export function broadcastPath(hash: string): string {
  if (!/^[0-9a-f]{64}$/.test(hash)) throw new FanfoldError('usage', "a broadcast's name is not a SHA-256 hash");
  return `${FOLDER}/${hash}`;
}

export function isBroadcastPath(path: string): boolean {
  return path.startsWith(`${FOLDER}/`);
}

/**
 * Where tasks read one of a job's files. In the work bucket, the jobs of one UTC day share their broadcasts: objects
 * expire by the day, so a shared one lasts as long as the job's own.
 */
export function locationOf(path: string, workFolder: string): string {
  const shared = isBroadcastPath(path) && isS3(workFolder);
  return `${shared ? workFolder.replace(JOB_ID, 'shared-$1') : workFolder}/${path}`;
}
