import type { ByteStream } from '../storage/types.js';
import type { DateOrder, DecimalSeparator, Format, ReadOptions } from './options.js';

/**
 * How one token of a log line is delimited. Every quoted shape also accepts a bare token, such as `-`.
 *
 * - `bare`: up to the next separator.
 * - `status`: bare; three digits or `-`, or the line is malformed.
 * - `duration`: bare; `-1` reads as `-`.
 * - `address`: bare; its two parts lie around the last colon.
 * - `pair`: two bare tokens, which are its parts.
 * - `before-bracket`: up to the next ` [`, so it may hold spaces.
 * - `bracketed`: `[…]`.
 * - `quoted`: up to the first unescaped quote that a space or the line's end follows. `\"` and `\\` are unescaped.
 *   An optional token whose quote never closes runs to the line's end.
 * - `request`: quoted; its three parts are the method, the target (which may hold spaces) and the protocol.
 * - `raw-request`: a request with no escapes, up to the first quote that a space and a status follow.
 * - `raw-before-quote`: no escapes, up to the first quote that ` "` or ` - ` follows, or else the last quote.
 * - `raw-last`: no escapes, up to the line's last quote.
 */
export type TokenShape =
  | 'bare'
  | 'status'
  | 'duration'
  | 'address'
  | 'pair'
  | 'before-bracket'
  | 'bracketed'
  | 'quoted'
  | 'request'
  | 'raw-request'
  | 'raw-before-quote'
  | 'raw-last';

/** A log line as a row of tokens, with one delimiter between them. Tokens after the last one are ignored. */
export interface LogLayout {
  shapes: TokenShape[];
  /** A line with fewer tokens is malformed. The fields of absent later tokens are null. */
  required: number;
  /** Where each of the dialect's `fields` is: part 0 is the whole token, 1 to 3 are its parts. */
  places: { token: number; part: number }[];
}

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
  log?: LogLayout;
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
