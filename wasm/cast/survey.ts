// Checks a guess at a field's decimal separator or date order against its values. The first value that can be read
// only one way settles the field from there on. The host hears of it, and of what was read by the guess until then.
import { DateOrder, DecimalSeparator, Nulls, Type } from '../core/abi';
import { byteAt, isDigit, MINUS, POINT } from '../core/ascii';
import { Batch, recordStart } from '../core/batch';
import { sameBytes, splat, VECTOR_BYTES } from '../core/bytes';
import { MONTHS } from '../core/calendar';
import { DateForm, NumberForm, Observation, Survey } from '../core/evidence-abi';
import { Field, scannedFields } from '../core/field';
import { observe } from '../core/host';
import { isBareJson } from '../core/input';
import { endAt, endOf, lengthOf, Span, spanAt, startAt, startOf } from '../core/span';
import { Cast } from './cast';
import { parseCommonTime, UNCOMMON } from './common-time';
import { dateFormOf, hasDashAfterYear, isPlainText, numberFormOf, separatorBesideDigit } from './forms';
import { firstPart, middlePart, shortLastPart } from './time';

/** With this bit set, a comma is a point. */
const COMMA_TO_POINT: u32 = 2;
const DAYS_IN_LONGEST_MONTH = 31;
/** So many different first parts are days, and not years. */
const MANY_DAYS: u32 = 20;
/** `dd/mm/yyyy` */
const NUMERIC_DATE_BYTES: usize = 10;

/** The kinds of value that are reported once for each file. */
enum Reported {
  WithPoint = 1,
  WithPointAndCurrency = 2,
  WithComma = 4,
  Date = 8,
  DateLeftAsText = 16,
  ShortYear = 32,
}

/** Overrides what `placeField` gave, unless it is Unsettled. */
export function settleField(field: Field, decimal: DecimalSeparator, order: DateOrder): void {
  if (decimal != DecimalSeparator.Unsettled) setSeparator(field, decimal);
  if (order != DateOrder.Unsettled) field.dateOrder = order;
}

export function fieldSeparator(field: Field): DecimalSeparator {
  return field.decimal;
}

/** Follows `placeField`. What that left unsettled is read by the guess, and surveyed if `survey` asks for it. */
export function beginSurvey(field: Field, survey: i32, decimal: DecimalSeparator, order: DateOrder): void {
  field.survey = survey & Survey.ShortYear;
  field.reported = field.firstParts = field.lastParts = 0;
  if (survey & Survey.Separator && field.decimal == DecimalSeparator.Unsettled) {
    field.survey |= Survey.Separator;
    setSeparator(field, decimal);
  }
  if (survey & Survey.Order && field.dateOrder == DateOrder.Unsettled) {
    field.survey |= survey & (Survey.Order | Survey.OrderInAllRecords);
    field.dateOrder = order;
  }
}

/** A bit for each number met first, or last, in a date such as 26/03/14. Bit 0 is for those that are no day. */
export function shortYearParts(field: Field, last: bool): u32 {
  return last ? field.lastParts : field.firstParts;
}

/** Looks at every record of a scanned batch, since a filter may drop the very one that settles a field. */
export function surveyRecords(batch: Batch): void {
  for (let field = scannedFields; field !== null; field = field!.next) {
    if (field.survey == 0 || field.place < 0 || field.read !== null) continue;
    if (field.survey & Survey.Separator && !surveyNumbers(field, field.values, batch, false))
      field.noSeparatorsIn = batch.serial;
    if (field.survey & (Survey.OrderInAllRecords | Survey.ShortYear) && !surveyDates(field, field.values, batch, false))
      field.noNumericDatesIn = batch.serial;
  }
}

/** Looks at the texts that a cast is about to read. */
export function surveyCast(cast: Cast, spans: usize, batch: Batch, type: Type): void {
  const field = cast.field;
  const root = batch.root;
  if (field.survey == 0 || cast.isComputed || root.trial || type == Type.Boolean) return;
  if (type == Type.Time || type == Type.Date) {
    if (field.survey & Survey.Order && field.noNumericDatesIn != root.serial) surveyDates(field, spans, batch, true);
  } else if (field.survey & Survey.Separator && field.noSeparatorsIn != root.serial) {
    surveyNumbers(field, spans, batch, true);
  }
}

function setSeparator(field: Field, decimal: DecimalSeparator): void {
  const inJson = decimal == DecimalSeparator.Comma && field.nulls == Nulls.Explicit;
  field.decimal = inJson ? DecimalSeparator.CommaInStrings : decimal;
}

