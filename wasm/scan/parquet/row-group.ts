// Cuts a row group into batches, and keeps the fields that are read from it in step.
import { formatEach } from '../../cast/to-text';
import { Counter, MAX_ROWS, SPAN_BYTES } from '../../core/abi';
import { Batch, beginBatch } from '../../core/batch';
import { count } from '../../core/diagnostics';
import { Field } from '../../core/field';
import { flatten } from '../../core/vector';
import { PARQUET_BATCH_ROWS } from './abi';
import { nextPage } from './column';
import { FlatField, readFlatField, rewindFlatField } from './flat-field';
import { NestedField, readNestedField, rewindNestedField } from './nested-field';

let flatFields: FlatField | null = null;
let nestedFields: NestedField | null = null;
let starved = 0;

/** The host then names the fields anew, and begins their columns' chunks. */
export function beginRowGroup(): void {
  flatFields = null;
  nestedFields = null;
}

export function useFlatField(field: Field, flat: FlatField): void {
  field.read = readFlatField;
  field.source = changetype<usize>(flat);
  flat.next = flatFields;
  flatFields = flat;
  rewindFlatField(flat);
}

export function useNestedField(field: Field, nested: NestedField): void {
  field.read = readNestedField;
  field.source = changetype<usize>(nested);
  nested.next = nestedFields;
  nestedFields = nested;
  rewindNestedField(nested);
}

/** A root batch of the next rows, or null if the host must first load more of the column that `starvedColumn` names. */
export function nextParquetBatch(rowsLeft: i32): Batch | null {
  let rows = min(rowsLeft, flatFields === null && nestedFields === null ? MAX_ROWS : PARQUET_BATCH_ROWS);
  for (let flat = flatFields; flat !== null; flat = flat!.next) {
    if (flat.pageRows == 0) {
      starved = flat.column.id;
      if (!nextPage(flat.column)) return null;
      flat.pageRows = flat.column.header.values;
      flat.undecodedRows = 0;
    }
    rows = min(rows, flat.pageRows);
  }
  for (let flat = flatFields; flat !== null; flat = flat!.next) {
    flat.pageRows -= rows;
    flat.undecodedRows += rows;
  }
  for (let nested = nestedFields; nested !== null; nested = nested!.next) nested.undecodedRows += rows;
  count(Counter.Records, rows);
  return beginBatch(rows);
}

/** Fills the field's own spans, as a scanner of text does, for a host that wants its values. */
export function writeTexts(field: Field, batch: Batch): void {
  const texts = formatEach(flatten(field.read!(field, batch), batch.rows), batch.rows);
  memory.copy(field.values, texts.values, <usize>batch.rows * SPAN_BYTES);
}

export function starvedColumn(): i32 {
  return starved;
}
