// Makes sure that every value that is used is UTF-8, reading it as Windows-1252 where it is not.
import { Counter, Encoding, Problem, SAMPLE_COUNT } from '../core/abi';
import { byteAt, FIRST_NON_ASCII, literalAt } from '../core/ascii';
import { Batch } from '../core/batch';
import { isAscii } from '../core/bytes';
import { count, reportValue } from '../core/diagnostics';
import { Field, scannedFields } from '../core/field';
import { inputEncoding } from '../core/input';
import { scratch, trimScratch } from '../core/memory';
import { endOf, NULL_TEXT, setSpan, span, Span, spanAt, startOf } from '../core/span';
import { isUtf8, writeCodePoint } from '../core/utf8';
import { WINDOWS_1252_HIGH } from '../core/windows-1252';

/** The most UTF-8 that one byte of Windows-1252 becomes. */
const MAX_EXPANSION: usize = 3;

/** The same span if its text can stay as it is. */
export function asUtf8(text: Span): Span {
  const start = startOf(text);
  const end = endOf(text);
  if (start == NULL_TEXT || isAscii(start, end)) return text;
  if (inputEncoding == Encoding.Unchecked && isUtf8(start, end)) return text;
  const copy = scratch((end - start) * MAX_EXPANSION);
  let out = copy;
  for (let at = start; at < end; at++) {
    const high = byteAt(at) - FIRST_NON_ASCII;
    out = writeCodePoint(out, high < <u32>WINDOWS_1252_HIGH.length ? literalAt(WINDOWS_1252_HIGH, high) : byteAt(at));
  }
  trimScratch(out);
  return span(copy, out);
}

export function repairValue(batch: Batch, field: Field, row: i32, text: Span): Span {
  const repaired = asUtf8(text);
  if (repaired == text || inputEncoding != Encoding.Unchecked) return repaired;
  count(Counter.Legacy, 1);
  if (field.legacyReports < SAMPLE_COUNT) {
    field.legacyReports++;
    reportValue(Problem.NotUtf8, field, batch, row, repaired);
  }
  return repaired;
}

export function repairFields(batch: Batch): void {
  for (let field = scannedFields; field !== null; field = field!.next) {
    if (field.place < 0) continue;
    for (let row = 0; row < batch.rows; row++) {
      setSpan(field.values, row, repairValue(batch, field, row, spanAt(field.values, row)));
    }
  }
}
