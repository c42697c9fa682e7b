// One driver at a time for a folder, whatever became of the last one.
//
// Locks are numbered files, removed only long after. Only the highest counts, and whoever finds it free or its holder
// gone creates the next. Creation is exclusive, so of two drivers that find the same dead lock only one wins.
import {
  closeSync,
  futimesSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  unlinkSync,
  writeSync,
} from 'node:fs';
import { hostname, uptime } from 'node:os';
import { join } from 'node:path';
import { sleepSync } from '../../blocking.js';
import { FanfoldError } from '../../errors.js';
import { isMissing } from '../../storage/errors.js';
import { stateError } from './home.js';

const LOCK_NAME = /^lock\.(\d+)$/;
/** Of equal length, so that releasing overwrites in place and needs no free space. */
const HELD = 'held';
const FREE = 'free';
/** A number must not be free again while a slow driver may still be about to take it. */
const KEPT_LOCKS = 64;
const HEARTBEAT_MILLISECONDS = 5000;
/** A holder whose process cannot be looked at is gone once its lock has been untouched for this long. */
const STALE_MILLISECONDS = 30_000;
/** An empty lock is about to be written, unless it is older than this: then its maker was killed in between. */
const UNWRITTEN_MILLISECONDS = 1000;
const POLL_MILLISECONDS = 10;
/** In /proc/PID/stat, counted from the field after the command's name. */
const STATE_FIELD = 0;
const START_TIME_FIELD = 19;

interface Holder {
  pid: number;
  /** Within which a process id means one process: the host, and on Linux the container. */
  place: string;
  /** Tells the holder from a later process with its id, where the system says when a process started. */
  birth?: string;
}

export interface Lock {
  release(): void;
}

/** `subject` is what the error calls the folder's owner if another driver has it. */
export function acquireLock(folder: string, subject: string): Lock {
  try {
    for (;;) {
      const latest = latestLock(folder);
      const path = lockPath(folder, latest);
      if (latest >= 0) waitUntilWritten(path);
      if (latest >= 0 && isHeld(path)) throw inUse(subject, path);
      const descriptor = createIfAbsent(lockPath(folder, latest + 1));
      if (descriptor === undefined) continue;
      if (latest >= KEPT_LOCKS) bestEffort(() => unlinkSync(lockPath(folder, latest - KEPT_LOCKS)));
      return hold(descriptor);
    }
  } catch (error) {
    throw stateError(error, folder);
  }
}

export function isLocked(folder: string): boolean {
  try {
    const latest = latestLock(folder);
    return latest >= 0 && isHeld(lockPath(folder, latest));
  } catch (error) {
    if (isMissing(error)) return false;
    throw stateError(error, folder);
  }
}

function lockPath(folder: string, number: number): string {
  return join(folder, `lock.${number}`);
}

function latestLock(folder: string): number {
  return readdirSync(folder).reduce((latest, name) => Math.max(latest, Number(LOCK_NAME.exec(name)?.[1] ?? -1)), -1);
}

function createIfAbsent(path: string): number | undefined {
  try {
    return openSync(path, 'wx');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return undefined;
    throw error;
  }
}

function hold(descriptor: number): Lock {
  const holder: Holder = { pid: process.pid, place: pidNamespace(), birth: processStartOf(process.pid) };
  try {
    writeSync(descriptor, `${HELD} ${JSON.stringify(holder)}\n`);
  } catch (error) {
    // Dated long ago, the empty file does not pass for one that is about to be written.
    bestEffort(() => futimesSync(descriptor, 0, 0));
    closeSync(descriptor);
    throw error;
  }
  const touch = (): void => bestEffort(() => futimesSync(descriptor, new Date(), new Date()));
  const heartbeat = setInterval(touch, HEARTBEAT_MILLISECONDS).unref();
  return {
    release() {
      clearInterval(heartbeat);
      bestEffort(() => writeSync(descriptor, FREE, 0));
      closeSync(descriptor);
    },
  };
}

/** So that a driver that was killed while it made its lock does not lock out the one that replaces it. */
function waitUntilWritten(path: string): void {
  for (let waited = 0; waited <= UNWRITTEN_MILLISECONDS; waited += POLL_MILLISECONDS) {
    if (statSync(path).size > 0 || !isHeld(path)) return;
    sleepSync(POLL_MILLISECONDS);
  }
}

function isHeld(path: string): boolean {
  const text = readFileSync(path, 'utf8');
  if (text.startsWith(FREE)) return false;
  const holder = parseHolder(text);
  const idleMilliseconds = Date.now() - statSync(path).mtimeMs;
  if (!holder) return idleMilliseconds < UNWRITTEN_MILLISECONDS;
  if (holder.place !== pidNamespace()) return idleMilliseconds < STALE_MILLISECONDS;
  if (holder.birth !== undefined) return processStartOf(holder.pid) === holder.birth;
  const sinceBoot = idleMilliseconds < uptime() * 1000;
  return sinceBoot && exists(holder.pid);
}

function parseHolder(text: string): Holder | undefined {
  return bestEffort(() => JSON.parse(text.slice(HELD.length)) as Holder);
}

function inUse(subject: string, path: string): FanfoldError {
  const holder = parseHolder(readFileSync(path, 'utf8'));
  return new FanfoldError('setup', `${subject} is already running${holder ? ` in process ${holder.pid}` : ''}`, {
    hint: `Wait for it or stop it. If that process is not Fanfold, delete ${path}.`,
  });
}

function pidNamespace(): string {
  return `${hostname()} ${bestEffort(() => readlinkSync('/proc/self/ns/pid')) ?? ''}`.trim();
}

/** Undefined without /proc, and for a process that has ended, even if its parent has not yet noticed. */
function processStartOf(pid: number): string | undefined {
  return bestEffort(() => {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
    return fields[STATE_FIELD] === 'Z' ? undefined : `${boot} ${fields[START_TIME_FIELD]}`;
  });
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** For steps that may fail: without them a dead holder is still detected, only later. */
function bestEffort<Value>(operation: () => Value): Value | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}
