// What follows from the evidence of a whole scan: another scan with corrections, an error, or warnings.
import { FanfoldError } from '../errors.js';
import type { Notes } from '../protocol/delta.js';
import { sampleError } from '../protocol/diagnostics.js';
import type { Corrections, Doubt, ScanEvidence } from '../protocol/evidence.js';
import { correctColumn, doubtsAboutColumn } from './columns.js';
import { closeFiles } from './files.js';
import { columnKey, mergeBy, MOST_LISTED } from './merge.js';

/** Each kind of correction may bring the next to light, and there are fewer kinds than this. */
export const MAX_SCANS = 8;
const PEEK_HINT = '"fanfold peek" shows how it is read';

/** The input was misread. Whoever can read it again with the corrections does so, and otherwise this ends the job. */
export class Contradiction extends FanfoldError {
  constructor(
    readonly corrections: Corrections,
    /** Those in force did not help, so another scan would not either. */
    readonly isFinal: boolean,
    { message, hint }: Doubt,
  ) {
    super('input', message, { hint });
  }
}

export function doubtError({ message, hint }: Doubt): FanfoldError {
  return new FanfoldError('input', message, { hint });
}

export function doubtWarning({ message, hint }: Doubt): string {
  return `${message}. ${hint}`;
}

/**
 * The notes with warnings in place of their evidence. `applied` is what the scan was given. While the input is
 * `unfinished`, as a watch's is, it may yet have a record that can be read.
 */
export function conclude({ evidence: open, ...notes }: Notes, applied?: Corrections, unfinished = false): Notes {
  if (open === undefined) return notes;
  const evidence = closeFiles(open, () => true);
  checkCorrections(evidence, applied);
  const bad = notes.samples?.find(({ kind }) => kind !== 'legacy');
  if (evidence.strict && bad) throw sampleError(bad);
  if (evidence.records === 0 && evidence.malformed > 0 && !unfinished) throw nothingReadable(evidence, notes);

  const doubts = [
    ...evidence.columns.flatMap((column) => doubtsAboutColumn(column, evidence.columns)),
    ...listed(evidence.doubts, (doubt) => doubt, 'There are more such doubts'),
    ...doubtsAboutFiles(evidence, notes),
  ];
  const fatal = doubts.find((doubt) => doubt.fatal) ?? (evidence.strict ? doubts[0] : undefined);
  if (fatal) throw doubtError(fatal);
  return doubts.length === 0 ? notes : { ...notes, notices: [...(notes.notices ?? []), ...doubts.map(doubtWarning)] };
}

function checkCorrections(evidence: ScanEvidence, applied: Corrections = { files: [], columns: [] }): void {
  const files = evidence.corrections;
  // A file that was misread may have given false evidence about its neighbours.
  const columns = files.length > 0 ? [] : evidence.columns.flatMap(correctColumn);
  const [first] = [...files, ...columns];
  if (first === undefined) return;
  const corrections: Corrections = {
    files: mergeBy(
      applied.files,
      files,
      ({ source, file }) => `${source} ${file}`,
      (a, b) => ({
        ...a,
        ...b,
        conventions: mergeBy(a.conventions ?? [], b.conventions ?? [], ({ topic, field }) => `${topic} ${field}`),
      }),
    ),
    columns: mergeBy(applied.columns, columns, columnKey),
  };
  throw new Contradiction(corrections, JSON.stringify(corrections) === JSON.stringify(applied), first.cause);
}

function nothingReadable({ unreadable, malformed }: ScanEvidence, { samples }: Notes): FanfoldError {
  const sample = samples?.find(({ kind }) => kind === 'malformed');
  const files = unreadable.length > 1 ? `${unreadable[0]} or the other files` : unreadable[0];
  const cause = sample
    ? `; the first is at byte ${sample.position}: ${sample.reason}: ${JSON.stringify(sample.text)}`
    : '';
  return new FanfoldError('input', `no record of ${files} can be read: all ${malformed} are malformed${cause}`, {
    hint: `${PEEK_HINT}; --format, --delimiter, --quote and --columns override that.`,
  });
}

function doubtsAboutFiles({ unreadable, lacking }: ScanEvidence, { jsonFields }: Notes): Doubt[] {
  const unreadableFiles = listed(
    unreadable,
    (file) => ({ message: `no record of ${file} can be read, so it adds nothing`, hint: PEEK_HINT }),
    'More files have no record that can be read',
  );
  // A field that no file has is an error of its own.
  const partlyLacking = lacking.filter(({ field }) => !jsonFields?.unseen.includes(field));
  const lackingFiles = partlyLacking.flatMap(({ field, files }) =>
    listed(
      files,
      (file) => ({ message: `no record of ${file} has the field ${field}, so there it is null`, hint: PEEK_HINT }),
      `More files lack the field ${field}`,
    ),
  );
  return [...unreadableFiles, ...lackingFiles];
}

function listed<Item>(items: Item[], describe: (item: Item) => Doubt, more: string): Doubt[] {
  const doubts = items.slice(0, MOST_LISTED).map(describe);
  return items.length > MOST_LISTED
    ? [...doubts, { message: more, hint: `Only the first ${MOST_LISTED} are listed` }]
    : doubts;
}
