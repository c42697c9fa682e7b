// Chooses a table's delimiter and quote by how well its first rows agree under each.
import { NumberForm } from '../../wasm/core/evidence-abi.js';
import { formsOfCell } from './cell-kinds.js';
import type { Evidence } from './dialect.js';
import { matchingFields } from './fields.js';
import { findHeader, headerAt, type HeaderSearch, isComment, isRuler, usualWidth } from './header.js';
import { withRowNames } from './row-names.js';
import { fits, type SplitRow, splitRows, type Syntax } from './rows.js';

/** Rarest in ordinary text first, which settles a tie: in `a;1,5` the comma is a decimal separator. */
export const DELIMITERS = ['\t', ';', '|', ','];
/** For a single column, whose values may hold any of those. This one is meant to separate fields, and text does not have it. */
export const NO_DELIMITER = '\x1f';
/** A header and two rows. */
const TABLE_LINES = 3;
/** Rows that detection looks at, besides comments. */
const SAMPLE_ROWS = 32;
const SEP_LINE = /^"?sep=([^\r\n"])"?[,;\t]*(?:\r\n|\r|\n|$)/i;

/** The first rows under one choice of delimiter and quote. */
export interface Reading {
  syntax: Syntax & { quote: '"' | "'" | null };
  rows: SplitRow[];
  header: HeaderSearch;
  /** Rows from the header on that have its width, and that do not. */
  fitting: number;
  misfitting: number;
}

export interface ChosenReading extends Reading {
  /** After any `sep=` line. */
  start: number;
  /** The file names its delimiter. */
  declared: boolean;
  delimiterReason: string;
  quoteReason: string;
}

/** Undefined when the head has no whole row that is not blank. */
export function chooseReading(evidence: Evidence): ChosenReading | undefined {
  const { options, text, extension } = evidence;
  const opening = text.slice(evidence.start, evidence.start + 256);
  const sep = opening.includes('=') ? SEP_LINE.exec(opening) : null;
  const start = evidence.start + (sep?.[0].length ?? 0);
  const quote = options.quote === 'none' ? null : (options.quote ?? '"');
  const sampleRows = SAMPLE_ROWS + countComments(evidence, start);
  const readWith = (delimiter: string, quoteCharacter = quote): Reading | undefined =>
    read(evidence, start, delimiter, quoteCharacter, sampleRows);

  const given = options.delimiter ?? sep?.[1] ?? (options.format === 'tsv' ? '\t' : undefined);
  const candidates = given === undefined ? DELIMITERS.filter((delimiter) => text.includes(delimiter, start)) : [given];
  const readings = candidates.flatMap((delimiter) => {
    const reading = readWith(delimiter);
    const other = options.quote
      ? undefined
      : betterQuoting(evidence, reading, (character) => readWith(delimiter, character));
    return other ?? reading ?? [];
  });
  let best = readings
    .filter((reading) => given !== undefined || reading.rows[reading.header.index]!.cells.length > 1)
    .reduce<Reading | undefined>(
      (most, one) => (!most || score(one, evidence) > score(most, evidence) ? one : most),
      undefined,
    );
  let delimiterReason = 'the first rows agree best on their width with it';
  if (given !== undefined) {
    delimiterReason = options.delimiter ? 'set by --delimiter' : sep ? 'named by the sep= line' : 'set by --format';
  } else if (!best || isOneColumnOfNumbers(best, evidence) || isOneColumnOfText(best, evidence)) {
    const usual = readWith(extension === 'tsv' || extension === 'tab' ? '\t' : ',');
    const separates = usual && !best && (hasOnlyTrailingDelimiters(usual) || endsInTable(evidence, usual));
    best = separates || (options.columns?.length ?? 1) > 1 ? usual : readWith(NO_DELIMITER);
    delimiterReason = 'there is one column';
  }
  if (!best) return undefined;
  const quoteReason = options.quote
    ? 'set by --quote'
    : best.syntax.quote === '"'
      ? 'the usual one'
      : 'the first rows fit better so';
  return { ...best, start, declared: sep !== null, delimiterReason, quoteReason };
}

function countComments({ text, newline }: Evidence, start: number): number {
  let count = 0;
  for (let at = start; text[at] === '#' && (at = text.indexOf(newline, at) + 1) > 0;) count++;
  return count;
}

function read(
  evidence: Evidence,
  start: number,
  delimiter: string,
  quote: '"' | "'" | null,
  limit: number,
): Reading | undefined {
  const { text, complete, newline, options } = evidence;
  const syntax = { delimiter, quote, newline, comment: options.comment === 'none' ? undefined : options.comment };
  const split = splitRows(text, start, complete, syntax, limit);
  if (split.every((row) => row.used === 0)) return undefined;
  const rows = options.columns || options.ragged ? split : withRowNames(split, text, syntax);
  const header =
    options.columns && !options.header ? firstData(rows, options.columns.length) : findHeader(rows, usualWidth(rows));
  return readingOf(syntax, rows, options.ragged && !options.columns ? raggedHeader(rows, header) : header);
}

export function readingOf(syntax: Reading['syntax'], rows: SplitRow[], header: HeaderSearch): Reading {
  const body = rows.slice(header.index).filter((row) => row.used > 0 && !isRuler(row));
  const fitting = body.filter((row) => fits(row, header.width)).length;
  return { syntax, rows, header, fitting, misfitting: body.length - fitting };
}

