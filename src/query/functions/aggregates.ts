// SQL's aggregate functions, on the kernel's kinds of state.
import { Type } from '../../../wasm/core/abi.js';
import { MathFunction } from '../../../wasm/expr/options.js';
import { decimalText, multiplyDecimals, parseDecimal } from '../../kernel/exact.js';
import type { Aggregates } from '../plan/aggregates.js';
import {
  asText,
  call,
  choose,
  compare,
  type Expression,
  GROUP_SIZE,
  hostCall,
  isNull,
  literal,
  not,
  presentedResult,
  resultOf,
} from '../plan/expression.js';
import { argumentsIn, type CallArguments, type FunctionDefinition, type FunctionTable } from './call.js';
import { ArgumentError, asOrdered, decimal, text, untyped } from './coerce.js';
import { toJson } from './json.js';
import { math } from './numbers.js';
import { concat } from './text.js';

export interface AggregateModifiers {
  distinct?: boolean;
  filter?: Expression;
}

/** That of the kernel's HyperLogLog. */
const STANDARD_ERROR = 0.0081;
const TRUE = literal('boolean', 'true');

/** One call, with its DISTINCT and FILTER. */
export class AggregateCall {
  readonly use: { distinct?: boolean };

  constructor(
    readonly states: Aggregates,
    private readonly options: AggregateModifiers,
  ) {
    this.use = { distinct: options.distinct || undefined };
  }

  /** Null in the rows that the filter leaves out, for which it is not evaluated. */
  taken(value: Expression): Expression {
    return this.options.filter ? choose([[this.options.filter, value]]) : value;
  }

  count(value: Expression | undefined): Expression {
    if (value !== undefined) return this.states.count(this.taken(value), this.use);
    return this.options.filter ? this.states.count(this.taken(TRUE)) : GROUP_SIZE;
  }

  /** `values` are taken already. */
  unlessEmpty(values: Expression, result: Expression): Expression {
    return choose([[compare(this.states.countSummed(values, this.use), '>', decimal(0)), result]]);
  }
}

type AggregateDefinition = FunctionDefinition<AggregateCall>;

function keepingUntyped(source: Expression, result: Expression): Expression {
  return source.untyped ? untyped(result) : result;
}

function count(args: CallArguments, aggregate: AggregateCall): Expression {
  if (!args.has(0)) return aggregate.count(undefined);
  const value = args.value(0);
  const isEveryRow = args.literal(0) !== undefined && !aggregate.use.distinct;
  return aggregate.count(isEveryRow ? undefined : value.type === 'text' ? asText(value) : value);
}

function sum(args: CallArguments, aggregate: AggregateCall): Expression {
  const values = aggregate.taken(args.number(0));
  return aggregate.unlessEmpty(values, aggregate.states.sum(values, aggregate.use));
}

function extreme(which: 'min' | 'max', read: (args: CallArguments) => Expression): AggregateDefinition {
  return [1, 1, (args, aggregate) => aggregate.states.extreme(which, aggregate.taken(read(args)))];
}

function extremeBy(which: 'min' | 'max'): AggregateDefinition {
  const bind = (args: CallArguments, aggregate: AggregateCall): Expression =>
    keepingUntyped(
      args.value(0),
      aggregate.states.extremeBy(which, args.value(0), aggregate.taken(asOrdered(args.value(1)))),
    );
  return [2, 2, bind];
}

/** The least, so that it is the same under any split. Untyped text goes by its bytes, which keeps its spelling. */
function arbitrary(args: CallArguments, aggregate: AggregateCall): Expression {
  const value = args.value(0);
  return keepingUntyped(
    value,
    aggregate.states.extreme('min', aggregate.taken(value.type === 'text' ? asText(value) : value)),
  );
}

/** The constants in `array[...]`, or undefined for any other expression. */
function constantsIn(array: Expression): string[] | undefined {
  const [list] = argumentsIn(array, 'compactJson') ?? [];
  const elements = (list && argumentsIn(list, 'concat'))?.filter((_, index) => index % 2 === 1);
  return elements?.map((element) => {
    const [constant] = argumentsIn(argumentsIn(element, 'coalesce')?.[0] ?? element, 'cast') ?? [];
    return constant?.kind === 'literal' ? String(constant.text) : '';
  });
}

function approxPercentile(args: CallArguments, aggregate: AggregateCall): Expression {
  const at = (fraction: string): Expression => {
    if (!/^\d+(\.\d+)?$/.test(fraction) || Number(fraction) > 1) {
      throw new ArgumentError('a percentile must be a constant from 0 to 1', undefined, 1);
    }
    const percent = decimalText(multiplyDecimals(parseDecimal(fraction), parseDecimal('100')));
    return aggregate.states.percentile(aggregate.taken(args.number(0)), percent, aggregate.use);
  };
  const several = constantsIn(args.value(1))?.map(at);
  if (several === undefined) return at(args.literal(1) ?? '');
  return concat([text('['), ...several.flatMap((value) => [text(','), value]).slice(1), text(']')]);
}

