// Groups that a task has moved out of memory. Its table then starts again from nothing, so however many keys a
// partition has, the task's memory stays the same. In the delta, each shard's segment is that shard of every run.
import { crc32 } from '../../checksum.js';
import { fetchSegments } from '../../protocol/delta-header.js';
import type { LongSegment, SegmentPlace } from '../../protocol/delta.js';
import type { Storage } from '../../storage/types.js';
import { isS3 } from '../../storage/uri.js';
import type { StoredShards } from './shards.js';

export class Spill {
  readonly runs: StoredShards[] = [];
  /** Of each shard, over the runs so far. */
  readonly #checksums: number[] = [];

  /** `prefix` is the attempt's own. */
  constructor(
    private readonly storage: Storage,
    private readonly prefix: string,
  ) {}

  async add(shards: Uint8Array[]): Promise<void> {
    const location = `${this.prefix}-${this.runs.length}`;
    let at = 0;
    const places = shards.map((bytes, shard): SegmentPlace => {
      this.#checksums[shard] = crc32(bytes, this.#checksums[shard]);
      return { start: at, end: (at += bytes.length), checksum: crc32(bytes) };
    });
    await this.storage.put(location, shards);
    this.runs.push({ location, places });
  }

  /** The runs, followed by what the table holds at the end. They can be read once, in order. */
  segments(last: Uint8Array[]): LongSegment[] {
    return last.map((bytes, shard) => ({
      length: this.runs.reduce((sum, { places }) => sum + places[shard]!.end - places[shard]!.start, bytes.length),
      checksum: crc32(bytes, this.#checksums[shard]),
      chunks: this.#chunks(shard, bytes, shard === last.length - 1),
    }));
  }

  async *#chunks(shard: number, last: Uint8Array, removing: boolean): AsyncGenerator<Uint8Array> {
    for (const { location, places } of this.runs) yield* await fetchSegments(location, [places[shard]!], this.storage);
    // A worker may not delete from the work bucket, whose objects expire.
    if (removing && !isS3(this.prefix)) await this.storage.remove(this.runs.map(({ location }) => location));
    yield last;
  }
}
