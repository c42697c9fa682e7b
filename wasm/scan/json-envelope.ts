// Members of a JSON document that every record in its array shares, such as the log group of CloudWatch's events.
import { Place } from '../core/abi';
import { BACKSLASH, byteAt, QUOTE } from '../core/ascii';
import { find, splat } from '../core/bytes';
import { allocate, scratch } from '../core/memory';
import { endOf, isNullText, lengthOf, nullSpan, setSpan, span, Span, startOf } from '../core/span';
import { isJsonNull, unescapeString } from './json-tokens';
import { keyNamed, KeySet } from './keys';
import { Layer, readsLegacyText } from './layer';
import { asUtf8 } from './legacy-text';

/** The content of the string from `start` to `end`, quotes included, as UTF-8. */
export function decodedString(layer: Layer, start: usize, end: usize): Span {
  const content = span(start + 1, end - 1);
  const text = readsLegacyText(layer) ? asUtf8(content) : content;
  const hasEscapes = find(start, end, splat(BACKSLASH)) < end;
  return hasEscapes ? unescapeString(startOf(text), endOf(text)) : text;
}

export function holdEnvelopeValue(layer: Layer, name: Span, start: usize, end: usize): void {
  const key = keyNamed(changetype<KeySet>(layer.syntax).envelope, startOf(name), endOf(name));
  if (key === null) return;
  const column = key.column!;
  column.priority = 1;
  if (byteAt(start) == QUOTE) column.held = decodedString(layer, start, end);
  else if (isJsonNull(start)) column.held = nullSpan();
  else column.held = readsLegacyText(layer) ? asUtf8(span(start, end)) : span(start, end);
}

export function clearEnvelope(layer: Layer): void {
  for (let column = layer.columns; column !== null; column = column!.next) column.held = nullSpan();
}

// @inline
export function addEnvelope(layer: Layer, row: i32): void {
  if (changetype<KeySet>(layer.syntax).envelope.keys === null) return;
  for (let column = layer.columns; column !== null; column = column!.next) {
    if (column.place == Place.Envelope) setSpan(column.values, row, column.held);
  }
}

/** The document may go on after this batch and this input buffer. */
export function keepEnvelope(layer: Layer): void {
  for (let column = layer.columns; column !== null; column = column!.next) {
    if (isNullText(column.held)) continue;
    const bytes = lengthOf(column.held);
    if (bytes >= column.storageBytes) {
      column.storageBytes = 2 * bytes + 1;
      column.storage = allocate(column.storageBytes);
    }
    column.held = copied(column.held, column.storage);
  }
}

/** Rows must not point into the storage, which the end of their batch overwrites. */
export function restoreEnvelope(layer: Layer): void {
  for (let column = layer.columns; column !== null; column = column!.next) {
    if (!isNullText(column.held)) column.held = copied(column.held, scratch(lengthOf(column.held)));
  }
}

function copied(text: Span, to: usize): Span {
  memory.copy(to, startOf(text), lengthOf(text));
  return span(to, to + lengthOf(text));
}
