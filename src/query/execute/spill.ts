// What a task has moved out of memory. It then starts again from nothing, so however many keys or rows a partition
// has, the task's memory stays within its budget. The delta is put together from the spills at the end.
import { joinedCrc32 } from '../../checksum.js';
import { checksumOf, chunksOf, fetchSegments } from '../../protocol/delta-header.js';
import type { AnySegment, SegmentPlace } from '../../protocol/delta.js';
import { deltaLocation, type TaskContext } from '../../protocol/task-context.js';
import type { Storage } from '../../storage/types.js';
import { isS3 } from '../../storage/uri.js';

/** Larger than this, a table gains little: it spills less often, but every look-up misses the caches anyway. */
const BUDGET_BYTES = 128 * 2 ** 20;
/** An index needs three times its size while it doubles, and the input and the output need room too. */
const BUDGET_SHARE_OF_LIMIT = 0.4;
/** A file that cannot be split may repeat its keys without end, and its spills must not outgrow them by much. */
const SPILLS_PER_DOUBLING = 32;
/** Room for a shard of a table that has used its budget. Only the pages that are read into take memory. */
export const READ_SPACE_BYTES = 4 * 2 ** 20;

export interface StoredSegments {
  location: string;
  places: SegmentPlace[];
}

/** Writes segments side by side, one at a time. */
export async function storeSegments(
  location: string,
  segments: Iterable<AnySegment>,
  storage: Storage,
): Promise<StoredSegments> {
  const places: SegmentPlace[] = [];
  function* placed(): Generator<AnySegment> {
    for (const segment of segments) {
      const start = places.at(-1)?.end ?? 0;
      places.push({ start, end: start + segment.length, checksum: checksumOf(segment) });
      yield segment;
    }
  }
  await storage.write(location, chunksOf(placed()), { flush: false });
  return { location, places };
}

export class Spills {
  readonly #context: TaskContext;
  readonly #prefix: string;
  readonly #spills: StoredSegments[] = [];
  /** Where spills are read back, one segment at a time. */
  #space: Buffer | undefined;

  constructor(context: TaskContext, section: string) {
    this.#context = context;
    this.#prefix = `${deltaLocation(context.request)}-${section}`;
  }

  get isEmpty(): boolean {
    return this.#spills.length === 0;
  }

  /** The bytes that the task may hold before it spills again. */
  get budget(): number {
    const { spillBytes = BUDGET_BYTES, memoryLimit = Infinity } = this.#context.environment;
    const raised = spillBytes * 2 ** Math.floor(this.#spills.length / SPILLS_PER_DOUBLING);
    return Math.min(raised, memoryLimit * BUDGET_SHARE_OF_LIMIT, 2 ** 30);
  }

  async add(segments: Iterable<AnySegment>): Promise<void> {
    const location = `${this.#prefix}-${this.#spills.length}`;
    this.#spills.push(await storeSegments(location, segments, this.#context.environment.storage));
  }

  /** For hash shards: each spill's segment at an index, followed by the last one's. They can be read once, in order. */
  joined(last: AnySegment[]): AnySegment[] {
    return last.map((segment, index) => {
      let [length, checksum] = [0, 0];
      for (const { places } of this.#spills) {
        const { start, end, checksum: own } = places[index]!;
        length += end - start;
        checksum = joinedCrc32(checksum, own, end - start);
      }
      return {
        length: length + segment.length,
        checksum: joinedCrc32(checksum, checksumOf(segment), segment.length),
        chunks: this.#chunks(this.#spills, index, index === last.length - 1, segment),
      };
    });
  }

  /** For sorted runs: each spill's one segment. */
  apart(): AnySegment[] {
    return this.#spills.map((spill) => {
      const [{ end, checksum }] = spill.places as [SegmentPlace];
      return { length: end, checksum, chunks: this.#chunks([spill], 0, true) };
    });
  }

  async *#chunks(
    spills: StoredSegments[],
    index: number,
    removing: boolean,
    last?: AnySegment,
  ): AsyncGenerator<Uint8Array> {
    const { storage } = this.#context.environment;
    this.#space ??= Buffer.allocUnsafeSlow(READ_SPACE_BYTES);
    for (const { location, places } of spills)
      yield* await fetchSegments(location, [places[index]!], storage, { space: this.#space });
    // A worker may not delete from the work bucket, whose objects expire.
    if (removing && !isS3(this.#prefix)) await storage.remove(spills.map(({ location }) => location));
    if (last) yield* chunksOf([last]);
  }
}
