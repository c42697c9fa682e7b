// Describes each column from a sample: what it holds, and its decimal separator and date order or a guess at them.
import { DateForm, NumberForm } from '../../wasm/core/evidence-abi.js';
import type { ValueForms } from '../kernel/values.js';
import { formsOfCell, kindOf, numberInCell } from './cell-kinds.js';
import type { ColumnProfile, Decision, Evidence, SampledColumn, Structure } from './dialect.js';
import { matchingFields } from './fields.js';
import { excerpt } from './lines.js';
import type { DateOrder, DecimalSeparator } from './options.js';
import { guessSeparator, type NeighbourEvidence, neighbourEvidence } from './separator-guess.js';

type Conventions = Pick<Structure, 'decimals' | 'dateOrders' | 'profiles' | 'unsettled' | 'decisions'>;

/** So many rows show the kind of a column that the job does not name. */
const UNWANTED_ROWS = 8;
const SEPARATOR_NAMES = { '.': 'point', ',': 'comma' };
const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };
const SEPARATOR_PROOFS = { '.': NumberForm.Point, ',': NumberForm.Comma };
const ORDER_PROOFS = { dmy: DateForm.DayFirst, mdy: DateForm.MonthFirst };

function sampled(field: string, rows: string[][], column: number): SampledColumn {
  const cells = rows.map((row) => row[column] ?? '');
  return { field, cells, forms: cells.map(formsOfCell) };
}

/** The choice that most of the telling values have, or of two the one that comes first, with its first value. */
function proven<Choice extends string>(
  { cells, forms }: SampledColumn,
  topic: keyof ValueForms,
  proofs: Record<Choice, number>,
): [Choice, string] | undefined {
  let best: { choice: Choice; first: number; count: number } | undefined;
  for (const choice in proofs) {
    const proves = (form: ValueForms): boolean => form[topic] === proofs[choice];
    const first = forms.findIndex(proves);
    const count = first < 0 ? 0 : forms.filter(proves).length;
    if (count > (best?.count ?? 0) || (count === best?.count && first < best.first)) best = { choice, first, count };
  }
  return best && [best.choice, cells[best.first]!];
}

function ambiguousNumber({ cells, forms }: SampledColumn): string | undefined {
  const withComma = forms.findIndex(({ number }) => number === NumberForm.EitherWithComma);
  return cells[withComma >= 0 ? withComma : forms.findIndex(({ number }) => number === NumberForm.EitherWithPoint)];
}

function ambiguousDate({ cells, forms }: SampledColumn): string | undefined {
  return cells[forms.findIndex(({ date }) => date === DateForm.Either)];
}

function hasIntegers({ forms }: SampledColumn): boolean {
  return forms.some(({ number }) => number === NumberForm.Integer);
}

/**
 * `delimiter` is undefined where fields are no columns of one table, and so say nothing about each other. `moreRows`
 * gives every row that is at hand, and is asked only when `rows` leave a doubt about a field that the job names.
 */
export function detectConventions(
  evidence: Evidence,
  fields: string[],
  delimiter: string | undefined,
  rows: string[][],
  moreRows?: () => string[][],
): Conventions {
  const { options, wanted } = evidence;
  const named = new Set(wanted.flatMap((name) => (fields.includes(name) ? name : matchingFields({ fields }, name))));
  const isWanted = (field: string): boolean => wanted.length === 0 || named.has(field);
  const few = rows.slice(0, UNWANTED_ROWS);
  const first = fields.map((field, column) => sampled(field, isWanted(field) ? rows : few, column));
  const isInDoubt = (column: SampledColumn): boolean => {
    if (!isWanted(column.field)) return false;
    const number = options.decimal ? undefined : ambiguousNumber(column);
    const isRisky = number !== undefined && (delimiter === ';' || number.includes(',') || hasIntegers(column));
    return (
      (isRisky && !proven(column, 'number', SEPARATOR_PROOFS)) ||
      (!options.dateOrder && ambiguousDate(column) !== undefined && !proven(column, 'date', ORDER_PROOFS))
    );
  };
  const more = moreRows && first.some(isInDoubt) ? moreRows() : undefined;
  const tells = ({ forms }: SampledColumn): boolean =>
    forms.some(({ number, date }) => number > NumberForm.Missing || date !== DateForm.Other);
  const columns = more
    ? first.map((column, index) =>
        tells(column) || column.forms.every(({ number }) => number === NumberForm.Missing)
          ? sampled(column.field, more, index)
          : column,
      )
    : first;

  const result = { decimals: [], dateOrders: [], profiles: [], unsettled: [], decisions: [] } as Required<Conventions>;
  if (options.decimal)
    result.decisions.push({
      topic: 'decimal separator',
      choice: SEPARATOR_NAMES[options.decimal],
      reason: 'set by --decimal',
    });
  if (options.dateOrder)
    result.decisions.push({
      topic: 'date order',
      choice: ORDER_NAMES[options.dateOrder],
      reason: 'set by --date-order',
    });
  const neighbours = delimiter === undefined ? undefined : neighbourEvidence(columns, delimiter);
  const dated = (delimiter === undefined ? [] : columns)
    .map((column) => proven(column, 'date', ORDER_PROOFS))
    .filter((proof) => proof !== undefined);
  columns.forEach((column, index) => {
    const profile: ColumnProfile = { ...contentOf(first[index]!), guess: guessSeparator(delimiter) };
    const notes = { evidence, result, profile };
    result.decimals.push(options.decimal ?? settleSeparator(column, delimiter, neighbours, notes));
    result.dateOrders.push(options.dateOrder ?? settleOrder(column, dated, notes));
    result.profiles.push(profile);
  });
  return result;
}

