import type { ReadOptions } from '../input/options.js';
import { refusal } from './problems.js';
import type { Scanner } from './scanner.js';
import { mergeNotes } from '../protocol/diagnostics.js';
import type { TaskContext } from '../protocol/task-context.js';

/** Moves what the scanners have reported into the notes, in input order. Throws at the first that the options forbid. */
export function collectSamples({ notes }: TaskContext, scanners: Scanner[], { strict, encoding }: ReadOptions): void {
  if (scanners.every(({ samples }) => samples.length === 0)) return;
  const samples = scanners.flatMap((scanner) => scanner.samples.splice(0));
  samples.sort((a, b) => a.position - b.position || Number(a.field! > b.field!) - Number(a.field! < b.field!));
  for (const sample of samples) {
    if (sample.kind === 'legacy' && encoding !== undefined) {
      throw refusal(sample, sample.reason, 'Name its real encoding with --encoding, such as windows-1252.');
    }
    if (sample.kind !== 'legacy' && strict) {
      throw refusal(sample, sample.reason, 'Without --strict it would be counted, reported and left out.');
    }
  }
  Object.assign(notes, mergeNotes(notes, { samples }));
}
