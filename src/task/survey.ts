// Gathers the evidence of one slice: what its values and rows say about the way that detection chose to read them.
import { Observation } from '../../wasm/core/evidence-abi.js';
import { closeFiles } from '../evidence/files.js';
import { mergeBy, mergeConventions, mergeEvidence, noEvidence } from '../evidence/merge.js';
import type { Dialect } from '../input/dialect.js';
import { shortened } from '../input/lines.js';
import type { ReadOptions } from '../input/options.js';
import type { FileCorrection, FileEvidence, ScanEvidence } from '../protocol/evidence.js';
import type { TaskContext } from '../protocol/task-context.js';
import type { Slice } from '../protocol/task.js';
import { ConventionSurvey } from './convention-survey.js';
import { RowSurvey } from './row-survey.js';
import type { Counts, Scanner } from './scanner.js';

export function correctionOf({ request }: TaskContext, { file }: Slice): FileCorrection | undefined {
  return request.corrections?.files.find((each) => each.source === request.partition.source && each.file === file.name);
}

export function addEvidence({ notes }: TaskContext, { strict }: ReadOptions, more: Partial<ScanEvidence>): void {
  notes.evidence = closeFiles(mergeEvidence(notes.evidence ?? noEvidence(), { ...noEvidence(), strict, ...more }));
}

export class SliceSurvey {
  #start = Infinity;
  readonly #part: FileEvidence;
  readonly #surveys: { scanner: Scanner; values: ConventionSurvey; rows?: RowSurvey }[] = [];

  constructor(
    private readonly context: TaskContext,
    private readonly read: ReadOptions,
    private readonly slice: Slice,
    readonly dialect: Dialect,
  ) {
    this.#part = {
      source: context.request.partition.source,
      file: slice.file.name,
      family: dialect.keyed ? 'json' : `${dialect.format}${dialect.delimiter}`,
      hasStart: slice.start === 0,
      hasEnd: false,
      records: 0,
      malformed: 0,
      conventions: [],
    };
  }

  /** The scanners have begun the file, and its first record starts at `start`. */
  begin(scanners: Scanner[], start: number): void {
    const { context, read, slice, dialect } = this;
    const { source, family } = this.#part;
    this.#start = start;
    const correction = correctionOf(context, slice);
    const columns =
      context.request.corrections?.columns.filter((each) => each.source === source && each.family === family) ?? [];
    const numeric = [...new Set(scanners.flatMap(({ fields }) => [...fields.numeric]))];
    const isDelimited = dialect.format === 'csv' || dialect.format === 'tsv';
    for (const scanner of scanners) {
      const { kernel, fields, input } = scanner;
      const values = new ConventionSurvey(kernel, fields, dialect, read, { file: correction, columns });
      // Every scanner must skip and reorder the same rows. What they find is the same too, and the first one's is kept.
      const rows = isDelimited
        ? new RowSurvey(kernel, fields, { slice, dialect, read, correction, numeric, start })
        : undefined;
      scanner.observe = (kind, field, record, text, detail) => {
        const position = input.positionOf(record);
        if (kind >= Observation.RowsInQuotes) return rows!.observe(kind, position, text, detail);
        values.observe(kind, fields.labelOf(field)!, { position, text: shortened(text.toString()) }, detail);
        return true;
      };
      this.#surveys.push({ scanner, values, rows });
    }
  }

  beforeScan(): void {
    for (const { rows } of this.#surveys) rows?.beforeScan(this.#surveys[0]!.scanner.input);
  }

  afterScan(): void {
    for (const { rows } of this.#surveys) rows?.afterScan();
  }

  count({ read, malformed }: Counts): void {
    Object.assign(this.#part, { records: read - malformed, malformed });
  }

  /** Adds it all to the attempt's notes. `isLast`: no later slice has any of the file. */
  finish(isLast: boolean): void {
    const part = this.#part;
    const { doubts = [] } = this.dialect;
    const reached = this.#surveys[0]?.scanner.position;
    const hasRows = part.malformed > 0 || (reached ?? 0) > this.#start;
    part.hasEnd = isLast && !this.slice.growing;
    const { source, family, file } = part;
    const surveys = hasRows ? this.#surveys : [];
    part.conventions = surveys.map(({ values }) => values.conventions).reduce(mergeConventions, []);
    part.rows = surveys[0]?.rows?.finish();
    if (this.dialect.keyed && part.records > 0) {
      const unseen = ({ kernel, fields }: Scanner): string[] =>
        [...fields.named].flatMap(([name, field]) => (kernel.call.fieldSeen(field) ? [] : [name]));
      part.lacks = [...new Set(surveys.flatMap(({ scanner }) => unseen(scanner)))];
    }
    const columns = surveys
      .flatMap(({ values }) => values.shortYears(file))
      .map((years) => ({ ...years, source, family, topic: 'dateOrder' as const, proofs: [], unproven: [] }));
    const ofValues = surveys.flatMap(({ values }) => values.doubts(file));
    const found = mergeBy(part.hasStart ? doubts : [], ofValues, ({ message }) => message);
    if (hasRows || part.hasStart || part.hasEnd)
      addEvidence(this.context, this.read, { parts: [part], columns, doubts: found });
  }
}
