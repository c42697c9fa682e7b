// Tells what one text proves about the decimal separator or the date order of its column.
import { DateOrder, DecimalSeparator, Parsed } from '../core/abi';
import { byteAt, COMMA, isDigit, isLetter, MINUS, POINT, ZERO } from '../core/ascii';
import { find, splat } from '../core/bytes';
import { MONTHS } from '../core/calendar';
import { Decimal } from '../core/decimal';
import { DateForm, NumberForm } from '../core/evidence-abi';
import { endOf, Span, startOf } from '../core/span';
import { parsePlainNumber } from './plain-number';
import { mayBeCurrencyWord, parseSpelledNumber } from './spelled-number';
import { AMBIGUOUS_TIME, firstPart, forgetDateParts, middlePart, parseTime } from './time';
import { mayBeMonthOrDay } from './time-names';

const NUMBER = memory.data(offsetof<Decimal>(), 8);
const GROUP_DIGITS: usize = 3;
const YEAR_BYTES: usize = 4;

/** True of most names and words, whose first letters show that they are neither a number nor a time. */
export function isPlainText(text: Span): bool {
  const start = startOf(text);
  return (
    start < endOf(text) && isLetter(byteAt(start)) && !mayBeCurrencyWord(start, endOf(text)) && !mayBeMonthOrDay(start)
  );
}

/** No number has a dash between two digits, as an ISO date has after its year. */
// @inline
export function hasDashAfterYear(text: Span): bool {
  const dash = startOf(text) + YEAR_BYTES;
  return dash + 1 < endOf(text) && byteAt(dash) == MINUS && isDigit(byteAt(dash - 1)) && isDigit(byteAt(dash + 1));
}

export function numberFormOf(text: Span): NumberForm {
  const number = changetype<Decimal>(NUMBER);
  const start = startOf(text);
  const end = endOf(text);
  if (start < end && parsePlainNumber(number, start, end, POINT)) {
    const point = find(start, end, splat(POINT));
    if (point == end) return NumberForm.Integer;
    const first = start + <usize>(byteAt(start) == MINUS);
    const couldGroup = end - point == GROUP_DIGITS + 1 && point - first <= GROUP_DIGITS && byteAt(first) != ZERO;
    const hasExponent = !isDigit(byteAt(end - 2)) || !isDigit(byteAt(end - 3));
    return couldGroup && !hasExponent ? NumberForm.EitherWithPoint : NumberForm.Point;
  }
  const withPoint = parseSpelledNumber(number, text, DecimalSeparator.Point);
  if (withPoint == Parsed.Missing) return NumberForm.Missing;
  const withComma = parseSpelledNumber(number, text, DecimalSeparator.Comma);
  if (withPoint != Parsed.Value) return withComma == Parsed.Value ? NumberForm.Comma : NumberForm.Other;
  if (withComma != Parsed.Value) return NumberForm.Point;
  const separator = separatorBesideDigit(start, end);
  if (separator == 0) return NumberForm.Integer;
  return separator == POINT ? NumberForm.EitherWithPoint : NumberForm.EitherWithComma;
}

/** The first point or comma that stands beside a digit, or 0. */
export function separatorBesideDigit(start: usize, end: usize): u32 {
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    if (byte != POINT && byte != COMMA) continue;
    if (at > start && isDigit(byteAt(at - 1))) return byte;
    // The point of `Rs.5` belongs to the currency.
    if (at + 1 < end && isDigit(byteAt(at + 1)) && (at == start || !isLetter(byteAt(at - 1)))) return byte;
  }
  return 0;
}

/** It leaves the date's parts in `firstPart`, `middlePart` and `shortLastPart`. */
export function dateFormOf(text: Span): DateForm {
  forgetDateParts();
  const time = parseTime(text, DateOrder.Unsettled);
  if (time == AMBIGUOUS_TIME) return DateForm.Either;
  if (time < AMBIGUOUS_TIME) return DateForm.Other;
  if (firstPart > MONTHS) return DateForm.DayFirst;
  return middlePart > MONTHS ? DateForm.MonthFirst : DateForm.Unambiguous;
}
