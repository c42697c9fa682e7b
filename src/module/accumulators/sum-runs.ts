// Merges runs of sums that are in order of key. The kernel takes one range of keys at a time, so no step is long.
import { SegmentReader } from '../../kernel/segment-reader.js';
import { Tally } from '../../kernel/tally.js';
import type { Steps } from '../../steps.js';

/** Over all the runs. */
const ENTRIES_PER_RANGE = 32_768;
const MIN_ENTRIES_PER_RUN = 64;

export function newTally(): Tally {
  return new Tally(Math.floor(Math.random() * 2 ** 32));
}

export function* mergeRuns(runs: Uint8Array[]): Steps<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let rests = runs.map((run) => Buffer.from(run.buffer, run.byteOffset, run.length));
  while (rests.length > 1) {
    const heads = rests.map(
      (rest) => new RunHead(rest, Math.max(MIN_ENTRIES_PER_RUN, ENTRIES_PER_RANGE / rests.length)),
    );
    const bound = heads.flatMap(({ bound }) => (bound ? [bound] : [])).sort(Buffer.compare)[0];
    const lengths = heads.map((head) => head.bytesUpTo(bound));
    pieces.push(addUp(rests.map((rest, run) => rest.subarray(0, lengths[run])).filter(({ length }) => length > 0)));
    rests = rests.map((rest, run) => rest.subarray(lengths[run])).filter(({ length }) => length > 0);
    yield;
  }
  return Buffer.concat([...pieces, ...rests]);
}

function addUp(parts: Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0]!;
  const tally = newTally();
  try {
    for (const part of parts) tally.merge(part);
    return tally.encode();
  } finally {
    tally.close();
  }
}

/** The first entries of a run. */
class RunHead {
  /** The last of their keys, unless they are all that the run has. */
  readonly bound: Buffer | undefined;
  readonly #bytes: Buffer;
  /** Where each starts, and then where the last ends. */
  readonly #edges = [0];

  constructor(bytes: Buffer, entries: number) {
    this.#bytes = bytes;
    const reader = new SegmentReader(bytes);
    while (!reader.done && this.#edges.length <= entries) {
      reader.skipText();
      reader.varint();
      reader.exactSum();
      this.#edges.push(reader.at);
    }
    this.bound = reader.done ? undefined : this.#keyAt(this.#edges.length - 2);
  }

  /** The length of those whose keys are at most `bound`. */
  bytesUpTo(bound: Buffer | undefined): number {
    let [low, high] = [0, this.#edges.length - 1];
    while (bound && low < high) {
      const middle = (low + high) >>> 1;
      if (this.#keyAt(middle).compare(bound) <= 0) low = middle + 1;
      else high = middle;
    }
    return this.#edges[high]!;
  }

  #keyAt(entry: number): Buffer {
    const reader = new SegmentReader(this.#bytes);
    reader.at = this.#edges[entry]!;
    return this.#bytes.subarray(reader.skipText(), reader.at);
  }
}
