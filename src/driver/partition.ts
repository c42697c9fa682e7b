// What the driver can tell about a partition without reading any of its data.
import type { Partition, Slice } from '../protocol/task.js';
import { COMPRESSION_RATIO, looksCompressed } from '../storage/file-kinds.js';
import type { InputFile } from '../storage/types.js';
import { isLocal } from '../storage/uri.js';

/** A byte of Parquet's columns takes about as long as this many of text. */
const COLUMNAR_RATIO = 3;
/** Opening a file and detecting its format takes about as long as scanning this many bytes. */
const LOCAL_OPEN_BYTES = 64 * 1024;
const REMOTE_OPEN_BYTES = 256 * 1024;

export function isRemote(file: InputFile): boolean {
  return !isLocal(file.uri);
}

/** Ranges address stored bytes, so a compressed file is read whole by its first slice however it was cut. */
export function canCut({ file, indivisible }: Slice): boolean {
  return !indivisible && !looksCompressed(file);
}

export function wholeFile(file: InputFile): Slice {
  return { file, start: 0, end: file.size };
}

export function lengthOf({ start, end }: { start: number; end: number }): number {
  return Math.max(0, end - start);
}

export function sumOf<Item>(items: Item[], measure: (item: Item) => number): number {
  return items.reduce((total, item) => total + measure(item), 0);
}

/** The work of scanning a slice, as bytes of plain text. */
export function scanWeight(slice: Slice): number {
  if (slice.fetchedBytes !== undefined) return slice.fetchedBytes * COLUMNAR_RATIO;
  return lengthOf(slice) * (looksCompressed(slice.file) ? COMPRESSION_RATIO : 1);
}

/** With the work of opening its file. */
export function sliceWeight(slice: Slice): number {
  return scanWeight(slice) + (isRemote(slice.file) ? REMOTE_OPEN_BYTES : LOCAL_OPEN_BYTES);
}

/** Comparable between the partitions of one source. */
export function partitionWeight({ slices, items }: Partition): number {
  return items ? Math.max(1, lengthOf(items)) : sumOf(slices, sliceWeight);
}

/** The edge before part `index`, when a range is cut into `parts` that differ by at most one. */
export function edgeOf(range: { start: number; end: number }, index: number, parts: number): number {
  const length = lengthOf(range);
  return range.start + Math.floor(length / parts) * index + Math.min(index, length % parts);
}

export function cutSlice(slice: Slice, parts: number): Slice[] {
  return Array.from({ length: parts }, (_, index) => {
    // Field by field: an object made by spreading takes twice the memory, and there may be a million.
    const part: Slice = { file: slice.file, start: edgeOf(slice, index, parts), end: edgeOf(slice, index + 1, parts) };
    if (slice.exact && index === 0) part.exact = true;
    if (slice.growing) part.growing = true;
    if (slice.fetchedBytes !== undefined) part.fetchedBytes = Math.ceil(slice.fetchedBytes / parts);
    return part;
  });
}

/** Two partitions that hold the same records, or undefined if it cannot be cut. */
export function halve(partition: Partition): Partition[] | undefined {
  return halvesOf(partition)?.map((half, index) => ({ ...partition, ...half, id: `${partition.id}.${index}` }));
}

function halvesOf({ slices, items }: Partition): Partial<Partition>[] | undefined {
  if (items) {
    if (lengthOf(items) < 2) return undefined;
    const middle = edgeOf(items, 1, 2);
    return [{ items: { start: items.start, end: middle } }, { items: { start: middle, end: items.end } }];
  }
  if (slices.length > 1) {
    const middle = Math.ceil(slices.length / 2);
    return [{ slices: slices.slice(0, middle) }, { slices: slices.slice(middle) }];
  }
  const [slice] = slices;
  if (!slice || !canCut(slice) || lengthOf(slice) < 2) return undefined;
  return cutSlice(slice, 2).map((half) => ({ slices: [half] }));
}

/** How many times a partition's planned ancestor has been halved. */
export function splitDepth({ id }: Partition): number {
  return id.split('.').length - 1;
}

/** Negative if the first id comes earlier in the input. */
export function compareIds(first: string, second: string): number {
  const others = second.split('.');
  for (const [index, part] of first.split('.').entries()) {
    const difference = Number(part) - Number(others[index] ?? -1);
    if (difference !== 0) return difference;
  }
  return first.length - second.length;
}

export function describePartition({ slices, items }: Partition): string {
  const [first] = slices;
  if (!first) return items ? `items ${items.start}-${items.end}` : 'nothing';
  const { file, start, end, rowGroups } = first;
  const others = new Set(slices.map((slice) => slice.file.uri)).size - 1;
  if (others > 0) return `${file.name} and ${others} more file${others > 1 ? 's' : ''}`;
  if (rowGroups) return `${file.name} row groups ${rowGroups.first + 1}-${slices.at(-1)!.rowGroups!.first + 1}`;
  return start === 0 && end === file.size ? file.name : `${file.name} ${Math.min(start, end)}-${end}`;
}
