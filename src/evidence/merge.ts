// Merges the evidence of two stretches of input, the earlier first. Any grouping of the stretches gives the same.
import { addDecimals, decimalText, parseDecimal } from '../kernel/exact.js';
import {
  type ColumnEvidence,
  type ConventionEvidence,
  type FigureColumn,
  type FileEvidence,
  type RowEvidence,
  type ScanEvidence,
  SEVERITIES,
} from '../protocol/evidence.js';

/** Of each list of doubts or files. One more is kept, to tell that there are more. */
export const MOST_LISTED = 5;

export function noEvidence(): ScanEvidence {
  return { parts: [], records: 0, malformed: 0, columns: [], doubts: [], unreadable: [], lacking: [], corrections: [] };
}

export function mergeEvidence(earlier: ScanEvidence, later: ScanEvidence): ScanEvidence {
  return {
    strict: later.strict ?? earlier.strict,
    parts: later.parts.reduce(withPart, earlier.parts),
    records: earlier.records + later.records,
    malformed: earlier.malformed + later.malformed,
    columns: mergeBy(earlier.columns, later.columns, columnKey, mergeColumns),
    doubts: firstFew(
      earlier.doubts,
      later.doubts.filter(({ message }) => !earlier.doubts.some((known) => known.message === message)),
    ),
    unreadable: firstFew(earlier.unreadable, later.unreadable),
    lacking: mergeBy(
      earlier.lacking,
      later.lacking,
      ({ field }) => field,
      (a, b) => ({ field: a.field, files: firstFew(a.files, b.files) }),
    ),
    corrections: later.corrections.length > 0 ? [...earlier.corrections, ...later.corrections] : earlier.corrections,
  };
}

export function columnKey({ source, family, topic, field }: Omit<ColumnEvidence, 'proofs' | 'unproven'>): string {
  return `${source} ${family} ${topic} ${field}`;
}

/** The items of both lists, with those of one key combined. By default the earlier one stays. */
export function mergeBy<Item>(
  earlier: Item[],
  later: Item[],
  keyOf: (item: Item) => string,
  combine: (a: Item, b: Item) => Item = (a) => a,
): Item[] {
  if (later.length === 0) return earlier;
  const merged = new Map<string, Item>();
  for (const item of [...earlier, ...later]) {
    const known = merged.get(keyOf(item));
    merged.set(keyOf(item), known === undefined ? item : combine(known, item));
  }
  return [...merged.values()];
}

function firstFew<Item>(earlier: Item[], later: Item[]): Item[] {
  return later.length === 0 ? earlier : [...earlier, ...later].slice(0, MOST_LISTED + 1);
}

function withPart(parts: FileEvidence[], later: FileEvidence): FileEvidence[] {
  const index = parts.findLastIndex(({ source, file }) => source === later.source && file === later.file);
  const earlier = parts[index];
  if (earlier === undefined) return [...parts, later];
  // In a watch, a new file may take the name of one that was rotated away.
  if (later.hasStart) return [...parts.with(index, { ...earlier, hasEnd: true }), later];
  return parts.with(index, joinParts(earlier, later));
}

function joinParts(a: FileEvidence, b: FileEvidence): FileEvidence {
  return {
    ...a,
    hasEnd: b.hasEnd,
    records: a.records + b.records,
    malformed: a.malformed + b.malformed,
    lacks: a.lacks && b.lacks ? a.lacks.filter((field) => b.lacks!.includes(field)) : (a.lacks ?? b.lacks),
    conventions: mergeConventions(a.conventions, b.conventions),
    rows: a.rows && b.rows ? joinRows(a.rows, b.rows) : (a.rows ?? b.rows),
  };
}

export function mergeConventions(earlier: ConventionEvidence[], later: ConventionEvidence[]): ConventionEvidence[] {
  const rank = ({ ambiguous }: ConventionEvidence): number => (ambiguous ? SEVERITIES.indexOf(ambiguous.severity) : -1);
  return mergeBy(
    earlier,
    later,
    ({ topic, field }) => `${topic} ${field}`,
    (a, b) => ({
      ...a,
      proof: a.proof ?? b.proof,
      ambiguous: (rank(b) > rank(a) ? b : a).ambiguous,
      used: [...new Set([...a.used, ...b.used])],
    }),
  );
}

function joinRows(a: RowEvidence, b: RowEvidence): RowEvidence {
  const places = a.orders.at(-1)?.places ?? a.assumedPlaces;
  const isSameOrder =
    String(places ?? b.assumedPlaces?.map((_, column) => column)) ===
    String(b.assumedPlaces ?? places?.map((_, column) => column));
  return {
    ...b,
    rowsInQuotes: a.rowsInQuotes ?? b.rowsInQuotes,
    escapedQuote: a.escapedQuote ?? b.escapedQuote,
    commentLine: a.commentLine ?? b.commentLine,
    secondTable: a.secondTable ?? (a.endsInEmptyRow ? b.opening : undefined) ?? b.secondTable,
    opening: a.opening,
    assumedPlaces: a.assumedPlaces,
    orders: [...a.orders, ...b.orders],
    misordered: a.misordered || b.misordered || !isSameOrder,
    first: a.first ?? b.first,
    last: b.last ?? a.last,
    figures: b.figures.map((column, index) => addFigures(a.figures[index], column)),
    skippedTotals: a.skippedTotals || b.skippedTotals,
  };
}

function addFigures(a: FigureColumn | undefined, b: FigureColumn): FigureColumn {
  if (a?.field !== b.field || !a.sum || !b.sum) return { field: b.field, typical: b.typical };
  const total = decimalText(addDecimals(parseDecimal(a.sum.total), parseDecimal(b.sum.total)));
  const hasNegatives = a.sum.hasNegatives || b.sum.hasNegatives;
  return { ...b, sum: { total, terms: a.sum.terms + b.sum.terms, hasNegatives } };
}

function mergeColumns(a: ColumnEvidence, b: ColumnEvidence): ColumnEvidence {
  const [x, y] = [a.shortYears, b.shortYears];
  return {
    ...a,
    proofs: mergeBy(a.proofs, b.proofs, ({ choice }) => choice),
    unproven: mergeBy(
      a.unproven,
      b.unproven,
      ({ choice, severity, supported }) => `${choice} ${severity} ${supported}`,
    ),
    shortYears: x && y ? { ...x, first: x.first | y.first, last: x.last | y.last } : (x ?? y),
  };
}
