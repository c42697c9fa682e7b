// Sets a kernel up to read one file after another, and collects what it says about them.
import {
  Counter,
  LayerOption,
  Place,
  DecimalSeparator,
  Nulls,
  DateOrder,
  type Problem,
  Scanner as Kind,
} from '../../wasm/core/abi.js';
import type { Dialect } from '../input/dialect.js';
import { decodePiece } from '../input/encoding.js';
import { resolveField } from '../input/fields.js';
import { layerAfterDirective } from '../input/logs/declared.js';
import type { TokenLayer } from '../input/logs/layout.js';
import type { Format, ReadOptions } from '../input/options.js';
import type { Metrics, Sample } from '../protocol/delta.js';
import type { Address, Listener } from '../kernel/exports.js';
import type { Fields } from '../kernel/fields.js';
import { InputBuffer } from '../kernel/input-buffer.js';
import type { Kernel } from '../kernel/kernel.js';
import { dateOrderCode, separatorCode } from '../kernel/values.js';
import { columnNames, LayerBuilder, ownerOf, type Placement, placementOf, scannerKindOf } from './layers.js';
import type { TypedColumn } from './parquet-records.js';
import { PathConstants } from './path-constants.js';
import { Pattern } from './pattern.js';
import { excerpt, toSample } from './problems.js';

const KINDS: Partial<Record<Format, Kind>> = {
  csv: Kind.Delimited,
  tsv: Kind.Delimited,
  lines: Kind.Lines,
  words: Kind.Words,
};
const NO_PLACE = -1;
/** More than a row group can have. */
const ROWS_PER_GROUP = 2 ** 31;

export type Counts = Pick<Metrics, 'read' | 'malformed' | 'matched' | 'invalid' | 'legacy' | 'repeatedHeaders'>;

export interface ScannedFile {
  name: string;
  dialect: Dialect;
  /** Of a Parquet file. */
  columns?: TypedColumn[];
  /** More may be written to it. */
  growing?: boolean;
}

export interface ScannerOptions {
  /** Blank lines are records too. */
  keepBlankLines?: boolean;
  /** Every field of the file is wanted, under the file's own name for it. */
  allFields?: boolean;
  /** Gets each record of the innermost layer whole, as JSON, in place of that layer's fields. */
  record?: Address;
}

export class Scanner implements Listener {
  readonly input: InputBuffer;
  readonly pattern: Pattern | undefined;
  /** What the kernel has reported. Whoever takes them empties the list. */
  readonly samples: Sample[] = [];
  /** The file being read. A directive may have changed its fields. */
  file!: ScannedFile;
  /** The batch that was scanned last. */
  batch: Address = 0;
  /** Set by whoever gathers the evidence of the current file. */
  observe: Listener['observe'];
  readonly #layers: LayerBuilder;
  readonly #constants: PathConstants;
  /** In a Parquet file: where the batch starts. */
  #firstRow: Sample['row'];

  constructor(
    readonly kernel: Kernel,
    readonly fields: Fields,
    private readonly read: ReadOptions,
    private readonly options: ScannerOptions = {},
  ) {
    kernel.listener = this;
    this.input = new InputBuffer(kernel);
    this.#layers = new LayerBuilder(kernel, fields);
    this.#constants = new PathConstants(kernel, fields, read);
    this.pattern = read.pattern === undefined ? undefined : new Pattern(read.pattern, kernel, fields);
  }

  begin(file: ScannedFile): void {
    const { dialect } = (this.file = file);
    const own = this.pattern ? { format: dialect.format, fields: [...this.pattern.groups, 'line'] } : dialect;
    this.#firstRow = this.observe = undefined;
    for (const field of this.fields.named.values()) this.kernel.call.forgetSeen(field);
    if (!this.options.allFields) this.#constants.begin(file.name, own, dialect.keyed === true);
    if (dialect.format === 'parquet') return;
    const kind = dialect.layers ? scannerKindOf(dialect.layers[0]!) : KINDS[dialect.format]!;
    const nulls = kind === Kind.Delimited ? Nulls.Cells : Nulls.Placeholders;
    if (this.pattern) this.#layOutPattern(this.pattern);
    else if (!dialect.layers) this.#layOutColumns(kind);
    for (const [, field] of this.fields.scanned)
      this.kernel.call.setFieldNulls(field, nulls, dialect.quote?.charCodeAt(0) ?? 0);
    if (dialect.layers) this.#layOutLayers();
    const keepsBlanks = kind === Kind.Lines && this.options.keepBlankLines;
    this.kernel.call.beginFile(keepsBlanks ? Kind.AllLines : kind, dialect.newline.charCodeAt(0));
  }

  /** Scans the next batch of the input on offer. Returns its rows, or -1 when no whole record is left. */
  scan(): number {
    this.batch = this.kernel.call.scan();
    return this.batch === 0 ? -1 : this.kernel.call.batchRows(this.batch);
  }

  /** For a Parquet file, whose batches are made by its decoder. */
  enterBatch(batch: Address, group: number, row: number): void {
    this.batch = batch;
    this.#firstRow = [group, row];
  }

  /** The offset in the file's text of the first record that has not been scanned. */
  get position(): number {
    return this.input.positionOf(this.kernel.call.scanned());
  }