function approxDistinct(args: CallArguments, aggregate: AggregateCall): Expression {
  if (args.has(1) && !(args.constant(1, 'standard error', Number) >= STANDARD_ERROR)) {
    args.fail(1, `the standard error cannot be less than ${STANDARD_ERROR}`, 'count(distinct …) is exact.');
  }
  return aggregate.states.approxDistinct(aggregate.taken(args.text(0)));
}

function median(args: CallArguments, aggregate: AggregateCall): Expression {
  const argument = aggregate.taken(args.number(0));
  const option = argument.type === 'double' ? Type.Double : Type.Decimal;
  const middle = resultOf(
    aggregate.states.add({ kind: 'multiset', argument, option, ...aggregate.use }),
    argument.type,
  );
  return argument.type === 'double' ? middle : call('multiply', 'decimal', [middle, decimal(0.5)]);
}

/** (n Σx² − (Σx)²) / (n (n − lost)), from exact sums and rounded once. */
function variance({ states, use }: AggregateCall, values: Expression, lost: number): Expression {
  if (use.distinct) {
    const state = states.add({ kind: 'multiset', argument: asText(values), option: Type.Text });
    return presentedResult(state, 'double', 'distinctVariance', `${values.type} ${lost}`);
  }
  const apply = (operator: string, a: Expression, b: Expression): Expression => call(operator, a.type, [a, b]);
  const size = states.countSummed(values);
  const squares = apply('multiply', values, values);
  if (values.type === 'double') {
    const parts = [values, squares, math(MathFunction.SquareError, values)];
    const sums = parts.map((argument) =>
      presentedResult(states.add({ kind: 'doubleSum', argument }), 'text', 'exactDoubleSum'),
    );
    return hostCall('doubleVariance', 'double', [size, decimal(lost), ...sums]);
  }
  const total = states.sum(values);
  const spread = apply('subtract', apply('multiply', size, states.sum(squares)), apply('multiply', total, total));
  return call('divide', 'double', [spread, apply('multiply', size, apply('subtract', size, decimal(lost)))]);
}

function spread(kind: 'variance' | 'deviation', lost: number): AggregateDefinition {
  const bind = (args: CallArguments, aggregate: AggregateCall): Expression => {
    const result = variance(aggregate, aggregate.taken(args.number(0)), lost);
    return kind === 'variance' ? result : math(MathFunction.Sqrt, result);
  };
  return [1, 1, bind];
}

/** `presenter` makes JSON of the values and their counts. */
function listing(presenter: string, keepsNulls: boolean): AggregateDefinition {
  const bind = (args: CallArguments, aggregate: AggregateCall): Expression => {
    const value = args.value(0);
    const element = keepsNulls ? toJson(value) : choose([[not(isNull(value)), toJson(value)]]);
    const state = aggregate.states.add({ kind: 'multiset', argument: aggregate.taken(element), option: Type.Text });
    return call('compactJson', 'text', [
      presentedResult(state, 'text', presenter, aggregate.use.distinct ? 'distinct' : ''),
    ]);
  };
  return [1, 1, bind];
}

export const AGGREGATE_FUNCTIONS: FunctionTable<AggregateCall> = {
  count: [0, 1, count],
  count_if: [1, 1, (args, aggregate) => aggregate.count(choose([[args.boolean(0), TRUE]]))],
  sum: [1, 1, sum],
  'avg mean': [1, 1, (args, aggregate) => aggregate.states.mean(aggregate.taken(args.number(0)), aggregate.use)],
  min: extreme('min', (args) => asOrdered(args.value(0))),
  max: extreme('max', (args) => asOrdered(args.value(0))),
  'bool_and every': extreme('min', (args) => args.boolean(0)),
  bool_or: extreme('max', (args) => args.boolean(0)),
  min_by: extremeBy('min'),
  max_by: extremeBy('max'),
  'arbitrary any_value': [1, 1, arbitrary],
  'approx_distinct approx_count_distinct': [1, 2, approxDistinct],
  approx_percentile: [2, 2, approxPercentile],
  median: [1, 1, median],
  'variance var_samp': spread('variance', 1),
  var_pop: spread('variance', 0),
  'stddev stddev_samp': spread('deviation', 1),
  stddev_pop: spread('deviation', 0),
  array_agg: listing('arrayOfValues', true),
  histogram: listing('histogramOfValues', false),
};
