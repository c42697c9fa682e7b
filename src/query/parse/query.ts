// Makes a query from options, checks one, and names its columns.
import * as v from 'valibot';
import { FanfoldError } from '../../errors.js';
import { type Operand, parseOperand } from './operand.js';
import { MAX_QUERY_FIELDS } from '../../limits.js';
import { didYouMean } from '../../suggest.js';
import { validated } from '../../validation.js';
import { parseFilter, testsOf } from './filter.js';
import type { AggregateOptions, Measure, MeasureKind, Query } from './types.js';

/** A column that orders the rows. Ties go by the next, and in the end by the keys. */
export interface SortColumn {
  column: number;
  descending: boolean;
  /** A key is ordered as a number or a time where it is one. */
  numeric: boolean;
}

const MEASURE_OPTIONS = {
  sum: 'sum',
  min: 'min',
  max: 'max',
  mean: 'mean',
  distinct: 'distinct',
  approxDistinct: 'approx_distinct',
  percentile: 'percentile',
} as const satisfies Partial<Record<keyof AggregateOptions, MeasureKind>>;

const FIELDS = v.optional(v.union([v.string(), v.array(v.string())], 'a field or a list of fields'));
const ROWS = 'a whole number from 1 up';
const AGGREGATE_OPTIONS = v.strictObject({
  by: FIELDS,
  ...v.entriesFromList(Object.keys(MEASURE_OPTIONS) as (keyof typeof MEASURE_OPTIONS)[], FIELDS),
  where: v.optional(v.string('a filter, as text')),
  top: v.optional(v.pipe(v.number(ROWS), v.safeInteger(ROWS), v.minValue(1, ROWS))),
  sort: v.optional(v.union([v.string(), v.array(v.string())], "a column's name or a list of them")),
});

export function toQuery(options: AggregateOptions): Query {
  const checked = validated(AGGREGATE_OPTIONS, options);
  const { by = [], where, top, sort } = checked;
  const measures = Object.entries(MEASURE_OPTIONS).flatMap(([option, kind]) =>
    [checked[option as keyof typeof MEASURE_OPTIONS] ?? []].flat().flatMap((argument) => toMeasures(kind, argument)),
  );
  const query = { by: [by].flat(), measures, where, top, sort };
  checkQuery(query);
  return query;
}

/** The measures that one flag asks for: a percentile's argument is a field and its percents. */
export function toMeasures(kind: MeasureKind, argument: string): Measure[] {
  if (kind !== 'percentile') return [{ kind, field: argument }];
  const colon = argument.lastIndexOf(':');
  const percents = argument.slice(colon + 1).split(',');
  if (colon < 0 || !percents.every((percent) => /^\s*\d+(\.\d+)?\s*$/.test(percent) && Number(percent) <= 100)) {
    throw new FanfoldError('usage', `bad percentile ${JSON.stringify(argument)}`, {
      hint: 'Give a field and percents from 0 to 100, as in ms:50,99.9.',
    });
  }
  return percents.map((percent) => ({ kind, field: argument.slice(0, colon), percent: percent.trim() }));
}

function operandsOf({ by, measures, where }: Query): Operand[] {
  const tests = where === undefined ? [] : testsOf(parseFilter(where));
  return [
    ...[...by, ...measures.map(({ field }) => field)].map(parseOperand),
    ...tests.flatMap(({ operand, against }) => (against.kind === 'operand' ? [operand, against.operand] : [operand])),
  ];
}

export function checkQuery(query: Query): void {
  const named = new Set(operandsOf(query).map((operand) => JSON.stringify(operand)));
  if (named.size > MAX_QUERY_FIELDS) {
    throw new FanfoldError('usage', `the query names ${named.size} fields; the limit is ${MAX_QUERY_FIELDS}`);
  }
  const names = new Set<string>();
  for (const name of columnNamesOf(query)) {
    if (names.has(name)) {
      throw new FanfoldError('usage', `the result would have two columns named ${JSON.stringify(name)}`, {
        hint:
          name === 'count'
            ? "To group by a field of that name, put it in backticks: --by '`count`'."
            : 'Ask for each once.',
      });
    }
    names.add(name);
  }
  sortColumnsOf(query);
}

export function columnNamesOf({ by, measures }: Query): string[] {
  const names = measures.map(({ kind, field, percent }) => `${kind === 'percentile' ? `p${percent}` : kind}(${field})`);
  return [...by, 'count', ...names];
}

export function sortColumnsOf(query: Query): SortColumn[] {
  const { sort = [], by } = query;
  const names = columnNamesOf(query);
  const sorts = [sort].flat();
  return (sorts.length > 0 ? sorts : ['count']).map((text) => {
    const suffixes = names.includes(text) ? '' : /(?:[: ](?:asc|desc|num)){0,2}$/i.exec(text)![0];
    const wanted = text.slice(0, text.length - suffixes.length);
    const exact = names.indexOf(wanted);
    const column = exact >= 0 ? exact : names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
    if (column < 0) {
      throw new FanfoldError('usage', `cannot sort by ${JSON.stringify(wanted)}: the columns are ${names.join(', ')}`, {
        hint: didYouMean(wanted, names),
      });
    }
    const descending = /desc/i.test(suffixes) || (!/asc/i.test(suffixes) && column >= by.length);
    return { column, descending, numeric: /num/i.test(suffixes) };
  });
}
