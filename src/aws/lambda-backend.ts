// What the driver needs to run a job on the deployed stack.
import type { Executor } from '../protocol/executor.js';
import type { InputFile, RequestCounts } from '../storage/types.js';
import { LambdaExecutor } from './lambda-executor.js';
import { MAX_INLINE_BYTES } from './lambda-wire.js';
import { findStack, workFolderOf } from './stack.js';
import { uploadInputs } from './uploads.js';

export interface LambdaBackend {
  executor: Executor;
  region: string;
  memoryMegabytes: number;
  timeoutSeconds: number;
  inlineLimit: number;
  workFolder(jobId: string): string;
  /** The same files, in the same order and under the same names, with the local ones copied to the work folder. */
  upload(
    files: InputFile[],
    workFolder: string,
    requests?: RequestCounts,
    signal?: AbortSignal,
    onProgress?: (bytes: number) => void,
  ): Promise<InputFile[]>;
}

export async function connectLambda({ stage }: { stage?: string }): Promise<LambdaBackend> {
  const stack = await findStack(stage);
  return {
    executor: new LambdaExecutor(stack),
    region: stack.region,
    memoryMegabytes: stack.memoryMegabytes,
    timeoutSeconds: stack.timeoutSeconds,
    inlineLimit: MAX_INLINE_BYTES,
    workFolder: (jobId) => workFolderOf(stack, jobId),
    upload: (files, workFolder, requests = { gets: 0, puts: 0 }, signal, onProgress) =>
      uploadInputs({ requests, signal }, files, workFolder, onProgress),
  };
}
