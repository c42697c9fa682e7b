// A field that is a list, a map or a struct. Its rows are put together from its columns' levels, as JSON text.
import { Type } from '../../core/abi';
import { byteAt, CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, OPEN_BRACE, OPEN_BRACKET, QUOTE } from '../../core/ascii';
import { Batch } from '../../core/batch';
import { Field } from '../../core/field';
import { create, rewindScratch, scratch, scratchPosition } from '../../core/memory';
import { positionAt } from '../../core/positions';
import { nullSpan, setSpan, span, Span, spanAt } from '../../core/span';
import { gather, newVector, Vector } from '../../core/vector';
import { Damage, NodeKind } from './abi';
import { LeafColumn } from './column';
import { appendByte, appendNull, appendString, appendText, JsonWriter } from './json-writer';
import {
  damagedLeaf,
  definitionOf,
  hasEntry,
  LeafCursor,
  newLeafCursor,
  repetitionOf,
  rewindLeafCursor,
  skipEntry,
  takeValue,
} from './leaf-cursor';

/** A list has one child, and a map two. */
@unmanaged
export class SchemaNode {
  kind: NodeKind;
  /** The least definition level at which it is not null. A list or map has an element from the next level on. */
  definition: u32;
  /** Of a list or map: the repetition level of each element after the first. */
  repetition: u32;
  /** As a struct's member: its name in JSON, with the colon. */
  label: Span;
  firstChild: SchemaNode | null;
  next: SchemaNode | null;
  /** The first column at or below it. */
  cursor: LeafCursor;
}

@unmanaged
export class NestedField {
  next: NestedField | null;
  root: SchemaNode;
  /** Rows that batches have had, the current one too, and that have not been decoded. */
  undecodedRows: i32;
  writer: JsonWriter;
  /** For the root batch. */
  vector: Vector;
}

export function newLeafNode(column: LeafColumn): SchemaNode {
  const node = create<SchemaNode>();
  node.definition = column.maxDefinition;
  node.cursor = newLeafCursor(column);
  return node;
}

export function newGroupNode(kind: NodeKind, definition: u32, repetition: u32): SchemaNode {
  const node = create<SchemaNode>();
  node.kind = kind;
  node.definition = definition;
  node.repetition = repetition;
  return node;
}

/** Children are added from the last to the first, each with all of its own. */
export function prependChild(parent: SchemaNode, child: SchemaNode, labelStart: usize, labelEnd: usize): void {
  child.label = span(labelStart, labelEnd);
  child.next = parent.firstChild;
  parent.firstChild = child;
  parent.cursor = child.cursor;
}

export function newNestedField(root: SchemaNode): NestedField {
  const nested = create<NestedField>();
  nested.root = root;
  nested.writer = create<JsonWriter>();
  return nested;
}

export function rewindNestedField(nested: NestedField): void {
  nested.undecodedRows = 0;
  rewindNode(nested.root);
}

function rewindNode(node: SchemaNode): void {
  rewindLeafCursor(node.cursor);
  for (let child = node.firstChild; child !== null; child = child!.next) rewindNode(child);
}

export function readNestedField(field: Field, batch: Batch): Vector {
  const nested = changetype<NestedField>(field.source);
  if (nested.undecodedRows > 0) {
    skipRows(nested.root, nested.undecodedRows - batch.root.rows);
    nested.undecodedRows = 0;
    nested.vector = writeRows(nested.root, nested.writer, batch.root.rows);
  }
  return batch.parent === null ? nested.vector : gather(nested.vector, batch.rootRows, batch.rows);
}

function skipRows(node: SchemaNode, rows: i32): void {
  for (let child = node.firstChild; child !== null; child = child!.next) skipRows(child, rows);
  for (let left = rows; left > 0 && node.kind == NodeKind.Leaf; left--) {
    do skipEntry(node.cursor);
    while (repetitionOf(node.cursor) != 0);
  }
}

