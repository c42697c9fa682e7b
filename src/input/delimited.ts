// Puts a table's dialect together, and decides whether a file that nothing calls a table is one.
import { FanfoldError } from '../errors.js';
import { MAX_COLUMNS } from '../limits.js';
import type { Doubt } from '../protocol/evidence.js';
import { kindOf } from './cell-kinds.js';
import { detectConventions } from './columns.js';
import type { Decision, Evidence, Structure } from './dialect.js';
import { headerAt, isComment, isRuler, recurringName } from './header.js';
import { excerpt } from './lines.js';
import { findNamedHeader, hasWantedFields } from './named-header.js';
import { areRowNamesCertain } from './row-names.js';
import { fits, type SplitRow, splitRows } from './rows.js';
import { MAX_HEAD_BYTES } from './streams.js';
import { chooseReading, type ChosenReading, NO_DELIMITER } from './syntax.js';

const DELIMITER_NAMES: Record<string, string> = {
  ',': 'comma',
  ';': 'semicolon',
  '\t': 'tab',
  '|': 'pipe',
  [NO_DELIMITER]: 'none',
};
/** Longer cells, or ones of more words, are sentences and not names. */
const NAME_LENGTH = 64;
const NAME_WORDS = 6;
/** Of the first rows, the share that must fit a certain header, or a merely likely one, for a file to be a table. */
const CERTAIN_SHARE = 0.6;
const LIKELY_SHARE = 0.9;

/**
 * With a `reason`, the file is known to be a table, and undefined means that it has no rows. Without one, undefined
 * means that it is not a table.
 */
export function detectDelimited(evidence: Evidence, reason?: string): Structure | undefined {
  const { options, text, fileName } = evidence;
  const usual = chooseReading(evidence);
  if (!usual && reason && !evidence.complete) {
    throw new FanfoldError(
      'input',
      `${fileName}: the first row is longer than the limit of ${MAX_HEAD_BYTES / 2 ** 20} MiB`,
      {
        hint: 'Look for a quote that never closes, or give --quote none.',
      },
    );
  }
  const reading = usual && servingJob(usual, evidence, reason !== undefined || usual.declared);
  if (!reading) return undefined;

  const { rows, header, syntax } = reading;
  const first = rows[header.index]!;
  const hasHeader = options.header === true || !options.columns;
  if (hasHeader) checkHeader(reading, evidence);
  const names = options.columns ?? first.cells.slice(0, header.width).map((cell) => evidence.decode(cell).trim());
  if (names.length > MAX_COLUMNS) {
    throw new FanfoldError('input', `${fileName} has ${names.length} columns, more than the limit of ${MAX_COLUMNS}`, {
      hint: 'Check its delimiter and line ends, or cut it down to the columns that you need.',
    });
  }
  const { fields, aliases } = uniqueNames(names);
  const dataStart = hasHeader ? rows[header.index + Number(isUnderlined(rows, header.index))]!.next : first.start;
  const isRecord = (row: SplitRow): boolean =>
    row.used > 0 && (options.ragged ? !row.broken : fits(row, fields.length));
  const records = (all: SplitRow[]): SplitRow[] => all.filter((row) => row.start >= dataStart && isRecord(row));
  const sample = records(rows);
  const padded = isPadded(hasHeader ? first : undefined, sample, syntax.delimiter);
  const moreRows = (): string[][] =>
    [
      ...records(splitRows(text, dataStart, evidence.complete, syntax, Infinity)),
      ...evidence.excerpts.flatMap((lines) => splitRows(lines, 0, true, syntax, Infinity)).filter(isRecord),
    ].map(({ cells }) => cells);
  // Only a program that separates with commas quotes a lone number.
  const delimiter = syntax.delimiter === NO_DELIMITER && text.includes('"') ? ',' : syntax.delimiter;
  const conventions = detectConventions(
    evidence,
    fields,
    delimiter,
    sample.map(({ cells }) => cells),
    moreRows,
  );
  const doubts = warnOfHeader(reading, evidence, hasHeader);

  const isNamedTsv = syntax.delimiter === NO_DELIMITER && ['tsv', 'tab'].includes(evidence.extension);
  const format = syntax.delimiter === '\t' || isNamedTsv ? 'tsv' : 'csv';
  return {
    format,
    dataStart,
    delimiter: syntax.delimiter,
    quote: syntax.quote,
    padded,
    ragged: options.ragged,
    comment: syntax.comment,
    hasRowNames: first.lacksRowNames,
    doubts,
    fields,
    aliases,
    headerLine: hasHeader ? Buffer.from(text.slice(first.start, first.end), 'latin1') : undefined,
    headerUnfinished: hasHeader && text[first.next - 1] !== evidence.newline,
    ...conventions,
    decisions: [
      { topic: 'format', choice: format, reason: reason ?? 'the first rows form a table with a header' },
      {
        topic: 'delimiter',
        choice: DELIMITER_NAMES[syntax.delimiter] ?? JSON.stringify(syntax.delimiter),
        reason: reading.delimiterReason,
      },
      { topic: 'quote', choice: syntax.quote ?? 'none', reason: reading.quoteReason },
      headerDecision(reading, evidence, hasHeader),
      padded
        ? { topic: 'padding', choice: 'dropped', reason: 'spaces stand beside the delimiters' }
        : { topic: 'padding', choice: 'none', reason: 'spaces in a field are part of its value' },
      ...[...aliases].map(([name, renamed]) => ({
        topic: `name ${name}`,
        choice: renamed.join(', '),
        reason: 'the header repeats it',
      })),
      ...conventions.decisions,
    ],
  };
}

