// Cuts sources into partitions, from names and sizes alone.
import { FanfoldError } from '../errors.js';
import type { Partition, Slice } from '../protocol/task.js';
import { canCut, cutSlice, edgeOf, lengthOf, scanWeight, sliceWeight, sumOf } from './partition.js';

/** The driver keeps a few hundred bytes for each partition, and the journal a delta. */
export const MAX_PARTITIONS = 1_000_000;
/** Keeps a request far below Lambda's payload limit, even with keys of 1 KB. */
const MAX_SLICES_IN_PARTITION = 1000;

/** Where a tapering last round is cut, as shares of it. */
const TAPER_EDGES = [0, 0.78, 0.94, 1];
/** Slices do not fill their partitions exactly, so an edge counts as reached from this far before it. */
const TAPER_SLACK = 0.02;

export type ResolvedSource = { slices: Slice[]; unpacked?: boolean } | { items: number; partitions?: number };

export interface Sizing {
  partitionBytes: number;
  concurrency: number;
  /** The last round is cut into ever smaller parts, so that the threads finish together. */
  taper?: boolean;
}

type Content = Pick<Partition, 'slices' | 'items'>;

export function slicesOf(sources: ResolvedSource[]): Slice[] {
  return sources.flatMap((source) => ('slices' in source ? source.slices : []));
}

/** Ids run on from `firstId`, across the sources. */
export function planPartitions(sources: ResolvedSource[], sizing: Sizing, firstId = 0): Partition[] {
  checkPartitionCount(sources, sizing.partitionBytes);
  let nextId = firstId;
  return sources.flatMap((source, sourceIndex) => {
    const contents =
      'slices' in source
        ? cutAndPack(source.slices, sizing, source.unpacked ? 1 : MAX_SLICES_IN_PARTITION)
        : cutItems(source.items, source.partitions ?? Math.max(1, Math.min(source.items, sizing.concurrency)));
    return contents.map(({ slices, items }, index) => ({
      id: String(nextId++),
      index,
      source: sourceIndex,
      slices,
      items,
    }));
  });
}

function partsOf(slice: Slice, partitionBytes: number): number {
  return canCut(slice) ? Math.min(lengthOf(slice), Math.ceil(scanWeight(slice) / partitionBytes)) : 1;
}

/** Large files are cut into equal parts, and neighbouring small ones share a partition. Input order is kept. */
function cutAndPack(slices: Slice[], { partitionBytes, concurrency, taper }: Sizing, maxSlices: number): Content[] {
  const contents: Content[] = [];
  let pack: Slice[] | undefined;
  let packWeight = 0;
  let packLimit = partitionBytes;
  let weightLeft = taper ? sumOf(slices, sliceWeight) : Infinity;
  for (const slice of slices) {
    const parts = partsOf(slice, partitionBytes);
    if (parts > 1) {
      const cuts = taper && parts >= concurrency ? cutTapering(slice, parts, concurrency) : cutSlice(slice, parts);
      for (const part of cuts) contents.push({ slices: [part] });
      pack = undefined;
      continue;
    }
    const weight = sliceWeight(slice);
    // A small slice may run over, so that what is left at the end is no partition of its own.
    const mayRunOver = (slice.indivisible || taper) && weight < partitionBytes / 4;
    if (!pack || packWeight + (mayRunOver ? 0 : weight) > packLimit || pack.length === maxSlices) {
      contents.push({ slices: (pack = []) });
      packWeight = 0;
      packLimit = partitionBytes * taperedShare(weightLeft / (partitionBytes * concurrency));
    }
    pack.push(slice);
    packWeight += weight;
    weightLeft -= weight;
  }
  return contents;
}

/** The share of a whole partition that the next one takes, when so many rounds of work are left. */
function taperedShare(roundsLeft: number): number {
  if (roundsLeft > 1 + TAPER_SLACK) return 1;
  const band = TAPER_EDGES.findLastIndex((edge) => edge < 1 && edge <= Math.max(0, 1 - roundsLeft + TAPER_SLACK));
  return TAPER_EDGES[band + 1]! - TAPER_EDGES[band]!;
}

function cutTapering(slice: Slice, parts: number, concurrency: number): Slice[] {
  const lastRound = edgeOf(slice, parts - concurrency, parts);
  const edges = [slice.start, ...TAPER_EDGES.map((share) => lastRound + Math.round((slice.end - lastRound) * share))];
  return TAPER_EDGES.flatMap((_, round) => {
    const [start, end] = edges.slice(round) as [number, number];
    const exact = slice.exact && start === slice.start;
    const fetchedBytes = slice.fetchedBytes && (slice.fetchedBytes * (end - start)) / lengthOf(slice);
    return cutSlice({ ...slice, start, end, exact, fetchedBytes }, round === 0 ? parts - concurrency : concurrency);
  });
}

function cutItems(count: number, parts: number): Content[] {
  const all = { start: 0, end: count };
  return Array.from({ length: parts }, (_, index) => ({
    slices: [],
    items: { start: edgeOf(all, index, parts), end: edgeOf(all, index + 1, parts) },
  }));
}

function checkPartitionCount(sources: ResolvedSource[], partitionBytes: number): void {
  const slices = slicesOf(sources);
  const cuts = sumOf(slices, (slice) => Math.max(0, partsOf(slice, partitionBytes) - 1));
  const asked = sumOf(sources, (source) => ('items' in source ? (source.partitions ?? 0) : 0));
  if (cuts + asked <= MAX_PARTITIONS) return;
  const enoughBytes = Math.ceil(sumOf(slices, lengthOf) / MAX_PARTITIONS);
  throw new FanfoldError(
    'usage',
    `the job would have over ${cuts + asked - 1} partitions; the limit is ${MAX_PARTITIONS}`,
    {
      hint: asked > cuts ? 'Ask for fewer partitions.' : `Raise --partition-size to ${enoughBytes} or more.`,
    },
  );
}
