// A uniform sample that does not depend on the split: each item gets a priority from the seed and its place in the
// input, and the sample is the items with the lowest.
import { basename } from 'node:path';
import { detached } from '../accumulators/codec.js';
import { mix, mixNumber, mixText } from '../accumulators/fingerprint.js';
import type { FoldingAction, ItemPlace } from './action.js';
import { FirstEntries } from './top.js';

type Candidate = [priority: number, item: unknown];

interface Reservoir {
  /** How many items there were. */
  total: number;
  /** In order of priority. */
  candidates: Candidate[];
}

const byPriority = (a: Candidate, b: Candidate): number => a[0] - b[0];

/** At least 0 and less than 1, with 52 bits from two independent hashes. */
function fractionOf(salt: number, position: number, ordinal: number): number {
  const hash = (start: number): number => mix(mixNumber(start, position), ordinal) >>> 0;
  return (hash(salt) + (hash(~salt) >>> 12) / 2 ** 20) / 2 ** 32;
}

/** By its own name and size, so that a copy in another folder or in S3 gives the same sample. */
function saltOf(seed: number, file: ItemPlace['file']): number {
  return file ? mixNumber(mixText(mixNumber(0, seed), basename(file.name)), file.size) : mixNumber(0, seed);
}

export function sampleAction(count: number, seed: number, withReplacement: boolean): FoldingAction<Reservoir> {
  return {
    name: `takeSample ${count} ${seed} ${withReplacement}`,
    ordered: true,
    zero: () => ({ total: 0, candidates: [] }),
    isZero: ({ total }) => total === 0,
    combine: (state, more) => ({
      total: state.total + more.total,
      candidates: state.candidates.concat(more.candidates).sort(byPriority).slice(0, count),
    }),
    present: (state) => (withReplacement ? redraw(state, count, seed) : state.candidates.map(([, item]) => item)),
    start(place) {
      const lowest = new FirstEntries(count, byPriority);
      let [total, ordinal, position] = [0, 0, NaN];
      let file: ItemPlace['file'];
      let salt = saltOf(seed, file);
      function push(item: unknown): void {
        // Several items may come from one of the source's.
        ordinal = place.position === position && place.file === file ? ordinal + 1 : 0;
        if (place.file !== file) salt = saltOf(seed, (file = place.file));
        position = place.position;
        total++;
        const priority = fractionOf(salt, position, ordinal);
        if (priority < (lowest.cutoff?.[0] ?? 1)) lowest.add([priority, detached(item)]);
      }
      return { push, state: () => ({ total, candidates: lowest.sorted() }) };
    },
  };
}

/** Each draw hits one of the items drawn before with their share of the total, and otherwise the next candidate. */
function redraw({ total, candidates }: Reservoir, count: number, seed: number): unknown[] {
  let drawn = 0;
  return Array.from({ length: total === 0 ? 0 : count }, (_, draw) => {
    const index = Math.floor(fractionOf(mixNumber(1, seed), draw, 0) * total);
    return candidates[index < drawn ? index : drawn++]![1];
  });
}
