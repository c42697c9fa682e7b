// The modelled time and cost of a job, and the defaults that follow from them. docs/aws.md explains the terms.
import type { Partition, Slice } from '../protocol/task.js';
import { COMPRESSION_RATIO, looksColumnar, looksCompressed } from '../storage/file-kinds.js';
import { BLOCK_BYTES, MAX_FILES_AHEAD } from '../storage/prefetch.js';
import { isLocal } from '../storage/uri.js';
import {
  addCharges,
  dataCharges,
  fetchedBytesOf,
  priceUsage,
  toGigabyteSeconds,
  type Bill,
  type ReaderLocation,
  type Usage,
} from './cost.js';

const MEBIBYTE = 2 ** 20;

/** What one vCPU of the built worker does, HTTP included. `npm run bench -- rates` measures them. */
export const WORKER_RATES = {
  plainBytesPerSecond: 300e6,
  /** Of the text that comes out. */
  gzipBytesPerSecond: 300e6,
  /** Of the column chunks that are fetched. */
  parquetBytesPerSecond: 140e6,
  objectsPerSecond: 1200,
};
/** Assumed: how fast one vCPU takes bytes through TLS. */
const TLS_BYTES_PER_SECOND = 1000e6;
/** What Lambda's network gives one environment, whatever its memory. It is about what S3 gives one connection. */
const NETWORK_BYTES_PER_SECOND = 78e6;
const MEGABYTES_PER_VCPU = 1769;
/** Assumed: the invocation, and the wait for S3's first byte. */
const TASK_OVERHEAD_SECONDS = 0.15;
/** Assumed: S3's first byte, which a task's files wait for side by side. */
const FIRST_BYTE_SECONDS = 0.03;
/** Assumed: starting Node and loading the worker, once an environment. */
const COLD_START_SECONDS = 0.5;
/** A part of a file also reads the file's head, and past its own end to finish its last record. */
const EXTRA_GETS_PER_PART = 2;
/** Assumed: the footer, and a few runs of columns. */
const GETS_PER_COLUMNAR_SLICE = 5;

/** S3 allows a prefix 5,500 until it has scaled up, which takes longer than a job does. */
export const PREFIX_GETS_PER_SECOND = 5000;

/** Its share of a vCPU keeps up with the network on plain text, also with large key sets. */
export const DEFAULT_MEMORY_MEGABYTES = 1024;
/** Over three seconds of network time, so that a task's overhead is under 5% and a retry is still cheap. */
export const MAX_PARTITION_BYTES = 256 * MEBIBYTE;
/** Less is read in about the time that an invocation takes. */
export const MIN_PARTITION_BYTES = 16 * MEBIBYTE;
/** A fifth of the usual account quota, which leaves room for the account's other functions. */
export const DEFAULT_CONCURRENCY = 200;

export interface Estimate {
  seconds: number;
  bill: Bill;
}

/** Where tasks run. Without `memoryMegabytes` they are local threads, each with a core and no limit on its link. */
export interface Workers {
  concurrency: number;
  memoryMegabytes?: number;
  location: ReaderLocation;
}

type Task = Pick<Partition, 'slices'>;

/** Modelled for a query with few keys, no callbacks and no retries. `listings` are the LISTs that planning took. */
export function estimateJob(tasks: Task[], workers: Workers, listings = 0): Estimate {
  const { concurrency, memoryMegabytes, location } = workers;
  const usage: Usage = { invocations: 0, gigabyteSeconds: 0, s3Gets: 0, s3Puts: listings };
  let [busySeconds, longestSeconds] = [0, 0];
  for (const { slices } of tasks) {
    const { seconds, gets } = modelTask(slices, memoryMegabytes);
    addCharges(usage, dataCharges(slices, location));
    usage.s3Gets += gets;
    busySeconds += seconds;
    longestSeconds = Math.max(longestSeconds, seconds);
  }
  if (tasks.length === 0) return { seconds: 0, bill: priceUsage(usage) };
  const waves = Math.ceil(tasks.length / concurrency);
  const seconds = Math.max(longestSeconds, (waves * busySeconds) / tasks.length, usage.s3Gets / PREFIX_GETS_PER_SECOND);
  if (memoryMegabytes === undefined) return { seconds, bill: priceUsage(usage) };
  const coldSeconds = Math.min(concurrency, tasks.length) * COLD_START_SECONDS;
  usage.invocations = tasks.length;
  usage.gigabyteSeconds = toGigabyteSeconds(busySeconds + coldSeconds, memoryMegabytes);
  return { seconds: COLD_START_SECONDS + seconds, bill: priceUsage(usage) };
}

/** The default, or fewer where so many workers would ask for small objects faster than S3 serves them. */
export function defaultConcurrency(slices: Slice[], memoryMegabytes: number): number {
  const { seconds, gets } = modelTask(slices, memoryMegabytes);
  if (gets <= PREFIX_GETS_PER_SECOND) return DEFAULT_CONCURRENCY;
  return Math.min(DEFAULT_CONCURRENCY, Math.ceil((PREFIX_GETS_PER_SECOND * seconds) / gets));
}

/** Reading overlaps with scanning, so the slowest of the processor, the network and S3's latency sets the pace. */
function modelTask(slices: Slice[], memoryMegabytes: number | undefined): { seconds: number; gets: number } {
  const onLambda = memoryMegabytes !== undefined;
  let [bytes, processorSeconds, gets] = [0, 0, 0];
  for (const slice of slices) {
    const fetched = fetchedBytesOf(slice);
    bytes += fetched;
    processorSeconds += 1 / WORKER_RATES.objectsPerSecond + fetched / TLS_BYTES_PER_SECOND + fetched / scanRate(slice);
    if (onLambda) gets += getsFor(slice);
    else if (!isLocal(slice.file.uri)) gets += getsFor(slice) + Math.floor(fetched / BLOCK_BYTES);
  }
  const latencySeconds = (slices.length * FIRST_BYTE_SECONDS) / MAX_FILES_AHEAD;
  if (!onLambda) return { seconds: FIRST_BYTE_SECONDS + Math.max(processorSeconds, latencySeconds), gets };
  const share = Math.min(1, memoryMegabytes / MEGABYTES_PER_VCPU);
  const seconds = Math.max(processorSeconds / share, bytes / NETWORK_BYTES_PER_SECOND, latencySeconds);
  return { seconds: TASK_OVERHEAD_SECONDS + seconds, gets };
}

/** In stored bytes a second. */
function scanRate(slice: Slice): number {
  if (isColumnar(slice)) return WORKER_RATES.parquetBytesPerSecond;
  if (looksCompressed(slice.file)) return WORKER_RATES.gzipBytesPerSecond / COMPRESSION_RATIO;
  return WORKER_RATES.plainBytesPerSecond;
}

function getsFor(slice: Slice): number {
  if (isColumnar(slice)) return GETS_PER_COLUMNAR_SLICE;
  return slice.end - slice.start < slice.file.size ? 1 + EXTRA_GETS_PER_PART : 1;
}

function isColumnar({ file, fetchedBytes }: Slice): boolean {
  return fetchedBytes !== undefined || looksColumnar(file);
}
