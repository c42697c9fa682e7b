// The numbers that cross between the Parquet decoder and its host. This file is both AssemblyScript and TypeScript.

/** Rows in a batch. The vectors of a query's few columns then stay in the nearest caches. */
export const PARQUET_BATCH_ROWS = 2048;
/** The most that one page may hold, and that the values of one column may come to in a batch. */
export const MAX_PAGE_BYTES = 0x20000000;
/** Spare bytes after every buffer, because decoders read and write whole vectors. */
export const PAGE_PADDING = 64;

/** Numbered as the format numbers them. */
export enum PhysicalType {
  BOOLEAN,
  INT32,
  INT64,
  INT96,
  FLOAT,
  DOUBLE,
  BYTE_ARRAY,
  FIXED_LEN_BYTE_ARRAY,
}

/** Numbered as the format numbers them. */
export enum Codec {
  Uncompressed,
  Snappy,
  Gzip,
  Lzo,
  Brotli,
  HadoopLz4,
  Zstd,
  Lz4,
}

/** How a column's stored values become the values of a vector. */
export enum Conversion {
  Boolean,
  /** These three are decimals, at the column's scale. */
  Signed,
  Unsigned,
  BigEndian,
  Float,
  Date,
  /** These two count in units of which a second has ten to the power of the column's scale. */
  Timestamp,
  TimeOfDay,
  Int96,
  Text,
  Binary,
  Uuid,
  Interval,
}

export enum NodeKind {
  Leaf,
  Struct,
  List,
  Map,
}

export enum Damage {
  Footer,
  PageHeader,
  Checksum,
  Compression,
  Levels,
  Values,
  MissingDictionary,
  DictionaryIndex,
  TooFewValues,
  UnknownEncoding,
  TooLarge,
}