/** The usual reading, unless it lacks fields that the job names and another has them. Undefined if it is no table. */
function servingJob(usual: ChosenReading, evidence: Evidence, isKnownTable: boolean): ChosenReading | undefined {
  const { wanted, options } = evidence;
  const table = isKnownTable || looksLikeTable(usual, evidence) ? usual : undefined;
  if (isNamedByYears(usual, evidence)) return { ...usual, header: { ...usual.header, verdict: 'certain' } };
  if (wanted.length === 0 || options.columns) return table;
  const header = usual.rows[usual.header.index]!;
  if (table && hasWantedFields(header, evidence)) return table;
  // A job may name an empty or repeated column as `uniqueNames` does.
  const renamed = { ...header, cells: uniqueNames(header.cells.map((cell) => cell.trim())).fields };
  if (table && hasWantedFields(renamed, evidence)) return table;
  if (!isKnownTable && wanted.every((name) => name === 'line' || name === 'word')) return undefined;
  return findNamedHeader(evidence, usual, table !== undefined) ?? table;
}

/** A row that would pass for data is the header if it has the job's fields, and no figures but years and dates or those. */
function isNamedByYears({ rows, header }: ChosenReading, evidence: Evidence): boolean {
  const { wanted, options } = evidence;
  const row = rows[header.index]!;
  if (header.verdict !== 'none' || options.columns || wanted.length === 0 || !hasWantedFields(row, evidence))
    return false;
  const isName = (cell: string): boolean => ['text', 'year', 'date', 'missing'].includes(kindOf(cell));
  return row.used > 1 && (row.cells.every(isName) || wanted.some((name) => kindOf(name) !== 'text'));
}

function looksLikeTable({ rows, header, fitting, misfitting, syntax }: ChosenReading, evidence: Evidence): boolean {
  const first = rows[header.index]!;
  const share = fitting / (fitting + misfitting);
  const isName = (cell: string): boolean => cell.length <= NAME_LENGTH && cell.trim().split(' ').length <= NAME_WORDS;
  if (header.verdict === 'none' || first.broken) return false;
  const below = rows.slice(header.index + 1).filter((row) => row.used > 0);
  if (header.width === 1) {
    const numbersOnly = below.every((row) => /^[^a-z]*$/i.test(row.cells[0]!));
    return header.verdict === 'certain' && header.index === 0 && numbersOnly && isName(first.cells[0]!);
  }
  if (header.verdict === 'certain') return share >= CERTAIN_SHARE && (fitting > 3 || first.cells.every(isName));
  const punctuation = syntax.delimiter !== '\t' && first.cells.slice(1).some((cell) => cell.startsWith(' '));
  const hasTitle = rows.slice(0, header.index).some((row) => row.used > 0 && !isComment(row));
  return (
    share >= LIKELY_SHARE &&
    evidence.extension !== 'log' &&
    !punctuation &&
    (!hasTitle || fitting > 3) &&
    first.cells.every((cell) => isName(cell) && !/[=<>{}]|\d:\d|[.!]$/.test(cell))
  );
}

/** In a single column, dashes may well be a value. */
function isUnderlined(rows: SplitRow[], index: number): boolean {
  return rows[index]!.used > 1 && isRuler(rows[index + 1]);
}

