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

/** Everything needed to scan one file. It follows from the file's head and the job, never from the split. */
export interface Dialect {
  /** `lines` when the options have a pattern. */
  format: Format;
  compression: 'none' | 'gzip' | 'zstd';
  /** The kernel reads `utf-8` and `windows-1252` as they are. Any other is turned into UTF-8 before it. */
  encoding: string;
  /** With `\n`, a `\r` before it is dropped. */
  newline: '\n' | '\r';
  /** Where the first record may start in the text stream: after any mark, title and header. */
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
  /** A table's header as the text stream has it, without mark or line end. Rows that repeat it are skipped. */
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
  /** By index into `fields`, where the options or the head settle it. */
  decimals: (DecimalSeparator | undefined)[];
  dateOrders: (DateOrder | undefined)[];
  /** By index into `fields`: a warning for a job that reads the field as a number whose decimal mark is in doubt. */
  numberDoubts?: (string | undefined)[];
  /** Fields with a number or date that can be read both ways, and would stop a job that reads it. */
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