/** Returns whether any text that may be a number has a separator. */
function surveyNumbers(field: Field, spans: usize, batch: Batch, areRead: bool): bool {
  const rows = batch.rows;
  let found = false;
  for (let row = skipUnseparated(spans, 0, rows); row < rows; row = skipUnseparated(spans, row + 1, rows)) {
    const text = spanAt(spans, row);
    if (field.nulls == Nulls.Explicit && isBareJson(startOf(text))) continue;
    if (hasDashAfterYear(text) || isPlainText(text)) continue;
    if (separatorBesideDigit(startOf(text), endOf(text)) == 0) continue;
    found = true;
    if (parseCommonTime(startOf(text), endOf(text)) != UNCOMMON) continue;
    const form = numberFormOf(text);
    if (form == NumberForm.Point || form == NumberForm.Comma) {
      const proven = form == NumberForm.Point ? DecimalSeparator.Point : DecimalSeparator.Comma;
      setSeparator(field, proven);
      field.survey &= ~Survey.Separator;
      observeValue(Observation.SeparatorProof, field, batch, row, text, proven);
      break;
    }
    if (!areRead || form < NumberForm.EitherWithPoint) continue;
    const first = startOf(text) + <usize>(byteAt(startOf(text)) == MINUS);
    const isBare = isDigit(byteAt(first)) && isDigit(byteAt(endOf(text) - 1));
    const withPoint = isBare ? Reported.WithPoint : Reported.WithPointAndCurrency;
    if (isFirst(field, form == NumberForm.EitherWithComma ? Reported.WithComma : withPoint))
      observeValue(Observation.AmbiguousNumber, field, batch, row, text, field.decimal);
  }
  return found;
}

/** Stops at a text with a point or a comma, or one too long to tell at a glance. This is all that integers cost. */
function skipUnseparated(spans: usize, from: i32, rows: i32): i32 {
  const points = splat(POINT);
  const commaToPoint = splat(COMMA_TO_POINT);
  for (let row = from; row < rows; row++) {
    const start = startAt(spans, row);
    const separators = i8x16.bitmask(i8x16.eq(v128.or(v128.load(start), commaToPoint), points));
    if (<usize>ctz(separators | (1 << (<i32>VECTOR_BYTES))) < endAt(spans, row) - start) return row;
  }
  return rows;
}

/** Returns whether any text could be a date that does not begin with its year in full. */
function surveyDates(field: Field, spans: usize, batch: Batch, areRead: bool): bool {
  const wanted = areRead ? Survey.Order : Survey.Order | Survey.ShortYear;
  let previous: usize = 0;
  for (let row = 0; row < batch.rows && field.survey & wanted; row++) {
    const text = spanAt(spans, row);
    const start = startOf(text);
    if (lengthOf(text) < 2 || (isDigit(byteAt(start)) && isDigit(byteAt(start + 1)) && isDigit(byteAt(start + 2))))
      continue;
    // Sorted files have long runs of one date. Its clock, or whatever follows it, may differ.
    const length = min(lengthOf(text), NUMERIC_DATE_BYTES);
    if (previous != 0 && isDigit(byteAt(start)) && sameBytes(start, previous, length)) continue;
    const form = surveyDate(field, batch, row, text, areRead ? field.dateOrder : NOT_READ);
    if (form != DateForm.Other) previous = start;
  }
  return previous != 0;
}

export const NOT_READ = -1;

/** `readWith` is the order by which the caller reads the text, Unsettled if it leaves it as text, or NOT_READ. */
export function surveyDate(field: Field, batch: Batch, row: i32, text: Span, readWith: i32): DateForm {
  const form = dateFormOf(text);
  if (firstPart == 0) return form;
  if (field.survey & Survey.ShortYear) surveyShortYear(field, batch, row, text);
  if (!(field.survey & Survey.Order) || form == DateForm.Other) return form;
  if (form == DateForm.DayFirst || form == DateForm.MonthFirst) {
    field.dateOrder = form == DateForm.DayFirst ? DateOrder.DayFirst : DateOrder.MonthFirst;
    field.survey &= ~(Survey.Order | Survey.OrderInAllRecords);
    observeValue(Observation.OrderProof, field, batch, row, text, field.dateOrder);
  } else if (readWith == DateOrder.Unsettled) {
    if (isFirst(field, Reported.DateLeftAsText))
      observeValue(Observation.AmbiguousDate, field, batch, row, text, readWith);
  } else if (readWith != NOT_READ && form == DateForm.Either && isFirst(field, Reported.Date)) {
    observeValue(Observation.AmbiguousDate, field, batch, row, text, readWith);
  }
  return form;
}

function surveyShortYear(field: Field, batch: Batch, row: i32, text: Span): void {
  const couldBeDay = shortLastPart >= 1 && shortLastPart <= DAYS_IN_LONGEST_MONTH && middlePart <= MONTHS;
  field.firstParts |= 1 << (firstPart <= DAYS_IN_LONGEST_MONTH ? firstPart : 0);
  field.lastParts |= 1 << (couldBeDay ? shortLastPart : 0);
  if (popcnt(field.firstParts) >= MANY_DAYS) field.lastParts |= 1;
  if (field.lastParts & 1) field.survey &= ~Survey.ShortYear;
  if (isFirst(field, Reported.ShortYear)) observeValue(Observation.ShortYear, field, batch, row, text, 0);
}

function isFirst(field: Field, kind: Reported): bool {
  const first = !(field.reported & kind);
  field.reported |= kind;
  return first;
}

function observeValue(kind: Observation, field: Field, batch: Batch, row: i32, text: Span, detail: i32): void {
  observe(kind, field.id, recordStart(batch, row), startOf(text), endOf(text), detail);
}
