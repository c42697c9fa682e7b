// Makes JavaScript values of records, for a job's callbacks and for peek.
import { MAX_ROWS, WINDOW_BYTES } from '../../wasm/core/abi.js';
import { PARQUET_BATCH_ROWS } from '../../wasm/scan/parquet/abi.js';
import type { Dialect } from '../input/dialect.js';
import type { ReadOptions } from '../input/options.js';
import type { Address } from '../kernel/exports.js';
import { Fields } from '../kernel/fields.js';
import { Kernel } from '../kernel/kernel.js';
import { textsOf } from '../kernel/texts.js';
import { columnNames, hasWholeRecords } from './layers.js';
import { parquetValues } from './parquet-records.js';
import type { Reader } from './reader.js';
import { type ScannedFile, Scanner } from './scanner.js';

/** Rows of a batch beyond those that fit its window. */
const SPARE_ROWS = MAX_ROWS - WINDOW_BYTES / 2;

/** `positionOf` gives the offset in its file's text of the record at an index of the batch. */
export type BatchListener = (batch: unknown[], positionOf: (index: number) => number) => void | Promise<void>;

export class RecordReader implements Reader {
  readonly #shape: 'line' | 'record';
  readonly #onBatch: BatchListener;
  #scanner: Scanner | undefined;
  #layout: string | undefined;
  /** For JSON and logfmt, which are parsed again from each record's text. */
  #whole: Address | undefined;
  #passed = 0;

  constructor(shape: 'line' | 'record', onBatch: BatchListener) {
    this.#shape = shape;
    this.#onBatch = onBatch;
  }

  /** A kernel keeps its fields for good, so a file with other fields gets a new one. */
  begin(file: ScannedFile, read: ReadOptions): Scanner {
    const { dialect } = file;
    const layout = JSON.stringify([hasWholeRecords(dialect) || dialect.format, columnNames(dialect)]);
    if (this.#scanner === undefined || layout !== this.#layout) {
      this.close();
      const kernel = new Kernel({ size: 'small' });
      const fields = new Fields(kernel, rowCapacity(dialect));
      this.#whole = hasWholeRecords(dialect) ? fields.whole() : undefined;
      const options = { allFields: true, keepBlankLines: this.#shape === 'line', record: this.#whole };
      for (const { name } of file.columns ?? []) fields.field(name);
      this.#scanner = new Scanner(kernel, fields, read, options);
      this.#layout = layout;
    }
    this.#scanner.begin(file);
    return this.#scanner;
  }

  async take(scanner: Scanner): Promise<void> {
    for (let rows; (rows = scanner.scan()) >= 0;) if (rows > 0) await this.takeBatch(scanner.batch);
  }

  takeBatch(address: Address): void | Promise<void> {
    const scanner = this.#scanner!;
    const batch = this.#batch(scanner, scanner.kernel.call.batchRows(address));
    this.#passed += batch.length;
    if (batch.length > 0) return this.#onBatch(batch, (index) => scanner.recordPosition(index));
  }

  end(): number {
    const passed = this.#passed;
    this.#passed = 0;
    return passed;
  }

  close(): void {
    this.#scanner?.kernel.close();
    this.#scanner = undefined;
  }

  #batch({ kernel, fields, file, pattern, batch }: Scanner, rows: number): unknown[] {
    const column = (field: Address): (string | null)[] => textsOf(kernel, fields.spansOf(field), rows);
    const objects = this.#whole && column(this.#whole).map((text) => JSON.parse(text ?? '{}') as object);
    if (objects && !file.dialect.owners) return objects;
    if (this.#shape === 'line') return column(pattern?.line ?? fields.field('line'));

    const names = pattern?.groups ?? file.columns?.map(({ name }) => name) ?? columnNames(file.dialect);
    const columns =
      file.columns?.map(({ name, type }) => {
        kernel.call.writeTexts(fields.field(name), batch);
        return parquetValues(column(fields.field(name)), type);
      }) ?? names.map((name) => column(fields.field(name)));
    // Its own properties from the start, so that a column named __proto__ is a column like any other.
    const blank: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]));
    const records = [];
    for (let row = 0; row < rows; row++) {
      const record = { ...blank };
      for (let index = 0; index < names.length; index++) record[names[index]!] = columns[index]![row];
      // The whole line wins over a key of that name, and any other key over a prefix's field.
      records.push(objects ? { ...record, ...objects[row], ...('line' in record && { line: record.line }) } : record);
    }
    return records;
  }
}

/** A table's row has a byte or more for each column, so a wide one has few rows to a batch. */
function rowCapacity({ format, fields }: Dialect): number {
  if (format === 'parquet') return PARQUET_BATCH_ROWS;
  const isTable = format === 'csv' || format === 'tsv';
  return isTable ? Math.min(MAX_ROWS, Math.ceil(WINDOW_BYTES / fields.length) + SPARE_ROWS) : MAX_ROWS;
}
