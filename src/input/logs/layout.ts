// How a log's records are read, as plain data: a list of layers, each of which may hand one field to the next.
import type { Format } from '../options.js';

/**
 * How one token of a line is delimited. Where the delimiter is a space, a run of spaces is one. Every quoted shape also
 * accepts a bare token, such as `-`.
 *
 * - `bare`: up to the next delimiter.
 * - `status`: bare; three digits or `-`, or the line is malformed.
 * - `duration`: bare; `-1` reads as `-`.
 * - `address`: bare; its two parts lie around the last colon.
 * - `date-and-clock`: several bare words. The last is its second part, and the others are its first.
 * - `before-bracket`: up to the next ` [`, so it may hold spaces.
 * - `bracketed`: `[…]`.
 * - `quoted`: up to the first unescaped quote that a space or the line's end follows. `\"` and `\\` are unescaped.
 *   An optional token whose quote never closes runs to the line's end.
 * - `request`: quoted; its three parts are the method, the target (which may hold spaces) and the protocol.
 * - `raw-request`: a request with no escapes, up to the first quote that a space and a status follow.
 * - `raw-before-quote`: no escapes, up to the first quote that ` "` or ` - ` follows, or else the last quote.
 * - `raw-last`: no escapes, up to the line's last quote.
 * - `timestamp`: bare; it begins as an ISO date does, or the line is malformed.
 * - `priority`: syslog's `<34>`, if it is there; its parts are the names of the facility and the severity.
 * - `tag`: syslog's `app[pid]:`, if it is there; those are its parts.
 * - `structured-data`: syslog's `-` or `[id name="value"]…`.
 * - `rest`: up to the line's end.
 * - `literal`: its `text`, with no delimiter after it.
 * - `variable`: up to its `text`, or the line's end if it has none. `content` may be `status`, `request` or `list`.
 * - `list`: values that nginx has joined with `, ` or ` : `.
 */
export type TokenShape =
  | 'bare'
  | 'status'
  | 'duration'
  | 'address'
  | 'date-and-clock'
  | 'before-bracket'
  | 'bracketed'
  | 'quoted'
  | 'request'
  | 'raw-request'
  | 'raw-before-quote'
  | 'raw-last'
  | 'timestamp'
  | 'priority'
  | 'tag'
  | 'structured-data'
  | 'rest'
  | 'literal'
  | 'variable'
  | 'list';

export interface LogToken {
  shape: TokenShape;
  /** The fields that hold the whole token and its parts. Null where there is none. */
  names: (string | null)[];
  text?: string;
  content?: TokenShape;
  /** It has at least so many. A variable without any may be empty. */
  words?: number;
}

interface LayerBase {
  /** For JSON and logfmt, a sample. */
  fields: string[];
  aliases?: Map<string, string[]>;
  /** The field that an inner layer reads. */
  payload?: string;
  /** What kind of log it is, as a message names it. */
  kind?: LogKind;
}

/** Tokens after the last one are ignored. */
export interface TokenLayer extends LayerBase {
  type: 'tokens';
  format: Format;
  tokens: LogToken[];
  /** A line with fewer tokens is malformed. The fields of absent later tokens are null. */
  required: number;
  delimiter: string;
  /** A line that begins so is a header or a comment. */
  directive?: string;
}

export interface KeyedLayer extends LayerBase {
  type: 'keys';
  format: 'json' | 'jsonl' | 'logfmt';
  /** The keys that lead from each document to its records. */
  root?: string[];
  /** Those of `fields` that are members of the document, before its records. */
  envelope?: string[];
  /** The keys that the format's publisher lists. They are null where absent, and all keys match in any case. */
  documented?: string[];
}

export type LogLayer = TokenLayer | KeyedLayer;

export interface LogKind {
  name: string;
  /** `web` logs share fields, and `application` logs have no fixed ones. Any other stands alone. */
  family?: 'web' | 'application';
}

/** A kind of line that can be told from a sample. */
export interface LineSyntax {
  format: Format;
  fits(line: string): boolean;
  /** `lines` are those of the sample that fit. */
  layer(lines: string[], decode: (piece: string) => string): LogLayer;
}

export function token(shape: TokenShape, ...names: (string | null)[]): LogToken {
  return { shape, names };
}

/** One token for each name. */
export function tokensOf(shape: TokenShape, names: string): LogToken[] {
  return names.split(' ').map((name) => token(shape, name));
}

/** From `alias=field` pairs. */
export function aliasesOf(pairs: string): Map<string, string[]> {
  return new Map(
    pairs.split(' ').map((pair) => [pair.slice(0, pair.indexOf('=')), [pair.slice(pair.indexOf('=') + 1)]]),
  );
}

export function tokenLayer(format: Format, tokens: LogToken[], rest: Partial<TokenLayer> = {}): TokenLayer {
  const fields = tokens.flatMap(({ names }) => names.filter((name) => name !== null));
  return { type: 'tokens', format, tokens, fields, required: tokens.length, delimiter: ' ', ...rest };
}

/** Makes a value when it is first needed, and keeps it: a job may open thousands of files of one kind. */
export function once<T>(make: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= make());
}

export function withSingleSpaces(line: string): string {
  return line.includes('  ') ? line.replace(/ {2,}/g, ' ') : line;
}