/** Where rows may be longer than the header, a first row of two names or more is no title, unless a header follows. */
function raggedHeader(rows: SplitRow[], found: HeaderSearch): HeaderSearch {
  const index = rows.findIndex((row) => row.used > 1 && !isComment(row));
  if (index < 0 || index >= found.index || found.verdict === 'certain') return found;
  const first = headerAt(rows, index, rows[index]!.used);
  return first.verdict === 'none' ? found : first;
}

/** With no header to find, only comments that cannot be rows are passed over. */
function firstData(rows: SplitRow[], width: number): HeaderSearch {
  const index = rows.findIndex((row) => row.used > 0 && (!isComment(row) || fits(row, width)));
  return { index: Math.max(index, 0), verdict: 'none', width };
}

function score({ fitting, misfitting, header, syntax }: Reading, { extension }: Evidence): number {
  const named = syntax.delimiter === '\t' && (extension === 'tsv' || extension === 'tab');
  return fitting - 2 * misfitting + (header.verdict === 'certain' ? 1 : 0) + (named ? 2 : 0);
}

/** Single quotes if they wrap cells; none if the double quotes of a file that is not comma-separated are just text. */
function betterQuoting(
  { text, complete }: Evidence,
  usual: Reading | undefined,
  readWith: (quote: "'" | null) => Reading | undefined,
): Reading | undefined {
  if (!usual) return undefined;
  const { rows, syntax } = usual;
  const sample = text.slice(rows[0]!.start, rows.at(-1)!.next);
  if (sample.includes("'") && !hasWrappedCells(sample, syntax, '"') && hasWrappedCells(sample, syntax, "'")) {
    const single = readWith("'");
    const wrapped = (row: SplitRow): boolean => row.cells.some((cell) => /^ *'.*' *$/.test(cell));
    const clean = single && single.rows.every((row) => !row.broken);
    if (clean && (single.misfitting < usual.misfitting || wrapped(rows[usual.header.index]!))) return single;
  }
  if ((syntax.delimiter !== '\t' && syntax.delimiter !== '|') || sample.startsWith('"')) return undefined;
  // Where the first rows have no quotes to judge by, the rest of the head is asked.
  const asksHead = !hasWrappedCells(sample, syntax, '"') && hasWrappedCells(text, syntax, '"');
  const judged = asksHead ? splitRows(text, rows[0]!.start, complete, syntax, Infinity) : rows;
  if (!judged.some((row) => row.broken) || rows[usual.header.index]!.broken) return undefined;
  const hasSoundQuotes = judged.some(
    (row) => !row.broken && hasWrappedCells(text.slice(row.start, row.end), syntax, '"'),
  );
  const plain = asksHead && hasSoundQuotes ? undefined : readWith(null);
  return plain?.misfitting === 0 ? plain : undefined;
}

function hasWrappedCells(sample: string, { delimiter, newline }: Syntax, quote: string): boolean {
  return sample.startsWith(quote) || sample.includes(delimiter + quote) || sample.includes(newline + quote);
}

/** `amount`, then `1,5` and `2,25`: one column, not a title above two. */
function isOneColumnOfNumbers(reading: Reading, evidence: Evidence): boolean {
  const { syntax, header, rows } = reading;
  const hasName = rows.slice(0, header.index).some((row) => row.used === 1 && !isComment(row));
  return (
    syntax.delimiter === ',' && (hasName || evidence.options.columns?.length === 1) && hasOnlyNumbers(reading, evidence)
  );
}

/** A name above values of which only some have the delimiter, or have it as prose does. */
function isOneColumnOfText({ rows, header, syntax }: Reading, { options, wanted, decode }: Evidence): boolean {
  if (options.columns) return options.columns.length === 1 && !hasOnlyTrailingDelimiters({ rows });
  const index = rows.findIndex((row) => row.used > 0 && !isComment(row));
  if (index < 0 || rows[index]!.cells.length > 1 || !rows[index + 1]?.used || header.verdict === 'certain')
    return false;
  const name = decode(rows[index]!.cells[0]!);
  if (wanted.length > 0) return wanted.every((field) => matchingFields({ fields: [name] }, field).length > 0);
  const below = rows.slice(index + 1).filter((row) => row.used > 0);
  const wide = below.filter((row) => row.cells.length > 1);
  const isProse = syntax.delimiter !== '\t' && wide.every(({ cells }) => cells[1]!.startsWith(' '));
  const isInterrupted =
    below.slice(below.indexOf(wide[0]!)).filter((row) => row.cells.length === 1).length * 3 >= below.length;
  return isInterrupted || wide.length === 1 || (isProse && !name.includes(' '));
}

function hasOnlyTrailingDelimiters({ rows }: Pick<Reading, 'rows'>): boolean {
  return rows.some((row) => row.cells.length > 1) && rows.every((row) => row.used <= 1);
}

/** Whether the head ends in rows of one width, so that the single cells above them may be a long preface. */
function endsInTable({ text, newline, complete }: Evidence, { syntax }: Reading): boolean {
  const lines = text
    .slice(-1024)
    .trimEnd()
    .split(newline)
    .slice(1, complete ? undefined : -1)
    .slice(-TABLE_LINES);
  const widths = new Set(lines.map((line) => line.split(syntax.delimiter).length));
  const isValue = (line: string): boolean => line.startsWith('"') || formsOfCell(line).number > NumberForm.Integer;
  return lines.length === TABLE_LINES && widths.size === 1 && !widths.has(1) && !lines.some(isValue);
}

function hasOnlyNumbers({ rows }: Reading, { text }: Evidence): boolean {
  const split = rows.filter((row) => row.cells.length > 1);
  return (
    split.length > 0 && split.every((row) => formsOfCell(text.slice(row.start, row.end)).number > NumberForm.Integer)
  );
}
