// Reduces all that is known of one file to doubts, to corrections, and to what it says about its neighbours.
import type {
  ColumnEvidence,
  Doubt,
  FileCorrection,
  FileEvidence,
  RowEvidence,
  ScanEvidence,
} from '../protocol/evidence.js';
import { shellCommand } from '../shell.js';
import { mergeEvidence, noEvidence } from './merge.js';
import { findTotalRows, needsAddingUp } from './totals.js';
import { choiceName, flagFor, placeOf, quoted } from './wording.js';

type Change = Omit<FileCorrection, 'source' | 'file'>;

/** By default it closes the files of which everything is known. */
export function closeFiles(
  evidence: ScanEvidence,
  isClosed: (part: FileEvidence, index: number) => boolean = ({ hasStart, hasEnd }) => hasStart && hasEnd,
): ScanEvidence {
  const closed = evidence.parts.filter(isClosed);
  if (closed.length === 0) return evidence;
  const parts = evidence.parts.filter((part) => !closed.includes(part));
  return closed.map(summarise).reduce(mergeEvidence, { ...evidence, parts });
}

function summarise(part: FileEvidence): ScanEvidence {
  const { source, file, records, malformed, rows, lacks = [] } = part;
  const totals = rows && rows.onTotal !== 'keep' ? findTotalRows(part, rows) : [];
  // Each of these changes what the later ones would find.
  let change = (rows && correctRows(file, rows)) ?? correctConventions(part);
  if (!change && rows?.onTotal === 'skip' && !rows.skippedTotals && totals.length > 0) {
    change = { skippedRows: totals.map(({ position }) => position), cause: totals[0]!.doubt };
  } else if (!change && rows && rows.onTotal !== 'keep' && totals.length === 0 && needsAddingUp(part, rows)) {
    const hint = `To read it as data, give ${shellCommand('--totals', 'keep')}`;
    change = { addUp: true, cause: { message: `${file}: the first or last row may be a total`, hint } };
  }
  return {
    ...noEvidence(),
    records,
    malformed,
    columns: columnsOf(part),
    doubts: [...(rows ? doubtsAboutRows(file, rows) : []), ...totals.map(({ doubt }) => doubt)],
    unreadable: records === 0 && malformed > 0 ? [file] : [],
    lacking: lacks.map((field) => ({ field, files: [file] })),
    corrections: change ? [{ source, file, ...change }] : [],
  };
}

function columnsOf({ source, file, family, conventions }: FileEvidence): ColumnEvidence[] {
  return conventions.map(({ field, topic, proof, ambiguous }) => ({
    source,
    family,
    field,
    topic,
    proofs: proof ? [{ ...proof, file }] : [],
    unproven: ambiguous && !proof ? [{ ...ambiguous, file }] : [],
  }));
}

function correctRows(file: string, rows: RowEvidence): Change | undefined {
  const { escapedQuote, secondTable, onSecondTable, misordered, orders } = rows;
  if (escapedQuote) return { escape: true, cause: escapeDoubt(file, escapedQuote) };
  if (secondTable && onSecondTable === 'skip')
    return { end: secondTable.position, cause: tableDoubt(file, secondTable) };
  return misordered ? { orders, cause: orderDoubt(file) } : undefined;
}

function correctConventions({ file, conventions }: FileEvidence): Change | undefined {
  const wrong = conventions.flatMap(({ field, topic, proof, used }) =>
    proof && used.some((choice) => choice !== proof.choice) ? [{ field, topic, ...proof }] : [],
  );
  const [first] = wrong;
  if (first === undefined) return undefined;
  const message = `${file}: ${quoted(first)} shows that ${first.field} has ${choiceName(first.choice)}, but some of its values were read otherwise`;
  return { conventions: wrong, cause: { message, hint: `Give ${flagFor(first.topic, first.choice)}` } };
}

function doubtsAboutRows(
  file: string,
  { rowsInQuotes, commentLine, secondTable, onSecondTable }: RowEvidence,
): Doubt[] {
  const doubts = [
    rowsInQuotes && {
      message: `${placeOf(file, rowsInQuotes)}: stray quotes seem to have joined several rows into one: ${quoted(rowsInQuotes)}`,
      hint: `If it is one row, ${shellCommand('--quote', '"')} says so; if quotes are just text in this file, give ${shellCommand('--quote', 'none')}`,
    },
    commentLine && {
      message: `${placeOf(file, commentLine)}: a line that may be a comment was read as data: ${quoted(commentLine)}`,
      hint: `If it is data, ${shellCommand('--comment', 'none')} says so; to skip such lines, give ${shellCommand('--comment', '#')}`,
    },
    secondTable && onSecondTable === undefined && tableDoubt(file, secondTable),
  ];
  return doubts.filter((doubt) => typeof doubt === 'object');
}

function tableDoubt(file: string, row: NonNullable<RowEvidence['secondTable']>): Doubt {
  return {
    message: `${placeOf(file, row)}: a second table or a footnote seems to begin, and was read as part of the first: ${quoted(row)}`,
    hint: `If it is all one table, ${shellCommand('--tables', 'all')} says so; to stop before it, give ${shellCommand('--tables', 'first')}`,
  };
}

export function escapeDoubt(file: string, row: NonNullable<RowEvidence['escapedQuote']>): Doubt {
  return {
    message: `${placeOf(file, row)}: a quote is escaped with a backslash, as none is in the first rows: ${quoted(row)}`,
    hint: `Give ${shellCommand('--escape', 'backslash')}`,
  };
}

export function orderDoubt(file: string): Doubt {
  return {
    message: `${file}: the header is repeated with its columns in another order`,
    hint: 'Cut the file in two before that header: each file is read by its own',
  };
}
