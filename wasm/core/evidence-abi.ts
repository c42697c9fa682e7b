// The numbers by which the kernel and its host speak of evidence. This file is both AssemblyScript and TypeScript.

/** What a text says about its column's decimal separator. */
export enum NumberForm {
  Other,
  Missing,
  Integer,
  /** A number only with a decimal point, as `1.5` and `1,200.50` are. */
  Point,
  Comma,
  /** `1.234`, which is another number with a decimal comma. */
  EitherWithPoint,
  EitherWithComma,
}

/** What a text says about its column's date order. */
export enum DateForm {
  Other,
  /** The same time in any order. */
  Unambiguous,
  DayFirst,
  MonthFirst,
  Either,
}

/** Flags: what the scan still looks for in a field's values. */
export enum Survey {
  Separator = 1,
  /** Whether the day or the month is first, among the values that are read. */
  Order = 2,
  /** The same among all values, also those of records that a filter drops. */
  OrderInAllRecords = 4,
  /** Whether a year of two digits could be first. */
  ShortYear = 8,
}

/** What the kernel tells its host through `observe`. */
export enum Observation {
  // Of a field's value. The detail is the separator or order that it proves, or with which it was read.
  SeparatorProof,
  OrderProof,
  AmbiguousNumber,
  AmbiguousDate,
  ShortYear,
  // Of a row of delimited text. The host answers true once it needs no more of that kind.
  RowsInQuotes,
  EscapedQuote,
  CommentLine,
  TextAfterEmptyRow,
  FirstRow,
  LastRow,
  /** The host answers whether the row is the header again. With a detail of 1 it also applies the row's column order. */
  HeaderNames,
}

/** The host can ask for so many columns' sums, and for so many stretches of rows to be skipped. */
export const MAX_SUMMED_COLUMNS = 4;
export const MAX_SKIPPED_RANGES = 3;
