// Chooses a file's format from the options, its head and its name, in that order.
// A regular expression costs about 0.1 ms to compile in a fresh process, so here and in the modules that this one calls
// a plain test often stands before one.
import { detectDelimited } from './delimited.js';
import type { Evidence, Purpose, Structure } from './dialect.js';
import { decodePiece } from './encoding.js';
import { detectJson } from './json.js';
import { beginsAsWrapper, carriesLines, cloudTrailStructure, jsonStructure } from './json-structure.js';
import { firstLines } from './lines.js';
import { chosenLog, detectLog } from './logs/detect-log.js';
import type { LayeredStructure } from './logs/structure.js';
import type { ReadOptions } from './options.js';
import { type Head, MAX_HEAD_BYTES } from './streams.js';

const UTF8_BOM = '\xef\xbb\xbf';
/** Lines that the JSON and log tests look at. */
const SAMPLE_LINES = 12;
/** A title, a header and a row or two. */
const FEWEST_LINES = 4;
const COMPRESSION_EXTENSIONS = ['gz', 'gzip', 'zst', 'zstd'];
const TABLE_EXTENSIONS = ['csv', 'tsv', 'tab', 'psv'];

export interface DetectionOptions extends ReadOptions {
  /** The fields that the job names. */
  wanted?: string[];
  purpose?: Purpose;
  /** The file is still being written, so a last line with no end tells nothing. */
  growing?: boolean;
}

export function readEvidence(
  head: Head,
  fileName: string,
  { wanted = [], purpose = 'description', growing, ...options }: DetectionOptions,
  encoding: string,
): Evidence {
  const written = head.bytes.toString('latin1');
  const newline = detectNewline(written, head.complete);
  const text = growing && head.complete ? wholeLines(written, newline) : written;
  let start = 0;
  while (text.startsWith(UTF8_BOM, start)) start += UTF8_BOM.length;
  return {
    fileName,
    extension: extensionOf(fileName),
    options,
    wanted,
    purpose,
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
  if (options.format === undefined && options.pattern === undefined && beginsAsWrapper(evidence)) return true;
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
  if (options.pattern !== undefined) return plainText(evidence, 'lines', '--pattern is matched against each line');
  if (options.format === 'lines') return plainText(evidence, 'lines', 'set by --format');
  if (complete && text[start] !== '{' && text.slice(start).trim() === '') return undefined;
  if (options.format === 'csv' || options.format === 'tsv') return detectDelimited(evidence, 'set by --format');
  if (options.format === 'words') return plainText(evidence, 'words', 'set by --format');
  if (options.format !== undefined || options.logFormat !== undefined) return chosenStructure(evidence);

  const tableOption = (['delimiter', 'columns', 'header', 'quote', 'escape', 'comment', 'ragged'] as const).find(
    (name) => options[name],
  );
  if (tableOption) return detectDelimited(evidence, `implied by --${tableOption}`);
  const trail = cloudTrailStructure(evidence);
  if (trail) return completed(evidence, trail, 'it begins as a CloudTrail log does');
  const lines = firstLines(evidence, SAMPLE_LINES);
  const json = detectJson(evidence, lines);
  if (json) return completed(evidence, jsonStructure(evidence, json.format), json.reason);
  if (options.root !== undefined) return completed(evidence, jsonStructure(evidence, 'json'), 'implied by --root');
  const log = detectLog(evidence, lines);
  const isNamedTable = TABLE_EXTENSIONS.includes(evidence.extension);
  if (log && !(isNamedTable ? log.yieldsToName : log.yieldsToTable))
    return completed(evidence, log.structure, log.reason);
  if (isNamedTable) return detectDelimited(evidence, 'the name ends so');
  const table = detectDelimited(evidence);
  if (table) return table;
  if (log) return completed(evidence, log.structure, log.reason);
  return evidence.wanted.includes('word')
    ? plainText(evidence, 'words', 'the job asks for words')
    : plainText(evidence, 'lines', 'not JSON, a known log or a table with a header');
}

/** The options name JSON or a log. The lines may still lie behind a prefix, or within JSON. */
function chosenStructure(evidence: Evidence): Structure {
  const { format, logFormat, root } = evidence.options;
  const reason = logFormat === undefined ? 'set by --format' : 'set by --log-format';
  const lines = firstLines(evidence, SAMPLE_LINES);
  if (format === 'json' || root !== undefined) return completed(evidence, jsonStructure(evidence, 'json'), reason);
  if (format !== 'jsonl' && carriesLines(evidence)) {
    return completed(evidence, jsonStructure(evidence, detectJson(evidence, lines)?.format ?? 'jsonl'), reason);
  }
  const log = format === 'jsonl' && evidence.text[evidence.start] === '{' ? undefined : chosenLog(evidence, lines);
  const isPlainJson = log === undefined || (format === 'jsonl' && log.layers!.length === 1);
  return completed(evidence, isPlainJson ? jsonStructure(evidence, 'jsonl') : log, reason);
}

function plainText(evidence: Evidence, format: 'lines' | 'words', reason: string): Structure {
  return completed(evidence, { format, fields: [format === 'lines' ? 'line' : 'word'], decisions: [] }, reason);
}

function completed(evidence: Evidence, particular: LayeredStructure, reason: string): Structure {
  const { options } = evidence;
  const decimal = options.decimal ?? (particular.layers && !particular.keyed ? '.' : undefined);
  return {
    dataStart: evidence.start,
    delimiter: ' ',
    quote: null,
    padded: false,
    decimals: particular.fields.map(() => decimal),
    dateOrders: particular.fields.map(() => options.dateOrder),
    ...particular,
    decisions: [{ topic: 'format', choice: particular.format, reason }, ...particular.decisions],
  };
}
