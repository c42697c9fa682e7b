// Comparison, arithmetic and IN, with the rules by which an untyped value takes the other side's type.
import { addInterval, type Interval } from '../../functions/catalogue.js';
import {
  ArgumentError,
  asNumber,
  asOrdered,
  atArgument,
  decimal,
  isNullLiteral,
  unify,
} from '../../functions/coerce.js';
import { checkedInterval } from '../../functions/interval.js';
import { momentOf } from '../../functions/time-zone.js';
import type { ArithmeticOperator, ComparisonOperator } from '../../parse/sql/syntax.js';
import {
  asText,
  call,
  choose,
  compare,
  type Expression,
  isIn,
  isNull,
  junction,
  literal,
  not,
} from '../../plan/expression.js';
import { isAddress } from './casts.js';
import { compareAsTimes } from './written-times.js';

const ARITHMETIC = { '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide', '%': 'remainder' };
/** From so many values on, one look-up is quicker than a comparison with each. Numbers must first be written as text. */
const VALUES_WORTH_A_TABLE = { text: 3, other: 8 };

export type ValueOrInterval = Expression | Interval;

export const TRUE = literal('boolean', 'true');
export const FALSE = literal('boolean', 'false');

export function valueOf(argument: ValueOrInterval): Expression {
  if (argument.kind !== 'interval') return argument;
  throw new ArgumentError(
    'an interval can only be added to a time or subtracted from one',
    'date_diff() gives a length of time as a number.',
  );
}

export function bindComparison(left: Expression, operator: ComparisonOperator, right: Expression): Expression {
  const isEquality = operator === '=' || operator === '<>';
  const areAddresses = isAddress(left) || isAddress(right);
  const [x, y] = [left, right].map((side) =>
    areAddresses ? call('addressKey', 'text', [asText(side)]) : momentOf(side),
  );
  const comparison = operator === '<>' ? '!=' : operator;
  const areUntyped = [x!, y!].every(({ type, untyped }) => type === 'text' && untyped);
  const [a, b] = areUntyped && !isEquality ? [x!, y!].map(asOrdered) : unify([x!, y!]);
  return compareAsTimes(x!, comparison, y!) ?? compare(a!, comparison, b!);
}

export function bindDistinctFrom(left: Expression, right: Expression): Expression {
  const [a, b] = unify([left, right]) as [Expression, Expression];
  return call('coalesce', 'boolean', [compare(a, '!=', b), compare(isNull(a), '!=', isNull(b))]);
}

export function bindIn(operand: Expression, list: Expression[]): Expression {
  const isSpecial =
    isAddress(operand) || momentOf(operand) !== operand || list.some((item) => compareAsTimes(operand, '=', item));
  if (isSpecial)
    return junction(
      'or',
      list.map((item) => bindComparison(operand, '=', item)),
    );
  const [value, ...items] = unify([operand, ...list]) as [Expression, ...Expression[]];
  const texts = items.flatMap((item) => (item.kind === 'literal' ? [item.text] : []));
  const hasCanonicalTexts = texts.length === items.length && (value.type === 'text' || value.type === 'decimal');
  if (hasCanonicalTexts && texts.length >= VALUES_WORTH_A_TABLE[value.type === 'text' ? 'text' : 'other'])
    return isIn(value, texts);
  return junction(
    'or',
    items.map((item) => compare(value, '=', item)),
  );
}

export function bindNullIf(value: Expression, other: Expression): Expression {
  const result = choose([[bindComparison(value, '=', other), literal(value.type, null)]], value);
  return { ...result, untyped: value.untyped };
}

/** `results` has one value for each condition, and perhaps one more for the other rows. */
export function bindCase(conditions: Expression[], results: Expression[]): Expression {
  const values = inOneType(results);
  const cases = conditions.map((condition, index): [Expression, Expression] => [condition, values[index]!]);
  return keepingUntyped(results, choose(cases, values[conditions.length]));
}

export function bindCoalesce(args: Expression[]): Expression {
  const values = inOneType(args);
  return keepingUntyped(args, call('coalesce', values[0]!.type, values));
}

/** As in `coalesce(max(x), 'none')`: a string that cannot be read as the others are makes text of them all. */
export function inOneType(values: Expression[]): Expression[] {
  try {
    return unify(values);
  } catch (error) {
    const culprit = error instanceof ArgumentError ? values[error.argument ?? -1] : undefined;
    if (culprit?.kind !== 'literal' || culprit.type !== 'text') throw error;
    return values.map(asText);
  }
}

/** A default such as `'none'` leaves a field untyped. */
export function keepingUntyped(parts: Expression[], result: Expression): Expression {
  const computed = parts.filter(({ kind }) => kind !== 'literal');
  const untyped = result.type === 'text' && computed.length > 0 && computed.every((part) => part.untyped);
  return result.type === 'text' ? { ...result, untyped } : result;
}

export function bindArithmetic(
  left: ValueOrInterval,
  operator: ArithmeticOperator,
  right: ValueOrInterval,
): ValueOrInterval {
  if (left.kind === 'interval' || right.kind === 'interval') return withInterval(left, operator, right);
  const isTime = ({ type }: Expression): boolean => type === 'time' || type === 'date';
  if (isTime(left) || isTime(right)) {
    throw new ArgumentError(
      `${operator} does not take a time here`,
      "Add an interval, as in t + interval '1' day, or use date_diff('second', a, b).",
    );
  }
  const [a, b] = unify([left, right].map((side, index) => atArgument(index, () => numberOf(side, [left, right]))));
  return call(ARITHMETIC[operator], operator === '/' ? 'double' : a!.type, [a!, b!]);
}

/** Beside a double, text is read as one, which spares reading it exactly first. */
function numberOf(value: Expression, sides: Expression[]): Expression {
  const number = isNullLiteral(value) ? literal('decimal', null) : asNumber(value);
  return value.type === 'text' && sides.some(({ type }) => type === 'double') ? value : number;
}

export function bindNegation(operand: ValueOrInterval): ValueOrInterval {
  return operand.kind === 'interval' ? scaled(operand, -1) : bindArithmetic(decimal(0), '-', operand);
}

function withInterval(left: ValueOrInterval, operator: ArithmeticOperator, right: ValueOrInterval): ValueOrInterval {
  const sign = operator === '+' ? 1 : operator === '-' ? -1 : undefined;
  const [length, other] = (right.kind === 'interval' ? [right, left] : [left, right]) as [Interval, ValueOrInterval];
  if (sign && other.kind === 'interval') {
    return checkedInterval({
      ...other,
      months: other.months + sign * length.months,
      micros: other.micros + sign * length.micros,
    });
  }
  if (other.kind !== 'interval') {
    if (sign === 1 || (sign && length === right)) return addInterval(other, length, sign);
    if (operator === '*' && other.kind === 'literal' && other.type === 'decimal')
      return scaled(length, Number(other.text));
  }
  throw new ArgumentError(
    `${operator} does not take an interval here`,
    "For a length that varies, use date_add('second', n, t).",
  );
}

function scaled({ months, micros }: Interval, factor: number): Interval {
  return checkedInterval({ kind: 'interval', months: months * factor, micros: micros * factor });
}

export function isPresent(value: Expression): Expression {
  return not(isNull(value));
}
