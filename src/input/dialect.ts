import type { ValueForms } from '../kernel/values.js';
import type { Doubt, Severity } from '../protocol/evidence.js';
import type { ByteStream } from '../storage/types.js';
import type { LogKind, LogLayer } from './logs/layout.js';
import type { DateOrder, DecimalSeparator, Format, ReadOptions } from './options.js';

/** The layer that a field is read from, and its name there. Without a name, it is the whole line. */
export interface FieldOwner {
  layer: number;
  field?: string;
}

/** Who reads a file: a query in the kernel, a job's callbacks, or someone who wants to know what it holds. */
export type Purpose = 'query' | 'callbacks' | 'description';

/** One choice that detection made, as `peek` shows it. */
export interface Decision {
  topic: string;
  choice: string;
  reason: string;
}

/** How to read a column's numbers until one of them proves its decimal separator. */
export interface SeparatorGuess {
  separator: DecimalSeparator;
  /** What becomes of `1.234` and of `1,234` if none does. */
  withPoint: Severity;
  withComma: Severity;
  /** A value in another column that speaks for it. It is firm unless that could be a list of ids. */
  support?: string;
  isFirm?: boolean;
}

/** What the head shows of one column. */
export interface ColumnProfile {
  /** That of most of its values. */
  kind: 'number' | 'date' | 'text' | 'empty';
  alwaysFilled: boolean;
  /** Its first cells, one character a byte. */
  sample: string[];
  /** The values that settled its decimal separator and its date order. */
  decimalProof?: string;
  dateProof?: string;
  guess: SeparatorGuess;
}

/** One column of the rows that detection looks at. */
export interface SampledColumn {
  field: string;
  cells: string[];
  forms: ValueForms[];
}

/** Everything needed to scan one file. It follows from the file's head and the job, never from the split. */
export interface Dialect {
  /** `lines` when the options have a pattern. */
  format: Format;
  compression: 'none' | 'gzip' | 'zstd';
  /** The kernel reads `utf-8` and `windows-1252` as they are. Any other is turned into UTF-8 before it. */
  encoding: string;
  /** With `\n`, a `\r` before it is dropped. */
  newline: '\n' | '\r';
  /** Where the first record may start in the text stream: after any byte-order mark, title and header. */
  dataStart: number;
  /** One ASCII character between the fields of a table or the tokens of a log. */
  delimiter: string;
  quote: '"' | "'" | null;
  /** Spaces around a table's fields are padding: they are dropped, and may come before an opening quote. */
  padded: boolean;
  /** The names in file order; a table's rows must have this many fields, plus any empty ones. For JSON, a sample. */
  fields: string[];
  /** Other names for fields. A name that the header repeats stands for several. */
  aliases?: Map<string, string[]>;
  /** A table's header as the text stream has it, without byte-order mark or line end. Rows that repeat it are skipped. */
  headerLine?: Uint8Array;
  /** The text ends within the header's line, so a file that is still being written has no fields yet. */
  headerUnfinished?: boolean;
  /** For JSON and logs, outermost first. */
  layers?: LogLayer[];
  /** By the names in `fields`, unless those are the only layer's own. */
  owners?: Map<string, FieldOwner>;
  /** Some layer is JSON or logfmt, so a record may have keys that `fields` lacks. */
  keyed?: boolean;
  /** A line that does not fit the layers is a record all the same, since the job may want only its text. */
  keepsEveryLine?: boolean;
  kind?: LogKind;
  /** Each row begins with a name for which the header has no cell, as R writes it. */
  hasRowNames?: boolean;
  /** Quotes are escaped with backslashes in the file, and doubled in the text stream. */
  escapes?: boolean;
  ragged?: boolean;
  /** Lines that begin with this are skipped. */
  comment?: string;
  /** What the head leaves in doubt, whatever the job reads. */
  doubts?: Doubt[];
  /** By index into `fields`, where the options or the head settle it. */
  decimals: (DecimalSeparator | undefined)[];
  dateOrders: (DateOrder | undefined)[];
  /** By index into `fields`, where the head has a sample of their values. */
  profiles?: ColumnProfile[];
  /** Fields with a number or date that can be read both ways, and stops a job unless a later one settles it. */
  unsettled?: string[];
  decisions: Decision[];
}

/** The part of a dialect that depends on the format. */
export type Structure = Omit<Dialect, 'compression' | 'encoding' | 'newline'>;

/** What format detection works from. */
export interface Evidence {
  fileName: string;
  /** In lower case, without the dot and without what compression or rotation added. */
  extension: string;
  options: ReadOptions;
  /** The fields that the job names. They count only where the usual reading lacks one. */
  wanted: string[];
  purpose: Purpose;
  /** The head of the text stream, one character a byte, so that its indexes are offsets. */
  text: string;
  /** Runs of whole lines from further on, where the head was not enough. */
  excerpts: string[];
  /** Where the text begins, after any byte-order mark. */
  start: number;
  /** `text` is all there is. Otherwise its last line may be cut short. */
  complete: boolean;
  newline: '\n' | '\r';
  /** Turns a piece of `text` into the characters it stands for. */
  decode(piece: string): string;
  /** Collects warnings. */
  notices: string[];
}

/** A file whose head has been read. */
export interface OpenedInput {
  /** Undefined for a file that holds no text at all. */
  dialect: Dialect | undefined;
  /** Whether offsets in the text stream are file offsets and a record boundary can be found from any of them. */
  splittable: boolean;
  /**
   * The decompressed, transcoded text from `start` on, reusing the bytes that detection read. Called at most once.
   * When not splittable, `start` is reached by skipping.
   */
  text(start: number, expectedEnd: number): ByteStream;
  /** How far into the stored file reading has come, for progress through compressed or transcoded text. */
  storedPosition(): number;
  /** Releases the input and its stream. */
  close(): void;
}
