// Has the kernel check the rows of delimited text against their dialect, and keeps what the suspect ones show.
import { DateOrder } from '../../wasm/core/abi.js';
import { MAX_SUMMED_COLUMNS, Observation } from '../../wasm/core/evidence-abi.js';
import { doubtError } from '../evidence/conclusion.js';
import { escapeDoubt, orderDoubt } from '../evidence/files.js';
import { numberInCell } from '../input/cell-kinds.js';
import { typicalSize } from '../input/columns.js';
import type { Dialect } from '../input/dialect.js';
import { decodePiece } from '../input/encoding.js';
import { matchingFields } from '../input/fields.js';
import { shortened } from '../input/lines.js';
import type { DecimalSeparator, ReadOptions } from '../input/options.js';
import {
  beginsTable,
  firstRowOf,
  mayBeComment,
  needsEscapes,
  placesInHeader,
  swallowsRows,
} from '../input/row-judgement.js';
import { isBlank } from '../input/rows.js';
import { totalLabelIn } from '../input/total-row.js';
import type { Address } from '../kernel/exports.js';
import type { Fields } from '../kernel/fields.js';
import type { InputBuffer } from '../kernel/input-buffer.js';
import type { Kernel } from '../kernel/kernel.js';
import { separatorCode } from '../kernel/values.js';
import type { EdgeRow, Example, FileCorrection, RowEvidence } from '../protocol/evidence.js';
import type { Slice } from '../protocol/task.js';

/** Files up to these sizes are added up as a matter of course: in the columns that the job reads as numbers, or else in some. */
const ADDED_UP_BYTES = { queried: 2 * 2 ** 20, others: 256 * 1024 };
/** So many of the rows that ended earlier reads are kept, to compare the last row with. */
const EARLIER_ROWS = 6;
const TYPED_COLUMN_BITS = 32;
const NO_PLACE = -1;
/** The rest of a longer row is not looked at. */
const JUDGED_BYTES = 2 ** 20;

export interface RowSurveyOptions {
  slice: Slice;
  dialect: Dialect;
  read: ReadOptions;
  correction: FileCorrection | undefined;
  /** The fields that the job reads as numbers. */
  numeric: string[];
  /** The offset of the first row. */
  start: number;
}

export class RowSurvey {
  readonly #found: RowEvidence;
  /** The columns in which a total would show, each with the field that says how it spells numbers. */
  readonly #figures: { column: number; field: Address }[];
  readonly #addsUp: boolean;
  readonly #edges: { first?: Example; last?: Example } = {};
  readonly #earlierRows: string[] = [];
  readonly #placesAt = new Map<number, number[] | undefined>();
  #places: number[] | undefined;

