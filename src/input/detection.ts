// Chooses a file's format from the options, its head and its name, in that order.
// A regular expression costs about 0.1 ms to compile in a fresh process, so here and in the modules that this one calls
// a plain test often stands before one.
import { detectDelimited } from './delimited.js';
import type { Evidence, Structure } from './dialect.js';
import { decodePiece } from './encoding.js';
import { detectJson, jsonStructure } from './json.js';
import { firstLines } from './lines.js';
import { detectLog, logStructure } from './log-formats.js';
import type { Format, ReadOptions } from './options.js';
import { type Head, MAX_HEAD_BYTES } from './streams.js';

const UTF8_MARK = '\xef\xbb\xbf';
/** Lines that the JSON and log tests look at. */
const SAMPLE_LINES = 12;
/** A title, a header and a row or two. */
const FEWEST_LINES = 4;
const COMPRESSION_EXTENSIONS = ['gz', 'gzip', 'zst', 'zstd'];
const TABLE_EXTENSIONS = ['csv', 'tsv', 'tab', 'psv'];

export interface DetectionOptions extends ReadOptions {
  /** The fields that the job names. */
  wanted?: string[];
  /** The file is still being written, so a last line with no end tells nothing. */
  growing?: boolean;
}

export function readEvidence(
  head: Head,
  fileName: string,
  { wanted = [], growing, ...options }: DetectionOptions,
  encoding: string,
): Evidence {
  const written = head.bytes.toString('latin1');
  const newline = detectNewline(written, head.complete);
  const text = growing && head.complete ? wholeLines(written, newline) : written;
  let start = 0;
  while (text.startsWith(UTF8_MARK, start)) start += UTF8_MARK.length;
  return {
    fileName,
    extension: extensionOf(fileName),
    options,
    wanted,
    text,
    excerpts: [],
    start,
    complete: head.complete,
    newline,
    decode: (piece) => decodePiece(piece, encoding),
    notices: [],
  };
}

/** A first line is kept as it is, since there is nothing else to go by. */
function wholeLines(text: string, newline: string): string {
  return text.slice(0, text.lastIndexOf(newline) + 1) || text;
}

/** Without what compression and rotation add, as in `a.csv.2.gz` and `a.csv-20260304`. */
function extensionOf(fileName: string): string {
  const parts = fileName.toLowerCase().split('.').slice(1);
  const isAdded = (part: string): boolean => COMPRESSION_EXTENSIONS.includes(part) || (part >= '0' && part < ':');
  const [extension = '', date = ''] = parts.findLast((part) => !isAdded(part))?.split('-') ?? [];
  return date === '' || isAdded(date) ? extension : '';
}

/** CR only where no line ends in LF. An LF within quotes, or one that an editor added at the very end, is no line end. */
function detectNewline(text: string, complete: boolean): '\n' | '\r' {
  const first = text.indexOf('\r');
  if (first < 0 || text[first + 1] === '\n' || (first === text.length - 1 && !complete)) return '\n';
  const unquoted = text.replace(/"[^"]*(?:"|$)/g, '').trimEnd();
  const returns = unquoted.split('\r').length - 1;
  return unquoted.includes('\n') || (returns < 2 && text.includes('\n')) ? '\n' : '\r';
}

export function hasEnoughLines(evidence: Evidence): boolean {
  const { text, complete, options, newline } = evidence;
  if (complete || text.length >= MAX_HEAD_BYTES || options.format === 'words' || options.format === 'json') return true;
  let lines = 0;
  for (let at = evidence.start, end; lines < FEWEST_LINES && (end = text.indexOf(newline, at)) >= 0; at = end + 1) {
    if (text[at] !== '#' && end - at > 1) lines++;
  }
  return lines === FEWEST_LINES || (options.format === 'lines' && text.includes(newline));
}

/** Undefined for a file with nothing to read. */
export function detectStructure(evidence: Evidence): Structure | undefined {
  const { options, text, start, complete } = evidence;
  if (start === text.length) return undefined;
  if (options.pattern !== undefined) return structureOf(evidence, 'lines', '--pattern is matched against each line');
  if (options.format === 'lines') return structureOf(evidence, 'lines', 'set by --format');
  if (complete && text.slice(start).trim() === '') return undefined;
  if (options.format === 'csv' || options.format === 'tsv') return detectDelimited(evidence, 'set by --format');
  if (options.format && options.format !== 'parquet') return structureOf(evidence, options.format, 'set by --format');

  const tableOption = (['delimiter', 'columns', 'header', 'quote'] as const).find((name) => options[name]);
  if (tableOption) return detectDelimited(evidence, `implied by --${tableOption}`);
  const lines = firstLines(evidence, SAMPLE_LINES);
  const found = detectJson(evidence, lines) ?? detectLog(lines);
  if (found) return structureOf(evidence, found.format, found.reason);
  if (TABLE_EXTENSIONS.includes(evidence.extension)) return detectDelimited(evidence, 'the name ends so');
  const table = detectDelimited(evidence);
  if (table) return table;
  return evidence.wanted.includes('word')
    ? structureOf(evidence, 'words', 'the job asks for words')
    : structureOf(evidence, 'lines', 'not JSON, a known log or a table with a header');
}

function structureOf(
  evidence: Evidence,
  format: Exclude<Format, 'csv' | 'tsv' | 'parquet'>,
  reason: string,
): Structure {
  const { options } = evidence;
  const particular: Pick<Structure, 'fields'> & Partial<Structure> =
    format === 'lines' || format === 'words'
      ? { fields: [format === 'lines' ? 'line' : 'word'] }
      : format === 'json' || format === 'jsonl'
        ? jsonStructure(evidence)
        : logStructure(format, evidence);
  const decimal = options.decimal ?? ('log' in particular ? '.' : undefined);
  return {
    format,
    dataStart: evidence.start,
    delimiter: ' ',
    quote: null,
    padded: false,
    decimals: particular.fields.map(() => decimal),
    dateOrders: particular.fields.map(() => options.dateOrder),
    ...particular,
    decisions: [{ topic: 'format', choice: format, reason }, ...(particular.decisions ?? [])],
  };
}
