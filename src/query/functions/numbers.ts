// Functions of numbers.
import { BitOperation, MathFunction, Rounding } from '../../../wasm/expr/options.js';
import {
  call,
  cast,
  choose,
  compare,
  type Expression,
  hostCall,
  isNull,
  junction,
  literal,
  not,
} from '../plan/expression.js';
import type { CallArguments, FunctionDefinition, FunctionTable } from './call.js';
import { asOrdered, decimal, unify } from './coerce.js';

const double = (value: number): Expression => literal('double', String(value));
const inTypeOf = (value: Expression, number: number): Expression => literal(value.type, String(number));

export function math(name: MathFunction, ...args: Expression[]): Expression {
  return call('mathFunction', 'double', args, name);
}

function ofDoubles(name: MathFunction, count = 1): FunctionDefinition {
  return [count, count, (args) => math(name, ...args.list.map((_, index) => args.double(index)))];
}

export function rounded(value: Expression, rounding: Rounding, places = decimal(0)): Expression {
  return call('roundNumber', value.type, [value, places], rounding);
}

function rounder(rounding: Rounding, most: number): FunctionDefinition {
  return [1, most, (args) => rounded(args.number(0), rounding, args.has(1) ? args.decimal(1) : undefined)];
}

function bitwise(operation: BitOperation): FunctionDefinition {
  return [2, 2, (args) => call('bitwise', 'decimal', [args.decimal(0), args.decimal(1)], operation)];
}

function absolute(value: Expression): Expression {
  const zero = inTypeOf(value, 0);
  return choose([[compare(value, '<', zero), call('subtract', value.type, [zero, value])]], value);
}

/** NaN is equal to itself in a comparison, and above every number. */
function isNotANumber(value: Expression): Expression {
  return compare(value, '=', double(NaN));
}

function sign(value: Expression): Expression {
  const zero = inTypeOf(value, 0);
  const cases: [Expression, Expression][] = [
    [compare(value, '>', zero), inTypeOf(value, 1)],
    [compare(value, '<', zero), inTypeOf(value, -1)],
  ];
  return choose(value.type === 'double' ? [[isNotANumber(value), value], ...cases] : cases, value);
}

/** Null if any value is. */
function extreme(args: CallArguments, comparison: '<=' | '>='): Expression {
  const values = unify(args.values()).map(asOrdered);
  const cases = values.map((value, index): [Expression, Expression] => [
    junction('and', [not(isNull(value)), ...values.slice(index + 1).map((other) => compare(value, comparison, other))]),
    value,
  ]);
  return choose([[junction('or', values.map(isNull)), literal(values[0]!.type, null)], ...cases]);
}

/** Numbers in one type. */
function operands(args: CallArguments): Expression[] {
  return unify(args.list.map((_, index) => args.number(index)));
}

function widthBucket(args: CallArguments): Expression {
  const [value, from, to, count] = operands(args) as [Expression, Expression, Expression, Expression];
  const apply = (operator: string, a: Expression, b: Expression): Expression => call(operator, value.type, [a, b]);
  const share = call('divide', 'double', [
    apply('multiply', apply('subtract', value, from), count),
    apply('subtract', to, from),
  ]);
  const clamped = choose(
    [
      [compare(share, '<', double(0)), double(-1)],
      [compare(share, '>=', cast(count, 'double')), cast(count, 'double')],
    ],
    share,
  );
  return call('add', 'decimal', [cast(rounded(clamped, Rounding.Floor), 'decimal'), decimal(1)]);
}

export const NUMBER_FUNCTIONS: FunctionTable = {
  abs: [1, 1, (args) => absolute(args.number(0))],
  sign: [1, 1, (args) => sign(args.number(0))],
  round: rounder(Rounding.HalfAwayFromZero, 2),
  floor: rounder(Rounding.Floor, 1),
  'ceil ceiling': rounder(Rounding.Ceiling, 1),
  'truncate trunc': rounder(Rounding.TowardsZero, 2),
  mod: [2, 2, (args) => call('remainder', operands(args)[0]!.type, operands(args))],
  greatest: [1, Infinity, (args) => extreme(args, '>=')],
  least: [1, Infinity, (args) => extreme(args, '<=')],
  width_bucket: [4, 4, widthBucket],

  sqrt: ofDoubles(MathFunction.Sqrt),
  cbrt: ofDoubles(MathFunction.Cbrt),
  'pow power': ofDoubles(MathFunction.Power, 2),
  exp: ofDoubles(MathFunction.Exp),
  ln: ofDoubles(MathFunction.Ln),
  log2: ofDoubles(MathFunction.Log2),
  log10: ofDoubles(MathFunction.Log10),
  log: [
    2,
    2,
    (args) =>
      call(
        'divide',
        'double',
        [1, 0].map((index) => math(MathFunction.Ln, args.double(index))),
      ),
  ],
  sin: ofDoubles(MathFunction.Sin),
  cos: ofDoubles(MathFunction.Cos),
  tan: ofDoubles(MathFunction.Tan),
  asin: ofDoubles(MathFunction.Asin),
  acos: ofDoubles(MathFunction.Acos),
  atan: ofDoubles(MathFunction.Atan),
  atan2: ofDoubles(MathFunction.Atan2, 2),
  degrees: [1, 1, (args) => call('multiply', 'double', [args.double(0), double(180 / Math.PI)])],
  radians: [1, 1, (args) => call('multiply', 'double', [args.double(0), double(Math.PI / 180)])],
  pi: [0, 0, () => double(Math.PI)],
  e: [0, 0, () => double(Math.E)],
  nan: [0, 0, () => double(NaN)],
  infinity: [0, 0, () => double(Infinity)],
  is_nan: [1, 1, (args) => isNotANumber(args.double(0))],
  is_finite: [1, 1, (args) => compare(absolute(args.double(0)), '<', double(Infinity))],
  is_infinite: [1, 1, (args) => compare(absolute(args.double(0)), '=', double(Infinity))],

  bitwise_and: bitwise(BitOperation.And),
  bitwise_or: bitwise(BitOperation.Or),
  bitwise_xor: bitwise(BitOperation.Xor),
  to_base: [
    2,
    2,
    (args) =>
      hostCall(
        'toBase',
        'text',
        [0, 1].map((index) => rounded(args.decimal(index), Rounding.HalfAwayFromZero)),
      ),
  ],
  from_base: [2, 2, (args) => hostCall('fromBase', 'decimal', [args.text(0), args.decimal(1)])],
};