  constructor(
    private readonly kernel: Kernel,
    fields: Fields,
    private readonly options: RowSurveyOptions,
  ) {
    const { slice, dialect, read, correction, numeric, start } = options;
    const { profiles = [] } = dialect;
    const assumedPlaces = correction?.orders?.findLast(({ position }) => position < start)?.places;
    if (assumedPlaces) this.#reorder(assumedPlaces);

    const queried = numeric.flatMap((name) => {
      const column = dialect.fields.indexOf(matchingFields(dialect, name)[0]!);
      return ['number', 'empty'].includes(profiles[column]?.kind ?? '')
        ? [{ column, field: fields.numeric.has(name) ? fields.field(name) : undefined }]
        : [];
    });
    const others = profiles.flatMap(({ kind }, column) => (kind === 'number' ? [{ column, field: undefined }] : []));
    const chosen = queried.length > 0 ? queried.slice(0, MAX_SUMMED_COLUMNS) : others.slice(-MAX_SUMMED_COLUMNS);
    this.#figures = chosen.map(({ column, field }, index) => {
      if (field !== undefined) return { column, field };
      const spare = fields.spare(index);
      const decimal = dialect.decimals[column] ?? profiles[column]!.guess.separator;
      kernel.call.placeField(spare, NO_PLACE, separatorCode(decimal), DateOrder.Unsettled);
      return { column, field: spare };
    });
    const isSmall = slice.file.size <= ADDED_UP_BYTES[queried.length > 0 ? 'queried' : 'others'];
    this.#addsUp = read.totals !== 'keep' && (isSmall || slice.growing === true || correction?.addUp === true);
    kernel.call.resetColumnSums(this.#addsUp);
    for (const { column, field } of this.#figures) kernel.call.addColumnSum(column, field);

    const typed = profiles
      .slice(0, TYPED_COLUMN_BITS)
      .reduce((bits, { kind }, column) => (kind === 'number' || kind === 'date' ? bits | (1 << column) : bits), 0);
    kernel.call.setRowChecks(wantedObservations(dialect, read), typed, start > dialect.dataStart);
    this.#found = {
      assumedPlaces,
      orders: [],
      figures: [],
      onTotal: read.totals,
      onSecondTable: read.tables && (read.tables === 'first' ? 'skip' : 'keep'),
      skippedTotals: correction?.skippedRows && true,
      addedUp: correction?.addUp,
    };
  }

  /** Tells the kernel which of the rows that the buffer holds are to be skipped. */
  beforeScan({ position, length }: InputBuffer): void {
    const { skippedRows = [], end } = this.options.correction ?? {};
    const ranges = [...skippedRows.map((row) => [row, row + 1]), ...(end === undefined ? [] : [[end, Infinity]])];
    const offsetOf = (at: number): number => Math.max(0, Math.min(at - position, length));
    ranges.forEach(([from, to], index) => this.kernel.call.skipRows(index, offsetOf(from!), offsetOf(to!)));
  }

  afterScan(): void {
    this.kernel.call.observeLastRow();
  }

  /** Answers as `Observation` describes. */
  observe(kind: Observation, position: number, bytes: Buffer, detail: number): boolean {
    const { dialect, read, slice, start } = this.options;
    const found = this.#found;
    const text = bytes.toString('latin1', 0, JUDGED_BYTES).replace(/\r+$/, '');
    const example = (): Example => ({ position, text: shortened(decodePiece(text, dialect.encoding)) });
    switch (kind) {
      case Observation.RowsInQuotes:
        return swallowsRows(text, dialect) && Boolean((found.rowsInQuotes = example()));
      case Observation.CommentLine:
        return mayBeComment(text, dialect) && Boolean((found.commentLine = example()));
      case Observation.EscapedQuote:
        if (!needsEscapes(text, dialect)) return false;
        if (read.strict) throw doubtError(escapeDoubt(slice.file.name, example()));
        return Boolean((found.escapedQuote = example()));
      case Observation.TextAfterEmptyRow:
        if (!beginsTable(text, dialect, this.#places)) return false;
        if (position > start || start === dialect.dataStart) return Boolean((found.secondTable ??= example()));
        found.opening = example();
        return false;
      case Observation.HeaderNames:
        return this.#observeHeader(placesInHeader(text, dialect), example(), detail === 1);
      default:
        if (kind === Observation.LastRow) this.#keepEarlierRow();
        this.#edges[kind === Observation.FirstRow ? 'first' : 'last'] = { position, text };
        this.#placesAt.set(kind, this.#places);
        return kind === Observation.FirstRow;
    }
  }

  finish(): RowEvidence {
    const { call } = this.kernel;
    const { fields, profiles = [] } = this.options.dialect;
    const figures = this.#figures.map(({ column, field }, index) => {
      const terms = this.#addsUp ? call.columnTerms(index) : -1;
      const hasNegatives = Boolean(call.columnHasNegatives(index));
      if (terms < 0)
        return { field: fields[column]!, typical: typicalSize(profiles[column]!, this.#separatorOf(field)) };
      const total = this.kernel.textAt(call.columnTotal(index))!;
      return { field: fields[column]!, typical: 0, sum: { total, terms, hasNegatives } };
    });
    const { first, last } = this.#edges;
    return {
      ...this.#found,
      figures,
      endsInEmptyRow: Boolean(call.endsInEmptyRow()),
      first: first && this.#edgeRow(first, this.#placesAt.get(Observation.FirstRow)),
      last: last && {
        ...this.#edgeRow(last, this.#placesAt.get(Observation.LastRow)),
        earlierSums: this.#earlierSums(),
      },
    };
  }

  #keepEarlierRow(): void {
    const { last } = this.#edges;
    if (last && !this.#addsUp && this.#earlierRows.push(last.text) > EARLIER_ROWS) this.#earlierRows.shift();
  }

  #earlierSums(): number[] | undefined {
    if (this.#earlierRows.length === 0 || this.#places) return undefined;
    const rows = this.#earlierRows.map((text) => firstRowOf(text, this.options.dialect).cells);
    return this.#figures.map(({ column, field }) => {
      const values = rows.map((cells) => Number(numberInCell(cells[column] ?? '', this.#separatorOf(field))));
      return values.every((value) => value >= 0) ? values.reduce((sum, value) => sum + value) : 0;
    });
  }

  #observeHeader(places: ReturnType<typeof placesInHeader>, row: Example, applies: boolean): boolean {
    const { read, slice } = this.options;
    if (places === 'other') this.#found.secondTable ??= row;
    if (places === undefined || places === 'other') return false;
    if (!applies) return true;
    const isOwnOrder = places.every((place, column) => place === column);
    if (!isOwnOrder && read.strict) throw doubtError(orderDoubt(slice.file.name));
    const { orders } = this.#found;
    if (String(orders.at(-1)?.places) !== String(places)) orders.push({ position: row.position, places });
    // The last row so far is laid out in the order that ends here.
    this.afterScan();
    this.#reorder(places);
    return true;
  }

  #reorder(places: number[]): void {
    if (String(places) === String(this.#places)) return;
    this.#places = places;
    this.kernel.call.setColumnOrder(this.kernel.keep(new Uint8Array(Uint32Array.from(places).buffer))[0]);
  }

  #separatorOf(field: Address): DecimalSeparator {
    return this.kernel.call.fieldSeparator(field) === separatorCode(',') ? ',' : '.';
  }

  #edgeRow({ position, text }: Example, places: number[] | undefined): EdgeRow {
    const { dialect } = this.options;
    const { cells } = firstRowOf(text, dialect);
    const cellOf = (column: number): string => cells[places?.[column] ?? column] ?? '';
    const labels = (dialect.profiles ?? []).flatMap(({ kind, alwaysFilled }, column) =>
      alwaysFilled && (kind !== 'number' || (column === 0 && this.#figures[0]?.column !== 0)) ? [cellOf(column)] : [],
    );
    const decode = (piece: string): string => decodePiece(piece, dialect.encoding);
    return {
      position,
      text: shortened(decode(text)),
      label: totalLabelIn(cells.map(decode)),
      sparse: labels.length > 0 && labels.filter(isBlank).length * 2 >= labels.length,
      values: this.#figures.map(({ column, field }) => numberInCell(cellOf(column), this.#separatorOf(field))),
    };
  }
}

/** A flag that settles a doubt also ends the search for it. */
function wantedObservations({ quote, escapes, profiles = [] }: Dialect, read: ReadOptions): number {
  const firstCells = profiles[0]?.sample ?? [];
  const hashIsData = firstCells.filter((cell) => /^#\S/.test(cell)).length * 2 > firstCells.length;
  const wanted: [Observation, boolean][] = [
    [Observation.RowsInQuotes, read.quote === undefined],
    [Observation.EscapedQuote, quote === '"' && !escapes && read.escape === undefined],
    [Observation.CommentLine, read.comment === undefined && !hashIsData],
    [Observation.TextAfterEmptyRow, read.tables !== 'all'],
    [Observation.FirstRow, read.totals !== 'keep'],
    [Observation.LastRow, read.totals !== 'keep'],
    [Observation.HeaderNames, true],
  ];
  return wanted.reduce((bits, [kind, isWanted]) => bits | (Number(isWanted) << kind), 0);
}
