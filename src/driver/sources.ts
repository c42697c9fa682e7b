import { FanfoldError } from '../errors.js';
import type { SourceSpec } from '../protocol/job.js';
import type { Partition } from '../protocol/task.js';
import { resolveInputs } from '../storage/inputs.js';
import type { InputFile, InputOptions, RequestCounts } from '../storage/types.js';
import type { Backend } from './backend.js';
import { wholeFile } from './partition.js';
import type { ResolvedSource } from './planner.js';

/** Lists and pins the files of each source. */
export async function resolveSources(sources: SourceSpec[], options: InputOptions): Promise<ResolvedSource[]> {
  if (sources.filter((source) => 'inputs' in source && source.inputs.includes('-')).length > 1) {
    throw new FanfoldError('usage', 'two sources read standard input, which can be read only once', {
      hint: 'Make one source of it, and use that twice.',
    });
  }
  const resolved: ResolvedSource[] = [];
  for (const source of sources) {
    resolved.push(
      'inputs' in source
        ? { slices: (await resolveInputs(source.inputs, options)).map(wholeFile), unpacked: source.unpacked }
        : source,
    );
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
  signal?: AbortSignal,
): Promise<Partition[]> {
  const files = filesOf(partitions);
  const uploaded = await backend.upload(files, workFolder, requests, signal);
  if (uploaded.every((file, index) => file === files[index])) return partitions;
  const copies = new Map(files.map((file, index) => [file, uploaded[index] ?? file]));
  return partitions.map((partition) => ({
    ...partition,
    slices: partition.slices.map((slice) => ({ ...slice, file: copies.get(slice.file) ?? slice.file })),
  }));
}
