/** The formats of text. */
export const FORMATS = [
  'csv',
  'tsv',
  'jsonl',
  'json',
  'lines',
  'words',
  'access-log',
  'alb',
  'cloudfront',
  's3-access',
  'nlb',
  'alb-connection',
  'vpc-flow',
  'syslog',
  'logfmt',
  'zeek',
] as const;
export const INPUT_FORMATS = [...FORMATS, 'parquet'] as const;
export type Format = (typeof INPUT_FORMATS)[number];

export type DecimalSeparator = '.' | ',';
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** How to read files. Whatever is left out is detected, file by file. */
export interface ReadOptions {
  format?: Format;
  /** One ASCII character. */
  delimiter?: string;
  /** The character that quotes a table's fields, or `none`. */
  quote?: '"' | "'" | 'none';
  /** Whether a quote within quotes is written `\"`. With `none`, it is doubled. */
  escape?: 'backslash' | 'none';
  /** Lines of a table that begin with this are skipped. With `none`, a line that begins with `#` is data. */
  comment?: string;
  /** Keep rows with too few cells, as if the last were empty, and those with too many, without the extra ones. */
  ragged?: boolean;
  /** What to do with a first or last row that is the total of the others. By default it is kept, with a warning. */
  totals?: 'skip' | 'keep';
  /** Whether to stop where a second table begins in a file. By default it is read too, with a warning. */
  tables?: 'first' | 'all';
  /** Names for the columns of a table that has no header. */
  columns?: string[];
  /** The first row of a table is its header, even if it looks like data. */
  header?: boolean;
  encoding?: string;
  decimal?: DecimalSeparator;
  /** How to read a date such as 03/04/2026, or with `ymd` one such as 26/03/04. */
  dateOrder?: DateOrder;
  /** A regular expression whose named groups become the fields. Lines that do not match are filtered out. */
  pattern?: string;
  /** An nginx `log_format` or an Apache `LogFormat`, whose variables become the fields. */
  logFormat?: string;
  /** The dotted path of the array that holds a JSON document's records, or `.` for the document itself. */
  root?: string;
  /** Fail at the first malformed record or invalid value, and at any doubt about how a file is written. */
  strict?: boolean;
}
