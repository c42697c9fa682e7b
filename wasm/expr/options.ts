// The options and data of SQL's functions. This file is both AssemblyScript and TypeScript.

export enum Rounding {
  HalfAwayFromZero,
  Floor,
  Ceiling,
  TowardsZero,
}

export enum MathFunction {
  Sqrt,
  Cbrt,
  Exp,
  Ln,
  Log2,
  Log10,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Atan2,
  Power,
  /** What rounding takes from a square: with it, the square is exact. */
  SquareError,
}

export enum BitOperation {
  And,
  Or,
  Xor,
}

/** The ends of a text, as flags. */
export enum Side {
  Start = 1,
  End = 2,
}

export enum UrlPart {
  Protocol,
  Host,
  Port,
  Path,
  Query,
  Fragment,
}

/** Flags of a step into JSON. */
export enum JsonStep {
  AnyCase = 1,
  /** An array's first element is 1, not 0. */
  FromOne = 2,
}

/** What `jsonSize` counts. For any other value it gives null. */
export enum JsonKind {
  Array = 1,
  Object = 2,
  Scalar = 4,
}

/** A time format is a list of these, each followed by one byte: the least width, or a literal's byte. */
export enum TimeField {
  Year,
  Quarter,
  Month,
  Day,
  /** From 1 for Monday. */
  DayOfWeek,
  DayOfYear,
  /** As ISO 8601 numbers them, like the next. */
  Week,
  YearOfWeek,
  YearOfCentury,
  Hour,
  /** From 1 to 12. */
  ClockHour,
  Minute,
  Second,
  Millisecond,

  // Only in formats.
  Fraction,
  /** The width of a name is 3, or 0 for all of it. */
  MonthName,
  DayName,
  Meridiem,
  /** `+0100` at width 1, `+01:00` at width 2. */
  Offset,
  Literal,
}

/** The host describes a day of a time zone by three numbers of seconds with this many digits. */
export const ZONE_DIGITS = 6;
