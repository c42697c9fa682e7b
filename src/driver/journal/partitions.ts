// Partitions as the journal keeps them: JSON that names each file once, with a short row for each partition.
import type { Partition } from '../../protocol/task.js';
import type { InputFile } from '../../storage/types.js';

type StoredSlice = [file: number, start: number, end: number];
type StoredPartition = [id: string, index: number, source: number, slices: StoredSlice[], items?: Partition['items']];

/** For the partitions of a job's plan, whose slices are never `exact` or `growing`. */
export function encodePartitions(partitions: Partition[]): Uint8Array {
  const files = new Map<InputFile, number>();
  const numberOf = (file: InputFile): number => files.get(file) ?? files.set(file, files.size).size - 1;
  const rows = partitions.map(({ id, index, source, slices, items }) => {
    const stored = slices.map(({ file, start, end }): StoredSlice => [numberOf(file), start, end]);
    return JSON.stringify(
      (items ? [id, index, source, stored, items] : [id, index, source, stored]) satisfies StoredPartition,
    );
  });
  return Buffer.from(`{"files":${JSON.stringify([...files.keys()])},"partitions":[${rows.join()}]}`);
}

export function decodePartitions(bytes: Buffer): Partition[] {
  const { files, partitions } = JSON.parse(bytes.toString()) as { files: InputFile[]; partitions: StoredPartition[] };
  return partitions.map(([id, index, source, stored, items]) => {
    const slices = stored.map(([file, start, end]) => ({ file: files[file] as InputFile, start, end }));
    return { id, index, source, slices, items };
  });
}
