// The two places where tasks run, and how work is best cut up for each.
import { availableParallelism } from 'node:os';
import { estimateLambda } from '../aws/cost.js';
import { LocalExecutor } from '../executors/local.js';
import type { Executor } from '../protocol/executor.js';
import type { WorkProfile } from '../protocol/job.js';
import type { Partition } from '../protocol/task.js';
import type { InputFile, RequestCounts } from '../storage/types.js';
import { jobFolder } from './journal/home.js';
import { lengthOf, sliceWeight, sumOf } from './partition.js';
import { slicesOf, type ResolvedSource, type Sizing } from './planner.js';
import type { PlanSummary, Settings } from './types.js';

const MEBIBYTE = 2 ** 20;

/** Each partition costs a table to build and merge, so they are large. This much is still redone in a second. */
const LOCAL_MAX_PARTITION_BYTES = 256 * MEBIBYTE;
/** The kernel scans this much in less time than a thread takes to start. Callbacks are far slower. */
const BYTES_WORTH_A_THREAD = { kernel: 16 * MEBIBYTE, callbacks: MEBIBYTE };
/** Threads start at different times and run at different speeds, but each further partition costs a merge. */
const BYTES_WORTH_TAPERING = 64 * MEBIBYTE;
/** Several files do not cut into equal parts. Smaller parts keep the threads' shares even. */
const UNEVEN_ROUNDS = 4;
/** An input just over a whole number of rounds gets slightly larger partitions instead of one more round. */
const ROUNDING_SLACK = 0.1;
/** A larger delta is better left in a file, from which threads merge it by shard. */
const LOCAL_INLINE_BYTES = 2 * MEBIBYTE;
/** Here a second attempt competes with the first for the same machine, so it is only for one that is stuck. */
const LOCAL_STRAGGLER_MILLISECONDS = 10_000;
/** Longer than a cold start, which is not worth racing. */
const LAMBDA_STRAGGLER_MILLISECONDS = 2000;

export interface Backend {
  on: 'local' | 'lambda';
  executor: Executor;
  /** The largest delta that may come back with a response. */
  inlineBytes: number;
  stragglerMilliseconds: number;
  memoryMegabytes?: number;
  workFolder(jobId: string): string;
  /** The settings' concurrency and partition size, or the best ones for this work. */
  size(sources: ResolvedSource[], settings: Settings): Sizing;
  /** Gets ready to run so many tasks at once. */
  warm(tasks: number): Promise<void>;
  /** The same files, in the same order, where tasks can read them. */
  upload(files: InputFile[], workFolder: string, requests: RequestCounts, signal?: AbortSignal): Promise<InputFile[]>;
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
  const leastRounds = slices.length > 1 && concurrency > 1 ? UNEVEN_ROUNDS : 1;
  const rounds = Math.max(leastRounds, Math.ceil(weight / (concurrency * LOCAL_MAX_PARTITION_BYTES) - ROUNDING_SLACK));
  const partitionBytes =
    settings.partitionSize ?? Math.max(worthAThread / 2, Math.ceil(weight / (concurrency * rounds)));
  const oneLargeFile = slices.length === 1 && partitionBytes >= BYTES_WORTH_TAPERING;
  const taper = kernelOnly && oneLargeFile && concurrency > 1 && settings.partitionSize === undefined;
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
    size: (_sources, settings) => ({
      concurrency: settings.concurrency ?? backend.defaults.concurrency,
      partitionBytes: settings.partitionSize ?? backend.defaults.partitionBytes,
    }),
    warm: async () => {},
    upload: (files, workFolder, requests, signal) => backend.upload(files, workFolder, requests, signal),
  };
}

export function summarisePlan({ on, memoryMegabytes }: Backend, sizing: Sizing, partitions: Partition[]): PlanSummary {
  const { concurrency, partitionBytes } = sizing;
  const slices = partitions.flatMap((partition) => partition.slices);
  const files = new Set(slices.map(({ file }) => file.uri)).size;
  const summary = {
    on,
    files,
    bytes: sumOf(slices, lengthOf),
    partitions: partitions.length,
    concurrency,
    partitionBytes,
  };
  if (memoryMegabytes === undefined) return summary;
  return { ...summary, memoryMegabytes, estimate: estimateLambda(partitions, { ...sizing, memoryMegabytes }) };
}
