import { FanfoldError } from '../errors.js';
import type { JobSpec, SourceSpec, SpecBuilder, WorkProfile } from '../protocol/job.js';
import type { Partition } from '../protocol/task.js';
import { resolveInputs } from '../storage/inputs.js';
import type { InputFile, InputOptions, RequestCounts, Storage } from '../storage/types.js';
import type { Backend } from './backend.js';
import { isRemote, sumOf, wholeFile } from './partition.js';
import type { ResolvedSource } from './planner.js';
import type { JobOptions } from './types.js';

export async function buildSpec<Spec extends Partial<JobSpec>>(
  spec: Spec | SpecBuilder,
  { signal, noSignRequest, requesterPays }: JobOptions,
  storage: Storage,
  spoolFolder: () => string,
): Promise<Spec | JobSpec> {
  if (typeof spec !== 'function') return spec;
  return spec({ spoolFolder, requests: storage.requests, signal, noSignRequest, requesterPays }, storage);
}

/** Lists and pins the files of each source. */
export async function resolveSources(
  sources: SourceSpec[],
  options: InputOptions,
  profile: WorkProfile,
  storage: Storage,
): Promise<ResolvedSource[]> {
  if (sources.filter((source) => 'inputs' in source && !source.spooled && source.inputs.includes('-')).length > 1) {
    throw new FanfoldError('usage', 'two sources read standard input, which can be read only once', {
      hint: 'Make one source of it, and use that twice.',
    });
  }
  const resolved: ResolvedSource[] = [];
  for (const [index, source] of sources.entries()) {
    if (!('inputs' in source)) {
      resolved.push(source);
      continue;
    }
    const files =
      source.spooled ?? (await resolveInputs(source.inputs, { ...options, pathFilter: profile.pathFilter?.(index) }));
    const slices = (await profile.sliceFiles?.(files, storage, index)) ?? files.map(wholeFile);
    resolved.push({ slices, unpacked: source.unpacked });
  }
  return resolved;
}

export function filesOf(partitions: Partition[]): InputFile[] {
  return [...new Set(partitions.flatMap(({ slices }) => slices.map(({ file }) => file)))];
}

/** The same partitions, over copies of their files where the backend's tasks cannot reach the originals. */
export async function uploadInputs(
  backend: Backend,
  partitions: Partition[],
  workFolder: string,
  requests: RequestCounts,
  { signal, onPrepare }: Pick<JobOptions, 'signal' | 'onPrepare'>,
): Promise<Partition[]> {
  if (backend.on === 'local') return partitions;
  const files = filesOf(partitions).filter((file) => !isRemote(file));
  const progress = { phase: 'upload' as const, bytesDone: 0, bytesTotal: sumOf(files, ({ size }) => size) };
  const uploaded = await backend.upload(files, workFolder, requests, signal, (bytes) => {
    progress.bytesDone += bytes;
    onPrepare?.(progress);
  });
  if (files.length === 0) return partitions;
  const copies = new Map(files.map((file, index) => [file, uploaded[index] ?? file]));
  return partitions.map((partition) => ({
    ...partition,
    slices: partition.slices.map((slice) => ({ ...slice, file: copies.get(slice.file) ?? slice.file })),
  }));
}
