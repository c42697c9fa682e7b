// CAST, TRY_CAST and try().
import { CastOption } from '../../../../wasm/core/abi.js';
import { Rounding } from '../../../../wasm/expr/options.js';
import { didYouMean } from '../../../suggest.js';
import { ArgumentError, asBoolean, asNumber, asTime, decimal, isNullLiteral, untyped } from '../../functions/coerce.js';
import { toJson } from '../../functions/json.js';
import { concat } from '../../functions/text.js';
import { rounded } from '../../functions/numbers.js';
import { SqlError } from '../../parse/sql/errors.js';
import type { TypeName } from '../../parse/sql/syntax.js';
import {
  asText,
  call,
  cast,
  type Expression,
  literal,
  operandsOf,
  type ValueType,
  withOperands,
} from '../../plan/expression.js';
import { type Rewriter, rewriter } from '../slots.js';

const TYPE_NAMES: [ValueType, string][] = [
  ['text', 'varchar char string text ipaddress uuid json array map row struct'],
  ['decimal', 'decimal numeric bigint integer int smallint tinyint'],
  ['double', 'double real float'],
  ['time', 'timestamp timestamptz datetime'],
  ['date', 'date'],
  ['boolean', 'boolean bool'],
];
const TYPES = new Map(TYPE_NAMES.flatMap(([type, names]) => names.split(' ').map((name) => [name, type] as const)));
/** They are JSON text, whose parts are read as whatever the query takes them for. */
const NESTED_TYPES = ['json', 'array', 'map', 'row', 'struct'];

const addresses = new WeakSet<Expression>();

/** An address is text here, so a comparison must be told that it is one. */
export function isAddress(value: Expression): boolean {
  return addresses.has(value);
}

export function bindCast(value: Expression, target: TypeName, lenient: boolean): Expression {
  const type = TYPES.get(target.name);
  if (type === undefined) {
    const hint = didYouMean(target.name, TYPES.keys()) ?? `The types are ${[...TYPES.keys()].join(', ')}.`;
    throw new SqlError(target, `unknown type ${JSON.stringify(target.name)}`, hint);
  }
  if (type === 'text') return castToText(value, target);
  let converted: Expression;
  try {
    converted = convert(value, type, lenient ? CastOption.Try : 0);
  } catch (error) {
    if (!lenient || !(error instanceof ArgumentError) || value.kind !== 'literal') throw error;
    return literal(type, null);
  }
  if (type !== 'decimal' || (converted.kind === 'literal' && !converted.text?.includes('.'))) return converted;
  const places = target.parameters[1] ?? 0;
  return rounded(converted, Rounding.HalfAwayFromZero, decimal(places));
}

/** `cast(row('a', 1) as row(name varchar, size bigint))` is an object with those keys. */
export function castRow(values: Expression[], target: TypeName): Expression {
  const { name, fields = [] } = target;
  if (name !== 'row' || fields.length !== values.length)
    throw new SqlError(target, `expected a row type of ${values.length} fields`);
  const members = values.flatMap((value, index) => [
    literal('text', `${index > 0 ? ',' : '{'}${JSON.stringify(fields[index])}:`),
    toJson(value),
  ]);
  return untyped(call('compactJson', 'text', [concat([...members, literal('text', '}')])]));
}

function castToText(value: Expression, { name, parameters: [length] }: TypeName): Expression {
  const whole = isNullLiteral(value) ? literal('text', null) : asText(value);
  if (length !== undefined) return call('substring', 'text', [whole, decimal(1), decimal(length)]);
  const text = { ...whole, untyped: NESTED_TYPES.includes(name) };
  if (name === 'ipaddress') addresses.add(text);
  return text;
}

function convert(value: Expression, type: ValueType, options: number): Expression {
  if (isNullLiteral(value)) return literal(type, null);
  const isText = value.type === 'text' || value.type === 'mixed';
  if (isText && value.kind !== 'literal') return cast(value, type, options);
  if (type === 'boolean') return isText ? asBoolean(value) : cast(asNumber(value), type);
  if (type === 'decimal' || type === 'double')
    return cast(value.type === 'boolean' ? value : asNumber(value), type, options);
  const time = asTime(value);
  if (time.kind !== 'literal') return cast(time, type);
  return literal(type, type === 'date' ? time.text!.split('T')[0]! : time.text);
}

/** The same value, with nothing in it counted as invalid. */
export function withoutReports(value: Expression): Expression {
  const lenient: Rewriter = rewriter((part) =>
    part.kind === 'call' && (part.name === 'cast' || part.name === 'parseTimeAs') && part.type !== 'text'
      ? withOperands({ ...part, option: (part.option ?? 0) | CastOption.Try }, operandsOf(part).map(lenient))
      : undefined,
  );
  return lenient(value);
}
