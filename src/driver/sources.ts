import { FanfoldError } from '../errors.js';
import type { JobSpec, SpecBuilder } from '../protocol/job.js';
import type { Partition } from '../protocol/task.js';
import { resolveInputs } from '../storage/inputs.js';
import { nothingSkipped, type Skipped } from '../storage/listing/skipped.js';
import type { InputFile, InputOptions, RequestCounts, Storage } from '../storage/types.js';
import type { Backend } from './backend.js';
import { isRemote, sumOf, wholeFile } from './partition.js';
import type { ResolvedSource } from './planner.js';
import type { JobOptions } from './types.js';

export async function buildSpec<Spec extends Partial<JobSpec>>(
  spec: Spec | SpecBuilder,
  options: JobOptions,
  storage: Storage,
  spoolFolder: () => string,
): Promise<Spec | JobSpec> {
  if (typeof spec !== 'function') return spec;
  const listing = listingOptions(options, storage, spoolFolder);
  return { skipped: listing.skipped, ...(await spec(listing, storage, options.onEarlyWarning ?? (() => {}))) };
}

export function listingOptions(
  { signal, noSignRequest, requesterPays, onPrepare }: JobOptions,
  { requests }: Storage,
  spoolFolder: () => string,
  skipped = nothingSkipped(),
): InputOptions & { skipped: Skipped } {
  const found = { phase: 'list' as const, files: 0, bytes: 0 };
  const onFile = ({ size }: InputFile): void => {
    found.files++;
    found.bytes += size;
    onPrepare?.(found);
  };
  return { spoolFolder, requests, skipped, onFile, signal, noSignRequest, requesterPays };
}

/** Lists and pins the files of each source that the spec has no slices for. */
export async function resolveSources(
  { sources, slices: listed = [] }: Pick<JobSpec, 'sources' | 'slices'>,
  options: InputOptions,
): Promise<ResolvedSource[]> {
  if (
    sources.filter((source, index) => 'inputs' in source && !listed[index] && source.inputs.includes('-')).length > 1
  ) {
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
    const slices = listed[index] ?? (await resolveInputs(source.inputs, options)).map(wholeFile);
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
