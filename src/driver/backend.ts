// The two places where tasks run, and how work is best cut up for each.
import { availableParallelism } from 'node:os';
import type { ReaderLocation } from '../aws/cost.js';
import { localLocation } from '../aws/location.js';
import { defaultConcurrency, MAX_PARTITION_BYTES, MIN_PARTITION_BYTES } from '../aws/model.js';
import { LocalExecutor } from '../executors/local.js';
import type { Executor } from '../protocol/executor.js';
import type { WorkProfile } from '../protocol/job.js';
import type { InputFile, RequestCounts } from '../storage/types.js';
import { jobFolder } from './journal/home.js';
import { sliceWeight, sumOf } from './partition.js';
import { planPartitions, slicesOf, type ResolvedSource, type Sizing } from './planner.js';
import type { Settings } from './types.js';

const MEBIBYTE = 2 ** 20;

/** Each partition costs a table to build and merge, so they are large. This much is still redone in a second. */
const LOCAL_MAX_PARTITION_BYTES = 256 * MEBIBYTE;
/** The kernel scans this much in less time than a thread takes to start. Callbacks are far slower. */
const BYTES_WORTH_A_THREAD = { kernel: 16 * MEBIBYTE, callbacks: MEBIBYTE };
/** Threads start at different times and run at different speeds, but each further partition costs a merge. */
const BYTES_WORTH_TAPERING = 64 * MEBIBYTE;
/** Several files do not cut into equal parts. Smaller parts keep the threads' shares even. */
const UNEVEN_ROUNDS = 4;
/** With so many files or row groups to a partition, they can be shared out as evenly as one large file. */
const EVEN_SLICES_PER_PARTITION = 32;
/** An input just over a whole number of rounds gets slightly larger partitions instead of one more round. */
const ROUNDING_SLACK = 0.1;
/** A larger delta is better left in a file, from which threads merge it by shard. */
const LOCAL_INLINE_BYTES = 2 * MEBIBYTE;
/** Here a second attempt competes with the first for the same machine, so it is only for one that is stuck. */
const LOCAL_STRAGGLER_MILLISECONDS = 10_000;
/** Longer than a cold start, which does not warrant a speculative attempt. */
const LAMBDA_STRAGGLER_MILLISECONDS = 2000;

export interface Backend {
  on: 'local' | 'lambda';
  executor: Executor;
  /** The largest delta that may come back with a response. */
  inlineBytes: number;
  stragglerMilliseconds: number;
  memoryMegabytes?: number;
  /** Where its tasks read S3 from, which sets the price of transfer. */
  location(): ReaderLocation;
  workFolder(jobId: string): string;
  /** The settings' concurrency and partition size, or the best ones for this work. */
  size(sources: ResolvedSource[], settings: Settings): Sizing;
  /** Gets ready to run so many tasks at once. */
  warm(tasks: number): Promise<void>;
  /** The same files, in the same order, where tasks can read them. */
  upload(
    files: InputFile[],
    workFolder: string,
    requests: RequestCounts,
    signal?: AbortSignal,
    onProgress?: (bytes: number) => void,
  ): Promise<InputFile[]>;
}

export async function openBackend({ on, stage }: Settings, profile: WorkProfile): Promise<Backend> {
  return on === 'lambda' ? lambdaBackend(stage) : localBackend(profile);
}

function localBackend(profile: WorkProfile): Backend {
  const executor = new LocalExecutor(profile);
  return {
    on: 'local',
    executor,
    inlineBytes: LOCAL_INLINE_BYTES,
    stragglerMilliseconds: LOCAL_STRAGGLER_MILLISECONDS,
    location: localLocation,
    workFolder: jobFolder,
    size: (sources, settings) => sizeLocally(profile, sources, settings),
    warm: (tasks) => executor.warm(tasks),
    upload: async (files) => files,
  };
}

/** Few, large, equal partitions: the same number for each thread. */
export function sizeLocally({ recordPath }: WorkProfile, sources: ResolvedSource[], settings: Settings): Sizing {
  const slices = slicesOf(sources);
  const weight = sumOf(slices, sliceWeight);
  const kernelOnly = recordPath === 'kernel';
  const worthAThread = BYTES_WORTH_A_THREAD[kernelOnly ? 'kernel' : 'callbacks'];
  const usefulThreads = recordPath === 'user-code' ? Infinity : Math.max(1, Math.ceil(weight / worthAThread));
  const concurrency = settings.concurrency ?? Math.min(availableParallelism(), usefulThreads);
  const largest = slices.reduce((most, slice) => Math.max(most, sliceWeight(slice)), 0);
  const threadShare = weight / concurrency;
  const cutsEvenly =
    slices.length === 1 || largest * EVEN_SLICES_PER_PARTITION <= Math.min(threadShare, LOCAL_MAX_PARTITION_BYTES);
  const mayTaper = kernelOnly && concurrency > 1 && settings.partitionSize === undefined;
  const taper = mayTaper && cutsEvenly && threadShare >= BYTES_WORTH_TAPERING;
  const leastRounds = slices.length > 1 && concurrency > 1 && !taper ? UNEVEN_ROUNDS : 1;
  const rounds = Math.max(leastRounds, Math.ceil(weight / (concurrency * LOCAL_MAX_PARTITION_BYTES) - ROUNDING_SLACK));
  const partitionBytes =
    settings.partitionSize ?? Math.max(worthAThread / 2, Math.ceil(weight / (concurrency * rounds)));
  return { concurrency, partitionBytes, taper };
}

async function lambdaBackend(stage: string | undefined): Promise<Backend> {
  const { connectLambda } = await import('../aws/lambda-backend.js');
  const backend = await connectLambda({ stage });
  return {
    on: 'lambda',
    executor: backend.executor,
    inlineBytes: backend.inlineLimit,
    stragglerMilliseconds: LAMBDA_STRAGGLER_MILLISECONDS,
    memoryMegabytes: backend.memoryMegabytes,
    workFolder: (jobId) => backend.workFolder(jobId),
    location: () => 'region',
    size: (sources, settings) => sizeForLambda(sources, settings, backend.memoryMegabytes),
    warm: async () => {},
    upload: backend.upload,
  };
}

/** Partitions small enough to fill the concurrency in one wave, within the sizes that are worth an invocation. */
export function sizeForLambda(sources: ResolvedSource[], settings: Settings, memoryMegabytes: number): Sizing {
  const slices = slicesOf(sources);
  const concurrency = settings.concurrency ?? defaultConcurrency(slices, memoryMegabytes);
  if (settings.partitionSize !== undefined) return { concurrency, partitionBytes: settings.partitionSize };
  let partitionBytes = Math.max(MIN_PARTITION_BYTES, Math.ceil(sumOf(slices, sliceWeight) / concurrency));
  // Files do not pack evenly, and a second wave for a few partitions would double the time.
  while (
    partitionBytes < MAX_PARTITION_BYTES &&
    planPartitions([{ slices }], { concurrency, partitionBytes }).length > concurrency
  )
    partitionBytes = Math.ceil(partitionBytes * (1 + ROUNDING_SLACK));
  return { concurrency, partitionBytes: Math.min(partitionBytes, MAX_PARTITION_BYTES) };
}
