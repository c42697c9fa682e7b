// The fields that a job reads from its input, and how the current file spells their values.
import { DateOrder, DecimalSeparator, Nulls, SPAN_BYTES } from './abi';
import { Batch } from './batch';
import { allocate, create } from './memory';
import { Vector } from './vector';

@unmanaged
export class Field {
  next: Field | null;
  id: i32;
  /** One value for each row of the root batch: spans, unless the host writes another type. */
  values: usize;
  /** If set, it makes the field's vector for any batch, in place of `values`. A columnar format reads late so. */
  read: ((field: Field, batch: Batch) => Vector) | null;
  /** For `read`'s own use. */
  source: usize;

  /** A table's column. -1 when the host fills the field in or the file lacks it. */
  place: i32;
  /** Some record of a JSON or logfmt file has had its key. */
  seen: bool;

  decimal: DecimalSeparator;
  dateOrder: DateOrder;
  nulls: Nulls;
  /** The byte that quotes a cell, or 0. */
  quote: u32;
  /** For each row of the root batch and each problem, the serial of the last batch in which it was counted. */
  countedInvalid: usize;
  legacyReports: i32;

  /** A set of `Survey`. While it is surveyed, `decimal` or `dateOrder` is a guess. */
  survey: i32;
  /** For the survey: the kinds of value that it has reported, and the serials of batches that need no second look. */
  reported: u32;
  noSeparatorsIn: u32;
  noNumericDatesIn: u32;
  firstParts: u32;
  lastParts: u32;
}

/** The fields that scanners fill. */
export let scannedFields: Field | null = null;
let fieldCount = 0;

/** A field that no scanner fills. It names computed text in reports, and says how to read it. Ids count up from 0. */
export function addComputedField(): Field {
  const field = create<Field>();
  field.id = fieldCount++;
  field.place = -1;
  return field;
}

export function addField(rowCapacity: i32): Field {
  const field = addComputedField();
  field.values = allocate(<usize>rowCapacity * SPAN_BYTES);
  field.next = scannedFields;
  scannedFields = field;
  return field;
}

export function placeField(field: Field, place: i32, decimal: DecimalSeparator, dateOrder: DateOrder): void {
  field.place = place;
  field.decimal = decimal;
  field.dateOrder = dateOrder;
  field.survey = 0;
}

export function setFieldNulls(field: Field, nulls: Nulls, quote: u32): void {
  field.nulls = nulls;
  field.quote = quote;
}

export function fieldValues(field: Field): usize {
  return field.values;
}

export function forgetSeen(field: Field): void {
  field.seen = false;
}

export function fieldSeen(field: Field): bool {
  return field.seen;
}
