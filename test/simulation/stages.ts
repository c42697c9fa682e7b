// A simulated job of several stages. As in a join, each stage's work is made from the results of those before it.
import { crc32 } from '../../src/checksum.js';
import type { Merger } from '../../src/protocol/merger.js';
import { collectingMerger, type SimulatedFile } from './data.js';

const workFrom = (earlier: Uint8Array) => ({ kind: 'query', earlier: crc32(earlier) });

/** The work of the stage that follows these files' stages. */
export function workAfter(files: SimulatedFile[]) {
  const numbers = files.flatMap(({ records }) => records.map(({ number }) => number));
  return workFrom(new Uint8Array(Int32Array.from(numbers).buffer));
}

export function stagedMerger(count: number): Merger<Buffer> {
  const results: Buffer[] = [];
  let current = collectingMerger();
  return {
    ...current,
    stages: {
      count,
      async begin() {
        current = collectingMerger();
        return workFrom(Buffer.concat(results));
      },
      async end(notes, storage) {
        results.push(await current.finish(storage));
        return notes;
      },
    },
    merge: (delta, storage) => current.merge(delta, storage),
    finish: async () => Buffer.concat(results),
  };
}
