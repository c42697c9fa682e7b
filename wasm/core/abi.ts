// The numbers that cross between the kernel and its host. This file is both AssemblyScript and TypeScript.

/** Input indexed at a time. With its index and columns it stays in the nearest caches. */
export const WINDOW_BYTES = 32768;
/** A record takes two bytes at least, and a window may run one block over. */
export const MAX_ROWS = 16448;
/** Zero bytes that the host puts after the input, so that scanners may read a whole block past its end. */
export const INPUT_PADDING = 128;

/** A span is a text's start and end address. */
export const SPAN_BYTES = 8;

/** Neither byte occurs in UTF-8. The first is the whole text of a null; the second separates the parts of a tuple. */
export const NULL_BYTE = 0xff;
export const KEY_SEPARATOR = 0xfe;

/** A log field's place is its token times this, plus its part. */
export const LOG_PARTS = 4;
/** The detail of a line that does not fit is its layer times this, plus its token. */
export const LAYER_TOKENS = 65536;
/** The names of syslog's severities and facilities are padded to this length. */
export const SYSLOG_NAME_BYTES = 8;
export const MAX_ROOT_STEPS = 32;

export const SHARD_BITS = 6;
export const SHARD_COUNT = 64;

/** A big decimal has limbs of nine digits, and a superaccumulator limbs of 32 bits. */
export const LIMB_DIGITS = 9;
export const BINARY_LIMB_BITS = 32;
/** Digits on either side of a number's decimal point, once its exponent is applied. A longer number is invalid. */
export const MAX_NUMBER_DIGITS = 1000;
export const MAX_JSON_DEPTH = 1024;

/** A number in a delta starts with its power of ten, or with one of these. */
export const TAG_TEXT = 0xfb;
export const TAG_TIME = 0xfc;
export const TAG_LIMBS = 0xfd;
export const TAG_NONE = 0xfe;

/** A HyperLogLog has 2^14 registers, for a standard error of 0.81%. */
export const REGISTER_BITS = 14;
/** A percentile bucket is a binary exponent and this many mantissa bits, so it is at most 0.78% wide. */
export const BUCKET_MANTISSA_BITS = 7;
export const BUCKET_EXPONENT_BIAS = 4096;

/** Problems of one kind that are reported to the host, for each field. The rest are only counted. */
export const SAMPLE_COUNT = 5;

export enum Scanner {
  Delimited,
  Lines,
  AllLines,
  Words,
  Log,
  Logfmt,
  JsonLines,
  JsonStream,
}

export enum Shape {
  Bare,
  Status,
  Duration,
  Address,
  DateAndClock,
  BeforeBracket,
  Bracketed,
  Quoted,
  Request,
  RawRequest,
  RawBeforeQuote,
  RawLast,
  Timestamp,
  Priority,
  Tag,
  StructuredData,
  Rest,
  Literal,
  Variable,
  List,
}

/** Where a layer finds a column, if not in a token. */
export enum Place {
  /** The file lacks it. */
  None = -1,
  /** The whole text that the layer reads. */
  Line = -2,
  /** The whole record, as JSON. */
  Record = -3,
  Key = -4,
  /** A member of the document around the record. */
  Envelope = -5,
}

/** Flags for reading JSON and logs. */
export enum LayerOption {
  /** JSON is checked in full, also where no field is wanted. */
  Strict = 1,
  /** A line that does not fit is a record of nulls. */
  KeepEveryLine = 2,
  /** The file may go on later, so a document is entered only once all of it is there. */
  WholeDocuments = 4,
}

/** What is known of the bytes in the input buffer. */
export enum Encoding {
  Utf8,
  /** Some are not UTF-8: each used value is checked. */
  Unchecked,
  Windows1252,
}

export enum DecimalSeparator {
  Unsettled,
  Point,
  Comma,
  /** For JSON, whose own numbers always have a point. */
  CommaInStrings,
}

export enum DateOrder {
  Unsettled,
  DayFirst,
  MonthFirst,
  /** For a year of two digits. One in full is recognised wherever it stands. */
  YearFirst,
}

export enum Type {
  Text,
  Boolean,
  Decimal,
  Double,
  Time,
  /** A time at midnight, which is written without its clock. */
  Date,
  /** Numbers, times and text together, in that order. Stored as decimals are. */
  Mixed,
}

/** What a text turned out to be. */
export enum Parsed {
  Value,
  Missing,
  Invalid,
  /** Such as `1,234` while the decimal separator is unsettled. */
  Ambiguous,
}

/** How a field's format says that a value is missing. */
export enum Nulls {
  /** Only by a null of its own, as JSON and Parquet do. */
  Explicit,
  /** By a placeholder such as `-`, as logs do. */
  Placeholders,
  /** By placeholders too, and by an empty cell, as delimited text does. */
  Cells,
}

/** Which texts `nullIfMissing` takes for null. */
export enum MissingRule {
  /** SQL's: an unquoted cell that is empty or `\N`. */
  EmptyCell,
  /** Every placeholder. */
  Placeholder,
  /** Every placeholder but `NA`, which is also a country and a region. */
  PlaceholderButNa,
}

/** Flags of a cast. */
export enum CastOption {
  /** What cannot be read is null, and is not counted as invalid. */
  Try = 1,
  /** To a mixed value: text that is neither a number nor a time stays text. */
  KeepText = 2,
  /** The engine wrote the text, as it does for keys and for the rows of an earlier stage. */
  Computed = 4,
}

/** A comparison is the set of outcomes that make it true. */
export enum Outcome {
  Less = 1,
  Equal = 2,
  Greater = 4,
}

export enum TimeUnit {
  Millisecond,
  Second,
  Minute,
  Hour,
  Day,
  Week,
  Month,
  Quarter,
  Year,
}

/** Flags of a sort key. */
export enum SortOption {
  Descending = 1,
  NullsFirst = 2,
}

/** What a `numbers` aggregate keeps, and which of them a result asks for. */
export enum Statistic {
  Sum = 1,
  Count = 2,
  Min = 4,
  Max = 8,
}

/** What a segment of groups has in the place of each DISTINCT aggregate. */
export enum SegmentKind {
  /** Nothing: the values travel in segments of their own. */
  Partial,
  /** Its state, over values that no other segment has. */
  Deduplicated,
  /** The values themselves, as in version 1 of the delta format. */
  InlineValues,
}

/** Why a pipeline returned to the host. */
export enum Status {
  Done,
  /** It holds more than its memory budget. The host spills, and calls it again. */
  Full,
}

/** Host functions that every kernel has. The host numbers those of a plan after them. */
export enum HostFunction {
  Multiply,
  Remainder,
  Lower,
  Upper,
  ZoneDay,
}

export enum NonFinite {
  Positive = 1,
  Negative = 2,
  NotANumber = 4,
}

export enum Counter {
  Records,
  Malformed,
  Matched,
  Invalid,
  Legacy,
  RepeatedHeaders,
}
export const COUNTER_COUNT = 6;

export enum Problem {
  // Malformed records.
  FieldCount,
  TextAfterQuote,
  OpenQuote,
  LogToken,
  BrokenJson,
  NotAnObject,
  OpenArray,
  OpenDocument,
  NoRoot,
  NotLogfmt,
  // Values.
  NotANumber,
  NotATime,
  NotABoolean,
  NotUtf8,
  // These end the task.
  AmbiguousNumber,
  AmbiguousDate,
  RunawayQuote,
  RunawayJson,
  JsonTooDeep,
}

export enum Fault {
  OutOfMemory,
  CorruptSegment,
  TooMuchBacktracking,
}