  /** The offset in the file's text of a row of the last batch. In Parquet, a number that orders the file's rows. */
  recordPosition(row: number): number {
    return this.#placeOf(this.kernel.call.recordStart(this.batch, row)).position;
  }

  /** Since the last call. */
  takeCounts(): Counts {
    const { call } = this.kernel;
    return {
      read: call.takeCount(Counter.Records),
      malformed: call.takeCount(Counter.Malformed),
      matched: call.takeCount(Counter.Matched),
      invalid: call.takeCount(Counter.Invalid),
      legacy: call.takeCount(Counter.Legacy),
      repeatedHeaders: call.takeCount(Counter.RepeatedHeaders),
    };
  }

  report(problem: Problem, field: number, record: Address, text: Buffer, detail: number): void {
    const place = {
      file: this.file.name,
      ...this.#placeOf(record),
      field: this.fields.labelOf(field),
      text: excerpt(text),
    };
    this.samples.push(toSample(problem, place, detail, this.file.dialect));
  }

  directive(line: Buffer): void {
    const { name, dialect } = this.file;
    const text = decodePiece(line.toString('latin1'), dialect.encoding);
    const layer = layerAfterDirective(dialect.layers![0] as TokenLayer, text, name);
    if (!layer) return;
    this.file = { ...this.file, dialect: { ...dialect, layers: [layer], fields: layer.fields } };
    this.#layOutLayers();
  }

  #placeOf(record: Address): Pick<Sample, 'position' | 'row'> {
    if (!this.#firstRow) return { position: this.input.positionOf(record) };
    const [group, first] = this.#firstRow;
    return { position: group * ROWS_PER_GROUP + first + record, row: [group, first + record] };
  }

  /** Each named field with its index among the file's fields, or -1. */
  #columns(): [Address, number][] {
    const { name: fileName, dialect } = this.file;
    if (!this.options.allFields) {
      return this.fields.scanned.map(([name, field]) => [
        field,
        resolveField(dialect, name, fileName, this.fields.hints.get(name)),
      ]);
    }
    const indexes = new Map(dialect.fields.map((name, index) => [this.fields.field(name), index]));
    return [...this.fields.named.values()].map((field) => [field, indexes.get(field) ?? NO_PLACE]);
  }

  #layOutColumns(kind: Kind): void {
    const { call } = this.kernel;
    const {
      delimiter,
      quote,
      padded,
      fields,
      headerLine,
      decimals,
      dateOrders,
      ragged = false,
      comment,
    } = this.file.dialect;
    for (const [field, index] of this.#columns()) {
      call.placeField(field, index, separatorCode(decimals[index]), dateOrderCode(dateOrders[index]));
    }
    if (kind !== Kind.Delimited) return;
    const [header, headerEnd] = this.kernel.keep(headerLine ?? '');
    call.setDelimited(
      delimiter.charCodeAt(0),
      quote?.charCodeAt(0) ?? 0,
      padded,
      fields.length,
      header,
      headerEnd - header,
    );
    if (ragged || comment) call.setRowRules(ragged, ...this.kernel.keep(comment ?? ''));
  }

  #layOutLayers(): void {
    const { kernel, fields, read, options } = this;
    const { name: fileName, dialect, growing } = this.file;
    const layers = dialect.layers!;
    if (options.allFields) for (const name of columnNames(dialect)) fields.field(name);
    const placements = fields.scanned.map(([name, field]): Placement => {
      const isGone = options.allFields && !dialect.fields.includes(name);
      if (isGone) return { field, layer: 0, place: Place.None };
      const owner = ownerOf(dialect, name, fileName, fields.hints.get(name));
      const isJson = owner.field !== undefined && layers[owner.layer]!.format.startsWith('json');
      const index = dialect.fields.indexOf(name);
      const decimal = isJson ? (dialect.decimals[index] ?? read.decimal) : (read.decimal ?? '.');
      const separator = isJson && decimal === ',' ? DecimalSeparator.CommaInStrings : separatorCode(decimal);
      kernel.call.placeField(field, 0, separator, dateOrderCode(dialect.dateOrders[index] ?? read.dateOrder));
      if (isJson) kernel.call.setFieldNulls(field, Nulls.Explicit, 0);
      return placementOf(layers, field, owner, fields.anyCase.has(name));
    });
    if (options.record) placements.push({ field: options.record, layer: layers.length - 1, place: Place.Record });
    kernel.call.useLayers(
      this.#layers.build(layers, placements),
      (read.strict ? LayerOption.Strict : 0) |
        (dialect.keepsEveryLine ? LayerOption.KeepEveryLine : 0) |
        (growing ? LayerOption.WholeDocuments : 0),
    );
  }

  #layOutPattern(pattern: Pattern): void {
    const { call } = this.kernel;
    if (this.options.allFields) for (const name of pattern.groups) this.fields.field(name);
    call.placeField(pattern.line, 0, DecimalSeparator.Unsettled, DateOrder.Unsettled);
    for (const [field, place] of pattern.load(this.file.name)) {
      call.placeField(field, place, separatorCode(this.read.decimal), dateOrderCode(this.read.dateOrder));
    }
  }
}
