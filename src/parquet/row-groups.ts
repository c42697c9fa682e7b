// The row groups of a slice. Each has an equal share of its file's length, in order, and belongs to the slice in which
// that share starts. So a file can be cut anywhere, by its size alone, and every row group is still read once.
import { NodeKind } from '../../wasm/scan/parquet/abi.js';
import type { ByteRange, Storage } from '../storage/types.js';
import { ChunkLoader } from './chunk-loader.js';
import { chunkOf, type ColumnChunk } from './chunk.js';
import type { Footer, RowGroup } from './footer.js';
import { type ColumnNode, type Leaf, leavesOf } from './schema.js';

/** A longer chunk of a flat column passes through memory in parts of this size. */
const WINDOW_BYTES = 4 * 2 ** 20;

export interface OpenRowGroup {
  fileName: string;
  rows: number;
  chunk(leaf: Leaf): ColumnChunk;
  read(start: number, into: Uint8Array): Promise<void>;
}

/** Where a row group's share starts. The number after the last row group's gives the file's size. */
export function shareStart(fileSize: number, groupCount: number, index: number): number {
  return Number((BigInt(fileSize) * BigInt(index)) / BigInt(groupCount));
}

/** The slices are in order. */
export function groupsIn({ file, groups, groupCount }: Footer, slices: ByteRange[]): RowGroup[] {
  let next = 0;
  return groups.filter(({ index, rows }) => {
    const position = shareStart(file.size, groupCount, index);
    while (next < slices.length && slices[next]!.end <= position) next++;
    return rows > 0 && next < slices.length && slices[next]!.start <= position;
  });
}

export function firstWindowOf({ start, end, limit }: ColumnChunk, node: ColumnNode): ByteRange {
  return { start, end: node.kind === NodeKind.Leaf ? Math.min(end, start + WINDOW_BYTES) : limit };
}

/** Starts to fetch these columns of a remote file at once. The row groups must be taken in order. */
export function openRowGroups(
  footer: Footer,
  groups: RowGroup[],
  nodes: ColumnNode[],
  storage: Storage,
): (index: number) => OpenRowGroup {
  const chunks = groups.map(() => new Map<number, ColumnChunk>());
  const chunkIn = (index: number, leaf: Leaf): ColumnChunk => {
    const known = chunks[index]!;
    if (!known.has(leaf.index)) known.set(leaf.index, chunkOf(footer, groups[index]!, leaf));
    return known.get(leaf.index)!;
  };
  const loader = new ChunkLoader(footer.file, storage, () =>
    groups.map((_, index) =>
      nodes.flatMap((node) => leavesOf(node).map((leaf) => firstWindowOf(chunkIn(index, leaf), node))),
    ),
  );
  return (index) => {
    loader.enter(index);
    return {
      fileName: footer.file.name,
      rows: groups[index]!.rows,
      chunk: (leaf) => chunkIn(index, leaf),
      read: (start, into) => loader.read(start, into),
    };
  };
}
