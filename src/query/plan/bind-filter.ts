// Binds a filter. What stands on the right of a test decides how its two sides are compared.
import { CastOption, MAX_NUMBER_DIGITS, MissingRule } from '../../../wasm/core/abi.js';
import { readNumber, readTime } from '../../kernel/values.js';
import {
  type Filter,
  type Literal,
  looksLikeIsoDate,
  looksLikeNumber,
  parseFilter,
  type Test,
} from '../parse/filter.js';
import { filterError } from '../parse/tokens.js';
import { asNumber, type BindOptions, bindOperand, isTime, withoutPlaceholders } from './bind-operand.js';
import {
  asText,
  call,
  cast,
  choose,
  compare,
  type Comparison,
  type Expression,
  isIn,
  isNull,
  junction,
  literal,
  not,
} from './expression.js';

/** From this many texts on, one look-up is quicker than a comparison with each. */
const TEXTS_WORTH_A_TABLE = 3;

export function bindFilter(source: string, options: BindOptions): Expression {
  const bind = (filter: Filter): Expression => {
    if (filter.kind === 'test') return bindTest(filter, source, options);
    if (filter.kind === 'not') return not(bind(filter.part));
    const parts = filter.parts.map(bind);
    return (filter.kind === 'or' && asLookUp(parts)) || junction(filter.kind, parts);
  };
  return bind(parseFilter(source));
}

/** Alternatives that all compare one text with a literal. */
function asLookUp(parts: Expression[]): Expression | undefined {
  const [value] = parts[0]!.kind === 'call' ? parts[0]!.args : [];
  if (parts.length < TEXTS_WORTH_A_TABLE || value?.type !== 'text') return undefined;
  const texts = parts.flatMap((part) => {
    const right = part.kind === 'call' ? part.args[1] : undefined;
    return right?.kind === 'literal' && JSON.stringify(part) === JSON.stringify(compare(value, '=', right))
      ? [right.text]
      : [];
  });
  return texts.length === parts.length ? isIn(value, texts) : undefined;
}

function bindTest({ operand, operator, against }: Test, source: string, options: BindOptions): Expression {
  const value = bindOperand(operand, options);
  const other =
    against.kind === 'operand'
      ? bindOperand(
          against.operand,
          options,
          `For text, write "${against.operand.field}" in quotes that the shell leaves alone.`,
        )
      : literal('text', against.value);
  if (operator === 'contains' || operator === 'startswith') {
    return call(operator === 'contains' ? 'contains' : 'startsWith', 'boolean', [asText(value), asText(other)]);
  }
  if (against.kind === 'operand') return compareOperands(value, operator, other);
  if (against.kind === 'null') {
    const isMissing = isNull(withoutPlaceholders(value, MissingRule.Placeholder));
    return operator === '=' ? isMissing : not(isMissing);
  }
  if (against.kind === 'number') {
    const number = readNumber(against.value, '.');
    if (number.status === 'value')
      return compare(asNumber(value), operator, literal(asNumber(value).type, number.text));
    throw filterError(source, against.at, `this number has more than ${MAX_NUMBER_DIGITS} digits`);
  }
  const time = timeIn(against, value, operator, source, options);
  return time === undefined ? compare(asText(value), operator, other) : compareWithTime(value, operator, time);
}

/** Numbers by value, times by moment, and other text by its bytes. */
function compareOperands(left: Expression, comparison: Comparison, right: Expression): Expression {
  if (isTime(left) || isTime(right)) return compare(cast(left, 'time'), comparison, cast(right, 'time'));
  const comparable = (value: Expression): Expression =>
    left.type === 'double' || right.type === 'double'
      ? cast(value, 'double')
      : cast(withoutPlaceholders(value, MissingRule.Placeholder), 'mixed', CastOption.KeepText);
  return compare(comparable(left), comparison, comparable(right));
}

function isEquality(comparison: Comparison): boolean {
  return comparison === '=' || comparison === '!=';
}

/** The literal as a time, if it is to be compared as one. */
function timeIn(
  { kind, value: text, at }: Literal,
  value: Expression,
  comparison: Comparison,
  source: string,
  { dateOrder }: BindOptions,
): string | undefined {
  // Text that only might be a date, such as the version 13.1.10, is equal to nothing but the same text.
  const isDoubtful = isEquality(comparison) && dateOrder === undefined && !looksLikeIsoDate(text) && !isTime(value);
  const time = isDoubtful || looksLikeNumber(text) ? undefined : readTime(text, dateOrder);
  if (time?.status === 'value') return time.text;
  if (time?.status === 'ambiguous') {
    const hint = 'Write it as year-month-day, or add --date-order dmy or mdy.';
    throw filterError(source, at, 'the day and the month could be either way round', hint);
  }
  if (kind !== 'time' && !isTime(value)) return undefined;
  throw filterError(source, at, 'this is not a valid time', 'Write it as 2026-03, 2026-03-04 or 2026-03-04T10:00:00Z.');
}

/** A text that is no time has no order against one, but it does differ from it. */
function compareWithTime(value: Expression, comparison: Comparison, time: string): Expression {
  if (!isEquality(comparison) || isTime(value)) return compare(cast(value, 'time'), comparison, literal('time', time));
  const ofTimes = compare(cast(value, 'time', CastOption.Try), comparison, literal('time', time));
  const ofOtherText = choose([[not(isNull(value)), literal('boolean', String(comparison === '!='))]]);
  return call('coalesce', 'boolean', [ofTimes, ofOtherText]);
}
