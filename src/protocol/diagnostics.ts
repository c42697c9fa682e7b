import { SAMPLE_COUNT } from '../../wasm/core/abi.js';
import { FanfoldError } from '../errors.js';
import { didYouMean } from '../suggest.js';
import type { Notes, Sample } from './delta.js';
import { checkKinds, mergeKinds } from './log-kinds.js';

const MAX_NOTICES = 10;
const MAX_AVAILABLE_FIELDS = 60;

/** The samples, notices and JSON fields of two stretches of input, the earlier first. */
export function mergeNotes(earlier: Notes, later: Notes): Notes {
  const samples = firstOfEachKind([...(earlier.samples ?? []), ...(later.samples ?? [])]);
  const notices = union(earlier.notices, later.notices).slice(0, MAX_NOTICES);
  const merged: Notes = {};
  if (samples.length > 0) merged.samples = samples;
  if (notices.length > 0) merged.notices = notices;
  const skippedRowGroups = (earlier.skippedRowGroups ?? 0) + (later.skippedRowGroups ?? 0);
  if (skippedRowGroups > 0) merged.skippedRowGroups = skippedRowGroups;
  const kinds = mergeKinds(earlier.kinds, later.kinds);
  if (kinds.length > 0) merged.kinds = kinds;
  const [a, b] = [earlier.jsonFields, later.jsonFields];
  if (a || b) {
    const seen = union(a?.seen, b?.seen);
    const unseen = union(a?.unseen, b?.unseen).filter((name) => !seen.includes(name));
    const available = unseen.length > 0 ? union(a?.available, b?.available).slice(0, MAX_AVAILABLE_FIELDS) : [];
    merged.jsonFields = { seen, unseen, available };
  }
  return merged;
}

/** Throws if the job has met logs that must not be added up, and adds a warning if it may have. */
export function withKindsChecked({ kinds, ...notes }: Notes): Notes {
  const warning = checkKinds(kinds);
  return warning === undefined ? notes : { ...notes, notices: [warning, ...(notes.notices ?? [])] };
}

/** JSON has no header, so a misspelt field shows only when every record has been read. */
export function checkJsonFields({ jsonFields }: Notes): void {
  const [unknown] = jsonFields?.unseen ?? [];
  if (unknown === undefined) return;
  const message = `unknown field ${JSON.stringify(unknown)}: no record has it. The first ones have: `;
  throw new FanfoldError('input', message + (jsonFields!.available.join(', ') || 'no fields'), {
    hint:
      didYouMean(unknown, [...jsonFields!.available, ...jsonFields!.seen]) ??
      'Keys are matched exactly, and a nested one by its dotted path. "fanfold peek" shows the first records.',
  });
}

export type SamplePlace = Pick<Sample, 'file' | 'position' | 'row' | 'field' | 'text'>;

export function refusal({ file, position, row, field, text }: SamplePlace, reason: string, hint: string): FanfoldError {
  const where = `${file} at ${describePosition(position, row)}${field === undefined ? '' : `, field ${field}`}`;
  return new FanfoldError('input', `${where}: ${reason}: ${JSON.stringify(text)}`, { hint });
}

/** Under `strict`. */
export function sampleError(sample: Sample): FanfoldError {
  return refusal(sample, sample.reason, 'Without --strict it would be counted, reported and left out.');
}

export function describePosition(position: number, row: Sample['row']): string {
  return row ? `row ${row[1] + 1} of row group ${row[0] + 1}` : `byte ${position}`;
}

function union(a: string[] = [], b: string[] = []): string[] {
  return [...new Set([...a, ...b])];
}

function firstOfEachKind(samples: Sample[]): Sample[] {
  const counts = { malformed: 0, invalid: 0, legacy: 0 };
  const distinct = new Map(samples.map((sample) => [JSON.stringify(sample), sample]));
  return [...distinct.values()].filter(({ kind }) => counts[kind]++ < SAMPLE_COUNT);
}
