// Brings the bytes of column chunks into kernel memory. A local file is read straight into it. A remote one is fetched
// ahead, several row groups at a time, with neighbouring ranges joined.
import { readInto, readRanges } from '../storage/ranges.js';
import type { ByteRange, InputFile, Storage } from '../storage/types.js';
import { isLocal } from '../storage/uri.js';

/** What one round of requests asks for. Two rounds are in flight while a third is decoded. */
const ROUND_BYTES = 8 * 2 ** 20;
const ROUNDS_AHEAD = 2;

interface Round {
  ranges: ByteRange[];
  bytes: number;
  fetched?: Promise<Map<number, Uint8Array>>;
}

export class ChunkLoader {
  readonly #file: InputFile;
  readonly #storage: Storage;
  /** For each row group. Undefined once it is passed. */
  readonly #roundOf: (Round | undefined)[] = [];
  #current: Promise<Map<number, Uint8Array>> | undefined;

  /** `expected` has the ranges that each row group will ask for first. It is called only for a remote file. */
  constructor(file: InputFile, storage: Storage, expected: () => ByteRange[][]) {
    this.#file = file;
    this.#storage = storage;
    if (isLocal(file.uri)) return;
    let round: Round | undefined;
    for (const ranges of expected()) {
      if (!round || round.bytes >= ROUND_BYTES) round = { ranges: [], bytes: 0 };
      round.ranges.push(...ranges);
      for (const { start, end } of ranges) round.bytes += end - start;
      this.#roundOf.push(round);
    }
    this.#fetchFrom(0, 1);
  }

  /** Row groups are entered in order. */
  enter(group: number): void {
    this.#roundOf.fill(undefined, Math.max(0, group - 1), group);
    this.#fetchFrom(group, 1 + ROUNDS_AHEAD);
    this.#current = this.#roundOf[group]?.fetched;
  }

  async read(start: number, into: Uint8Array): Promise<void> {
    const fetched = this.#current && (await this.#current).get(start);
    if (fetched && fetched.length >= into.length) into.set(fetched.subarray(0, into.length));
    else if (into.length > 0) await readInto(this.#storage, this.#file, start, into);
  }

  #fetchFrom(group: number, rounds: number): void {
    const ahead = new Set<Round>();
    for (let next = group; next < this.#roundOf.length && ahead.size < rounds; next++) ahead.add(this.#roundOf[next]!);
    for (const round of ahead) {
      if (round.fetched) continue;
      round.fetched = readRanges(this.#storage, this.#file, round.ranges).then(
        (parts) => new Map(parts.map((bytes, index) => [round.ranges[index]!.start, bytes])),
      );
      // A failure is thrown later, when this round is awaited.
      round.fetched.catch(() => {});
    }
  }
}
