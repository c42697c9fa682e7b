export type MeasureKind = 'sum' | 'min' | 'max' | 'mean' | 'distinct' | 'approx_distinct' | 'percentile';

/** One result column beside `count`. */
export interface Measure {
  kind: MeasureKind;
  field: string;
  /** For a percentile: 0 to 100, as decimal text. */
  percent?: string;
}

/** What to compute, as plain data. Expressions stay as the user typed them. */
export interface Query {
  by: string[];
  measures: Measure[];
  where?: string;
  top?: number;
  /** Columns' names, each optionally followed by `:asc` or `:desc`, and `:num`. Numbers descend and keys ascend by default. */
  sort?: string | string[];
}

/** The library's form of the command line's flags. */
export interface AggregateOptions {
  by?: string | string[];
  sum?: string | string[];
  min?: string | string[];
  max?: string | string[];
  mean?: string | string[];
  distinct?: string | string[];
  approxDistinct?: string | string[];
  /** A field and its percents, as in `ms:50,99`. */
  percentile?: string | string[];
  where?: string;
  top?: number;
  /** A column, or several. `:asc` or `:desc` after one gives the direction, and `:num` orders a key as a number. */
  sort?: string | string[];
}
