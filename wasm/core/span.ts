// A column of texts is an array of spans. A span is passed around as one 64-bit word: start low, end high.
import { NULL_BYTE, SPAN_BYTES } from './abi';

export type Span = u64;

/** A null is a text like any other, so that keys need no special case. */
export const NULL_TEXT = memory.data<u8>([<u8>NULL_BYTE]);

export function nullText(): usize {
  return NULL_TEXT;
}

// @inline
export function span(start: usize, end: usize): Span {
  return (<u64>start) | ((<u64>end) << 32);
}

// @inline
export function nullSpan(): Span {
  return span(NULL_TEXT, NULL_TEXT + 1);
}

// @inline
export function isNullText(text: Span): bool {
  return startOf(text) == NULL_TEXT;
}

// @inline
export function lengthOf(text: Span): usize {
  return endOf(text) - startOf(text);
}

// @inline
export function startOf(text: Span): usize {
  return <usize>text;
}

// @inline
export function endOf(text: Span): usize {
  return <usize>(text >> 32);
}

// @inline
export function startAt(spans: usize, row: i32): usize {
  return <usize>load<u32>(spans + <usize>row * SPAN_BYTES);
}

// @inline
export function endAt(spans: usize, row: i32): usize {
  return <usize>load<u32>(spans + <usize>row * SPAN_BYTES, 4);
}

// @inline
export function spanAt(spans: usize, row: i32): Span {
  return load<u64>(spans + <usize>row * SPAN_BYTES);
}

// @inline
export function setSpan(spans: usize, row: i32, text: Span): void {
  store<u64>(spans + <usize>row * SPAN_BYTES, text);
}

// @inline
export function setText(spans: usize, row: i32, start: usize, end: usize): void {
  store<u32>(spans + <usize>row * SPAN_BYTES, start);
  store<u32>(spans + <usize>row * SPAN_BYTES, end, 4);
}
