// A log record is read in layers: a syslog prefix around an access line, say, or Docker's JSON around logfmt. Each
// layer fills columns from one text a row, and one of its columns is the text that the next layer reads.
import { Encoding, LayerOption, Place, Scanner, SPAN_BYTES } from '../core/abi';
import { Field } from '../core/field';
import { inputEncoding } from '../core/input';
import { create } from '../core/memory';
import { nullSpan, setSpan, Span } from '../core/span';
import { fillWords } from '../core/vector';

/** Where a layer puts the values of one field. */
@unmanaged
export class Column {
  next: Column | null;
  field: Field;
  values: usize;
  /** A `Place`, or a log's token and part. */
  place: i32;
  /** Another name for the same values, which are copied from here. */
  original: Column | null;
  /** The format has it, whether or not any record does. */
  isDeclared: bool;
  /** Of the latest JSON value: a value of lower priority does not replace it. 0 until the batch has had one. */
  priority: u64;
  /** A JSON string of this batch has escapes. */
  hasEscapes: bool;
  /** For `Place.Envelope`: the current document's value, and memory that keeps it between batches. */
  held: Span;
  storage: usize;
  storageBytes: usize;
}

@unmanaged
export class Layer {
  kind: Scanner;
  inner: Layer | null;
  /** The spans that it reads, unless it is the outermost. */
  source: usize;
  depth: i32;
  columns: Column | null;
  /** What its kind of scanner needs to know: a `TokenList` or a `KeySet`. */
  syntax: usize;
}

export function addLayer(kind: Scanner, syntax: usize, outer: Layer | null, source: Field | null): Layer {
  const layer = create<Layer>();
  layer.kind = kind;
  layer.syntax = syntax;
  if (outer !== null) {
    outer.inner = layer;
    layer.depth = outer.depth + 1;
    layer.source = source!.values;
  }
  return layer;
}

export function addColumn(layer: Layer, field: Field, place: i32, original: Column | null, isDeclared: bool): Column {
  const column = create<Column>();
  column.next = layer.columns;
  column.field = field;
  column.values = field.values;
  column.place = place;
  column.original = original;
  column.isDeclared = isDeclared;
  column.held = nullSpan();
  layer.columns = column;
  return column;
}

export let outermostLayer: Layer | null = null;
let layerOptions: u32 = 0;

/** `options` is a set of `LayerOption`. */
export function useLayers(outermost: Layer, options: u32): void {
  outermostLayer = outermost;
  layerOptions = options;
}

// @inline
export function hasOption(option: LayerOption): bool {
  return (layerOptions & option) != 0;
}

/** Inner layers read text that the outermost has already made UTF-8. */
// @inline
export function readsLegacyText(layer: Layer): bool {
  return layer.depth == 0 && inputEncoding != Encoding.Utf8;
}

export function fillWithNulls(layer: Layer, from: i32, count: i32): void {
  for (let column = layer.columns; column !== null; column = column!.next) {
    fillWords(column.values + <usize>from * SPAN_BYTES, count, <i64>nullSpan());
  }
}

export function clearRow(layer: Layer, row: i32): void {
  for (let column = layer.columns; column !== null; column = column!.next) setSpan(column.values, row, nullSpan());
}

/** The spans of the layer's column at `Place.Record`, or 0. */
export function recordColumn(layer: Layer): usize {
  for (let column = layer.columns; column !== null; column = column!.next) {
    if (column.place == Place.Record) return column.values;
  }
  return 0;
}
