// Words. The places where white space and text change over are, in pairs, the spans of the words.
import { SPAN_BYTES, WINDOW_BYTES } from '../core/abi';
import { CARRIAGE_RETURN, SPACE, TAB } from '../core/ascii';
import { Batch, setRows } from '../core/batch';
import { splat } from '../core/bytes';
import { Field, scannedFields } from '../core/field';
import { advanceTo, cursor, inputEnd, stop } from '../core/input';
import { allocate } from '../core/memory';
import { POSITION_BYTES } from '../core/positions';
import { startAt } from '../core/span';
import { BLOCK_BYTES, blockMask, LAST_BIT } from './block';
import { appendDensePositions, prepareDensePositions } from './dense-positions';

/** A quarter of a window: words are short, and their columns should stay in the nearest cache. */
const WORD_WINDOW_BYTES: usize = WINDOW_BYTES / 4;

let spareSpans: usize = 0;

// @inline
function whiteLanes(bytes: v128, spaces: v128, tabs: v128, controlRange: v128): v128 {
  return v128.or(i8x16.eq(bytes, spaces), i8x16.le_u(i8x16.sub(bytes, tabs), controlRange));
}

/** Returns the number of whole words, and leaves the cursor after the white space that it saw. */
function indexWords(spans: usize): i32 {
  const spaces = splat(SPACE);
  const tabs = splat(TAB);
  const controlRange = splat(CARRIAGE_RETURN - TAB);
  const end = inputEnd;
  const windowEnd = min(cursor + WORD_WINDOW_BYTES, min(stop, end));
  let afterWhite: u64 = 1;
  let out = spans;
  let block = cursor;
  // The zero padding counts as text, so a word that reaches it never ends.
  for (; block < windowEnd || (out == spans + POSITION_BYTES && block < end); block += BLOCK_BYTES) {
    const white = blockMask(
      whiteLanes(v128.load(block), spaces, tabs, controlRange),
      whiteLanes(v128.load(block, 16), spaces, tabs, controlRange),
      whiteLanes(v128.load(block, 32), spaces, tabs, controlRange),
      whiteLanes(v128.load(block, 48), spaces, tabs, controlRange),
    );
    out = appendDensePositions(out, block, white ^ ((white << 1) | afterWhite));
    afterWhite = white >> LAST_BIT;
  }
  const words = <i32>((out - spans) / SPAN_BYTES);
  advanceTo(afterWhite ? block : startAt(spans, words));
  return words;
}

export function scanWords(batch: Batch): void {
  if (spareSpans == 0) {
    spareSpans = allocate(WORD_WINDOW_BYTES * SPAN_BYTES);
    prepareDensePositions();
  }
  const first = scannedFields;
  const spans = first !== null ? first.values : spareSpans;
  let words = indexWords(spans);
  while (words > 0 && startAt(spans, words - 1) >= stop) advanceTo(startAt(spans, --words));
  for (let field: Field | null = first !== null ? first.next : null; field !== null; field = field!.next) {
    memory.copy(field.values, spans, <usize>words * SPAN_BYTES);
  }
  setRows(batch, words, spans, SPAN_BYTES, 0);
}
