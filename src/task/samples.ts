import type { ReadOptions } from '../input/options.js';
import type { Scanner } from './scanner.js';
import { mergeNotes, refusal, sampleError } from '../protocol/diagnostics.js';
import type { TaskContext } from '../protocol/task-context.js';

/** Moves what the scanners have reported into the notes, in input order. Throws at the first that the options forbid. */
export function collectSamples({ notes }: TaskContext, scanners: Scanner[], read: ReadOptions): void {
  // Rows that are to be skipped are known only after a first scan, so the driver then judges the samples.
  const strict = read.strict && read.totals !== 'skip' && read.tables !== 'first';
  if (scanners.every(({ samples }) => samples.length === 0)) return;
  const samples = scanners.flatMap((scanner) => scanner.samples.splice(0));
  samples.sort((a, b) => a.position - b.position || Number(a.field! > b.field!) - Number(a.field! < b.field!));
  for (const sample of samples) {
    if (sample.kind === 'legacy' && read.encoding !== undefined) {
      throw refusal(sample, sample.reason, 'Name its real encoding with --encoding, such as windows-1252.');
    }
    if (sample.kind !== 'legacy' && strict) throw sampleError(sample);
  }
  Object.assign(notes, mergeNotes(notes, { samples }));
}
