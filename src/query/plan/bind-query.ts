// Binds a query that flags or the library's options describe.
import { CastOption, MissingRule } from '../../../wasm/core/abi.js';
import { parseOperand } from '../parse/operand.js';
import { checkQuery, columnNamesOf, sortColumnsOf } from '../parse/query.js';
import type { Measure, Query } from '../parse/types.js';
import { Aggregates } from './aggregates.js';
import { bindFilter } from './bind-filter.js';
import { asNumber, type BindOptions, bindOperand, isTime, withoutPlaceholders } from './bind-operand.js';
import {
  asText,
  call,
  cast,
  choose,
  compare,
  conjunctsOf,
  type Expression,
  GROUP_SIZE,
  hostCall,
  junction,
  keyOf,
  literal,
} from './expression.js';
import { type Plan, PLAN_VERSION, type SortKey } from './plan.js';

/** A result column with no name yet. `sortBy` is given where that is not its value. */
type Bound = Omit<Plan['columns'][number], 'name'> & { sortBy?: Expression };

export function bindQuery(query: Query, options: BindOptions = {}): Plan {
  checkQuery(query);
  const { by, measures, where, top } = query;
  const keys = by.map((text) => bindOperand(parseOperand(text), options));
  const aggregates = new Aggregates();
  const bound: Bound[] = [
    ...keys.map((key, index): Bound => ({ type: key.type === 'time' ? 'time' : 'key', value: keyOf(index, 'text') })),
    { type: 'number', value: GROUP_SIZE },
    ...measures.map((measure) => bindMeasure(measure, query, aggregates, options)),
  ];

  const order = sortColumnsOf(query).map(({ column, descending, numeric }): SortKey => {
    const { value, sortBy = value } = bound[column]!;
    return { value: numeric && column < keys.length ? asSortable(value) : sortBy, descending };
  });
  const names = columnNamesOf(query);
  const conditions = where === undefined ? [] : conjunctsOf(bindFilter(where, options));
  return {
    version: PLAN_VERSION,
    steps: conditions.map((condition) => ({ kind: 'filter', condition })),
    grouping: { keys, aggregates: aggregates.list, steps: [] },
    columns: bound.map(({ type, value, double, approximate }, index) => ({
      name: names[index]!,
      type,
      value,
      double,
      approximate,
    })),
    order: [...order, ...bound.slice(0, keys.length).map(({ value }) => ({ value }))],
    limit: top,
  };
}

function asSortable(key: Expression): Expression {
  return cast(key, 'mixed', CastOption.KeepText);
}

/** Measures share a state by their field as it was typed, which is how stored deltas have them. */
function bindMeasure(
  { kind, field, percent }: Measure,
  { measures }: Query,
  aggregates: Aggregates,
  options: BindOptions,
): Bound {
  const value = bindOperand(parseOperand(field), options);
  const use = { shareAs: field };
  const present = withoutPlaceholders(value, MissingRule.PlaceholderButNa);
  switch (kind) {
    case 'sum':
      return {
        type: 'number',
        value: aggregates.sum(asNumber(value), use),
        double: value.type === 'double' || undefined,
      };
    case 'mean':
      return bindMean(asNumber(value), aggregates, use);
    case 'distinct':
      return { type: 'number', value: aggregates.count(present, { ...use, distinct: true }) };
    case 'approx_distinct':
      return { type: 'number', value: aggregates.approxDistinct(present, use), approximate: true };
    case 'percentile':
      return { type: 'number', value: aggregates.percentile(asNumber(value), percent!, use), approximate: true };
    case 'min':
    case 'max': {
      // A field that is also summed holds numbers, and anything else in it is invalid.
      const isSummed = measures.some(
        (other) => other.field === field && (other.kind === 'sum' || other.kind === 'mean'),
      );
      const argument =
        isSummed || (value.type !== 'text' && !isTime(value))
          ? asNumber(value)
          : isTime(value)
            ? value
            : cast(value, 'mixed');
      const type = argument.type === 'mixed' ? 'mixed' : isTime(argument) ? 'time' : 'number';
      return { type, value: aggregates.extreme(kind, argument, use), double: argument.type === 'double' || undefined };
    }
  }
}

/** The nearest double; where doubles do not reach, the leading digits of the quotient. */
function bindMean(value: Expression, aggregates: Aggregates, use: { shareAs: string }): Bound {
  const mean = aggregates.mean(value, use);
  if (value.type === 'double') return { type: 'number', value: mean, double: true };
  const sum = aggregates.sum(value, use);
  const zero = literal('double', '0');
  const overflows = compare(call('subtract', 'double', [mean, mean]), '!=', zero);
  const underflows = junction('and', [compare(mean, '=', zero), compare(sum, '!=', literal('decimal', '0'))]);
  const digits = hostCall('quotientDigits', 'text', [sum, aggregates.countSummed(value, use)]);
  const text = choose([[junction('or', [overflows, underflows]), digits]], asText(mean));
  return { type: 'number', value: text, sortBy: mean, double: true };
}