/** For JSON's strings, whose fields have no neighbours to vouch for them: only what each proves by itself. */
export function provenConventions(evidence: Evidence, fields: string[], rows: string[][]): Conventions {
  return detectConventions(evidence, fields, undefined, rows);
}

function contentOf({ cells, forms }: SampledColumn): Pick<ColumnProfile, 'kind' | 'alwaysFilled' | 'sample'> {
  const counts = { missing: 0, year: 0, number: 0, date: 0, code: 0, text: 0 };
  cells.forEach((cell, row) => counts[kindOf(cell, forms[row])]++);
  const present = cells.length - counts.missing;
  const kind = (counts.number + counts.year) * 2 > present ? 'number' : counts.date * 2 > present ? 'date' : 'text';
  // The one that is missing may be the very row of totals or the title that is looked for.
  return { kind: present === 0 ? 'empty' : kind, alwaysFilled: present > 0 && counts.missing <= 1, sample: cells };
}

/** The mean size of a column's first numbers, without the largest, which may be their total. */
export function typicalSize({ sample }: ColumnProfile, decimal: DecimalSeparator): number {
  const sizes = sample.map((cell) => Math.abs(Number(numberInCell(cell, decimal)))).sort((a, b) => a - b);
  const mean = sizes.slice(0, -1).reduce((sum, size) => sum + size, 0) / Math.max(1, sizes.length - 1);
  return Number.isFinite(mean) ? mean : 0;
}

interface Findings {
  evidence: Evidence;
  result: Required<Conventions>;
  profile: ColumnProfile;
}

function settleSeparator(
  column: SampledColumn,
  delimiter: string | undefined,
  neighbours: NeighbourEvidence | undefined,
  { evidence: { decode }, result, profile }: Findings,
): DecimalSeparator | undefined {
  const decide = (choice: string, reason: string): number =>
    result.decisions.push({ topic: `decimal separator of ${column.field}`, choice, reason });
  const [choice, proof] = proven(column, 'number', SEPARATOR_PROOFS) ?? [];
  if (choice) {
    profile.decimalProof = decode(proof!);
    decide(SEPARATOR_NAMES[choice], `it has ${excerpt(profile.decimalProof)}`);
    return choice;
  }
  const ambiguous = ambiguousNumber(column);
  const guess = guessSeparator(
    delimiter,
    neighbours,
    hasIntegers(column) && (delimiter !== ',' || ambiguous !== undefined),
  );
  profile.guess = guess;
  if (ambiguous === undefined) return undefined;
  const stops = (ambiguous.includes(',') ? guess.withComma : guess.withPoint) === 'stop';
  if (stops) result.unsettled.push(column.field);
  const reason = guess.support
    ? `another column has ${excerpt(decode(guess.support))}`
    : `${excerpt(decode(ambiguous))} can be read both ways`;
  decide(stops ? 'unsettled' : SEPARATOR_NAMES[guess.separator], `${reason}; a later value or --decimal settles it`);
  return undefined;
}

function settleOrder(
  column: SampledColumn,
  proofs: [DateOrder, string][],
  { evidence: { decode }, result, profile }: Findings,
): DateOrder | undefined {
  const decide = (choice: string, reason: Decision['reason']): number =>
    result.decisions.push({ topic: `date order of ${column.field}`, choice, reason });
  const [choice, proof] = proven(column, 'date', ORDER_PROOFS) ?? [];
  if (choice) {
    profile.dateProof = decode(proof!);
    decide(ORDER_NAMES[choice], `it has ${excerpt(profile.dateProof)}`);
    return choice;
  }
  const ambiguous = ambiguousDate(column);
  if (ambiguous === undefined) return undefined;
  // Only dates spelled alike can vouch for each other.
  const punctuationOf = (date: string): string | undefined => /[-/.]/.exec(date)?.[0];
  const alike = proofs.filter(([, date]) => punctuationOf(date) === punctuationOf(ambiguous));
  const [order, date] = alike[0] ?? [];
  if (order && alike.every(([other]) => other === order)) {
    decide(ORDER_NAMES[order], `another column has ${excerpt(decode(date!))}`);
    return order;
  }
  result.unsettled.push(column.field);
  decide('unsettled', `${excerpt(decode(ambiguous))} can be read both ways; a later value or --date-order settles it`);
  return undefined;
}
