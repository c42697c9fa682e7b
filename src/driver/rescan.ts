// Scans the input again when its evidence contradicts the way that it was read.
import { Contradiction, MAX_SCANS } from '../evidence/conclusion.js';
import type { Corrections } from '../protocol/evidence.js';
import type { Partition } from '../protocol/task.js';

/** Calls `scan` until it throws no `Contradiction`, or one that another scan would not resolve. */
export async function scanUntilConsistent<Result>(
  scan: (corrections: Corrections | undefined, isRepeat: boolean) => Promise<Result>,
  known?: Corrections,
): Promise<Result> {
  for (let scans = 1, corrections = known; ; scans++) {
    try {
      return await scan(corrections, scans > 1);
    } catch (error) {
      if (!(error instanceof Contradiction) || error.isFinal || scans === MAX_SCANS) throw error;
      corrections = error.corrections;
    }
  }
}

export function correctionsFor({ source, slices }: Partition, { files, columns }: Corrections): Corrections {
  const names = new Set(slices.map(({ file }) => file.name));
  return { files: files.filter((each) => each.source === source && names.has(each.file)), columns };
}