function checkHeader({ rows, header }: ChosenReading, evidence: Evidence): void {
  const first = rows[header.index]!;
  const shown = textOf(first, evidence);
  if (first.broken) {
    throw new FanfoldError('input', `${evidence.fileName}: a quote in the header does not close properly: ${shown}`, {
      hint: 'Mend the header, or give --quote none if quotes are just text in this file.',
    });
  }
  if (header.verdict === 'none' && !evidence.options.header) {
    throw new FanfoldError('input', `${evidence.fileName} seems to have no header: its first row is ${shown}`, {
      hint: `Name its ${header.width} columns with --columns, or give --header if that row is the header.`,
    });
  }
}

/** Warns of whatever may cost or add a row. What a flag can settle is returned as a doubt. */
function warnOfHeader({ rows, header, syntax }: ChosenReading, evidence: Evidence, hasHeader: boolean): Doubt[] {
  const { fileName, notices, options, text } = evidence;
  const first = rows[header.index]!;
  const shown = textOf(first, evidence);
  if (!hasHeader) {
    const isNamed = options.columns?.every(
      (name, column) => name.toLowerCase() === first.cells[column]?.trim().toLowerCase(),
    );
    if (isNamed || headerAt(rows, header.index, header.width).verdict === 'certain') {
      notices.push(`${fileName}: ${shown} was read as data because of --columns; --header skips it`);
    }
    return [];
  }
  const title = rows.slice(0, header.index).find((row) => row.used > 0 && !isComment(row) && !isRuler(row));
  if (title) {
    notices.push(
      `${fileName}: took ${shown} as the header and skipped what is above it, from ${textOf(title, evidence)}`,
    );
  }
  if (options.header) return [];
  const below = rows.slice(header.index + 1);
  if (
    first.lacksRowNames &&
    !areRowNamesCertain(
      first,
      below.filter((row) => row.used > 0),
      text,
      syntax,
    )
  ) {
    const message = `${fileName}: the header ${shown} is one cell short, so each row's first cell was taken for its name, as R writes it`;
    return [{ message, hint: 'If that is right, --header says so; if the extra cell is the last, give --ragged' }];
  }
  const isInDoubt =
    header.oddCell !== undefined || (header.verdict === 'likely' && recurringName(first, below) !== undefined);
  if (!isInDoubt) return [];
  const message = `${fileName} may have no header: ${shown} was taken as one`;
  return [{ message, hint: 'If it is one, --header says so; if it is data, name the columns with --columns' }];
}

function headerDecision({ rows, header }: ChosenReading, evidence: Evidence, hasHeader: boolean): Decision {
  const { options, text, newline } = evidence;
  if (!hasHeader) return { topic: 'header', choice: 'none', reason: 'set by --columns' };
  const line = text.slice(0, rows[header.index]!.start).split(newline).length;
  const found =
    header.verdict === 'certain' ? 'its names stand above numbers, dates or codes' : 'the first full row, and all text';
  const skipped = [
    line > 1 && 'what is above it is skipped',
    isUnderlined(rows, header.index) && 'the rule below it is skipped',
  ];
  const reason = [options.header ? 'set by --header' : found, ...skipped].filter(Boolean).join('; ');
  return { topic: 'header', choice: `line ${line}`, reason };
}

function textOf(row: SplitRow, { text, decode }: Evidence): string {
  return excerpt(decode(text.slice(row.start, row.end)));
}

/** Spaces count as padding where the header has them too, or where every row has them at the same place. */
function isPadded(header: SplitRow | undefined, rows: SplitRow[], delimiter: string): boolean {
  const hasSpace = (cell: string): boolean => cell.startsWith(' ') || cell.endsWith(' ');
  if (delimiter === ' ') return false;
  if (header?.cells.some(hasSpace)) return rows.length === 0 || rows.some((row) => row.cells.some(hasSpace));
  const alwaysSpaced = (_: string, column: number): boolean => rows.every((row) => hasSpace(row.cells[column] ?? ''));
  return rows.length > 1 && rows[0]!.cells.some(alwaysSpaced);
}

/** A column with no name is called after its place, and those that share one are numbered. */
function uniqueNames(names: string[]): { fields: string[]; aliases: Map<string, string[]> } {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  const taken = new Set(names);
  const aliases = new Map<string, string[]>();
  const fields = names.map((name, column) => {
    if (name !== '' && counts.get(name) === 1) return name;
    const siblings = aliases.get(name) ?? [];
    let field = name === '' ? `column${column + 1}` : `${name}_${siblings.length + 1}`;
    while (taken.has(field)) field += '_';
    taken.add(field);
    siblings.push(field);
    if (name !== '') aliases.set(name, siblings);
    return field;
  });
  return { fields, aliases };
}
