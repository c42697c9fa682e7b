// Says that a file is not written as a cast after its scan assumes.
import type { AssumedConvention, Doubt } from '../protocol/evidence.js';
import { choiceName, flagFor } from './wording.js';

/** It quotes no value, so that every part of the file gives the same doubt. */
export function assumptionDoubt(file: string, { field, topic, choice }: AssumedConvention, found: string): Doubt {
  const assumed = choice === undefined ? 'no date order' : choiceName(choice);
  return {
    message: `${file}: ${field} has ${choiceName(found)}, but after a grouping, join or subquery it is read with ${assumed}, so values may be misread`,
    hint: `If all files are written so, give ${flagFor(topic, found)}; if they differ, cast ${field} in the select that reads the table`,
  };
}
