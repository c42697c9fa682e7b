// Lets the host ask what one text is, so that literals and detection go by the same grammar as the scan.
import { DateOrder, DecimalSeparator, Parsed, SPAN_BYTES } from '../core/abi';
import { beginBatch } from '../core/batch';
import { Decimal } from '../core/decimal';
import { NumberForm } from '../core/evidence-abi';
import { setSpan, span } from '../core/span';
import { formatDecimal, formatTime } from './format';
import { dateFormOf, numberFormOf } from './forms';
import { isMissing } from './padding';
import { AMBIGUOUS_TIME, hadClock, INVALID_TIME, MISSING_TIME, parseTime } from './time';
import { hasDigits, parseNumber } from './to-number';

const NUMBER = memory.data(offsetof<Decimal>(), 8);
/** The span of the value's canonical text, until the next call. */
const VALUE = memory.data(SPAN_BYTES, SPAN_BYTES);

export function inspectNumber(start: usize, end: usize, decimal: DecimalSeparator): Parsed {
  beginBatch(0);
  const parsed = parseNumber(changetype<Decimal>(NUMBER), span(start, end), decimal);
  if (parsed == Parsed.Value) setSpan(VALUE, 0, formatDecimal(changetype<Decimal>(NUMBER)));
  return parsed;
}

export function inspectTime(start: usize, end: usize, order: DateOrder): Parsed {
  beginBatch(0);
  const time = parseTime(span(start, end), order);
  if (time == MISSING_TIME) return Parsed.Missing;
  if (time <= AMBIGUOUS_TIME) return time == INVALID_TIME ? Parsed.Invalid : Parsed.Ambiguous;
  setSpan(VALUE, 0, formatTime(time, !hadClock));
  return Parsed.Value;
}

/** The `NumberForm` of a text, and in the next byte its `DateForm`. */
export function inspectForms(start: usize, end: usize): u32 {
  beginBatch(0);
  const text = span(start, end);
  if (!hasDigits(text, 1)) return isMissing(text) ? NumberForm.Missing : NumberForm.Other;
  const number = numberFormOf(text);
  // A number may be an epoch time too, but says nothing of a date order.
  return number != NumberForm.Other ? number : (<u32>dateFormOf(text)) << 8;
}

export function inspectedValue(): usize {
  return VALUE;
}