function writeRows(root: SchemaNode, writer: JsonWriter, rows: i32): Vector {
  const vector = newVector(Type.Text, rows);
  writer.length = 0;
  // The buffer may move as it grows, so the spans hold offsets until it is complete.
  for (let row = 0; row < rows; row++) {
    const start = writer.length;
    if (definitionOf(root.cursor) < root.definition) skipAbsent(root, 0);
    else writeNode(root, writer, 0);
    setSpan(vector.values, row, span(start, writer.length));
  }
  for (let row = 0; row < rows; row++) {
    const offsets = spanAt(vector.values, row);
    const isNull = <u32>offsets == <u32>(offsets >> 32);
    setSpan(vector.values, row, isNull ? nullSpan() : offsets + span(writer.start, writer.start));
  }
  return vector;
}

/** Each column's first entry for a value has the same repetition level, which shows that they are in step. */
// @inline
function expectRepetition(cursor: LeafCursor, repetition: u32): void {
  if (repetitionOf(cursor) != repetition) damagedLeaf(cursor, hasEntry(cursor) ? Damage.Levels : Damage.TooFewValues);
}

/** A null, or an empty list, has one entry in each column below it. */
function skipAbsent(node: SchemaNode, repetition: u32): void {
  for (let child = node.firstChild; child !== null; child = child!.next) skipAbsent(child, repetition);
  if (node.kind != NodeKind.Leaf) return;
  expectRepetition(node.cursor, repetition);
  skipEntry(node.cursor);
}

function writeNode(node: SchemaNode, writer: JsonWriter, repetition: u32): void {
  const cursor = node.cursor;
  const definition = definitionOf(cursor);
  const isValue = node.kind == NodeKind.Leaf && definition == node.definition;
  if (isValue && positionAt(cursor.repetitions, cursor.index) == repetition) takeValue(cursor, writer);
  else writeGroupOrNull(node, writer, definition, repetition);
}

function writeGroupOrNull(node: SchemaNode, writer: JsonWriter, definition: u32, repetition: u32): void {
  if (definition < node.definition) {
    skipAbsent(node, repetition);
    appendNull(writer);
  } else if (node.kind == NodeKind.Leaf) {
    damagedLeaf(node.cursor, Damage.Levels);
  } else {
    appendByte(writer, node.kind == NodeKind.List ? OPEN_BRACKET : OPEN_BRACE);
    if (node.kind == NodeKind.Struct) writeMembers(node, writer, repetition);
    else if (definition == node.definition) skipAbsent(node, repetition);
    else writeElements(node, writer, repetition);
    appendByte(writer, node.kind == NodeKind.List ? CLOSE_BRACKET : CLOSE_BRACE);
  }
}

function writeMembers(node: SchemaNode, writer: JsonWriter, repetition: u32): void {
  for (let child = node.firstChild; child !== null; child = child!.next) {
    if (child !== node.firstChild) appendByte(writer, COMMA);
    appendText(writer, child.label);
    writeNode(child, writer, repetition);
  }
}

function writeElements(node: SchemaNode, writer: JsonWriter, firstRepetition: u32): void {
  const first = node.firstChild!;
  for (let repetition = firstRepetition; ; repetition = node.repetition) {
    const start = writer.length;
    writeNode(first, writer, repetition);
    if (node.kind == NodeKind.Map) {
      if (byteAt(writer.start + start) != QUOTE) quoteFrom(writer, start);
      appendByte(writer, COLON);
      writeNode(first.next!, writer, repetition);
    }
    if (repetitionOf(node.cursor) != node.repetition) break;
    appendByte(writer, COMMA);
  }
}

/** JSON's keys are strings, and a map's need not be. */
function quoteFrom(writer: JsonWriter, start: usize): void {
  const position = scratchPosition();
  const length = writer.length - start;
  const copy = scratch(length);
  memory.copy(copy, writer.start + start, length);
  writer.length = start;
  appendString(writer, span(copy, copy + length));
  rewindScratch(position);
}
