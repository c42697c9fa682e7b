// Reads an expression as the type that an operator or a function wants. Text is read; other types must fit.
import { CastOption } from '../../../wasm/core/abi.js';
import { readNumber, readTime } from '../../kernel/values.js';
import { asText, cast, type Expression, literal, type ValueType } from '../plan/expression.js';

/** A call that cannot be bound. The binder points at the argument, or else at the call. */
export class ArgumentError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
    public argument?: number,
  ) {
    super(message);
  }
}

const TYPE_NAMES: Record<ValueType, string> = {
  text: 'text',
  boolean: 'a boolean',
  decimal: 'a number',
  double: 'a number',
  time: 'a time',
  date: 'a date',
  mixed: 'an untyped value',
};

export function isNullLiteral(value: Expression): boolean {
  return value.kind === 'literal' && value.text === null;
}

export function decimal(number: number | bigint): Expression {
  return literal('decimal', String(number));
}

export function text(content: string): Expression {
  return literal('text', content);
}

export function untyped(value: Expression): Expression {
  return value.type === 'text' ? { ...value, untyped: true } : value;
}

/** A decimal or a double. */
export function asNumber(value: Expression): Expression {
  if (value.type === 'decimal' || value.type === 'double') return value;
  const hint = value.type === 'boolean' ? 'Cast it to integer.' : 'to_unixtime() and date_diff() give numbers.';
  return read(value, 'decimal', hint, (spelled) => {
    const number = readNumber(spelled, '.');
    return number.status === 'value' ? literal('decimal', number.text) : undefined;
  });
}

export function asDouble(value: Expression): Expression {
  return cast(value.type === 'text' && value.kind !== 'literal' ? value : asNumber(value), 'double');
}

/** A time or a date. */
export function asTime(value: Expression): Expression {
  if (value.type === 'time' || value.type === 'date') return value;
  return read(value, 'time', 'from_unixtime() makes a time of seconds since 1970.', (spelled) => {
    const time = readTime(spelled);
    return time.status === 'value' ? literal('time', time.text) : undefined;
  });
}

export function asBoolean(value: Expression): Expression {
  if (value.type === 'boolean') return value;
  return read(value, 'boolean', 'Compare it with something.', (spelled) =>
    /^(true|false)$/i.test(spelled) ? literal('boolean', spelled.toLowerCase()) : undefined,
  );
}

function read(
  value: Expression,
  type: ValueType,
  hint: string,
  parse: (text: string) => Expression | undefined,
): Expression {
  if (isNullLiteral(value)) return literal(type, null);
  if (value.type !== 'text' && value.type !== 'mixed') {
    throw new ArgumentError(`expected ${TYPE_NAMES[type]}, but this is ${TYPE_NAMES[value.type]}`, hint);
  }
  if (value.kind !== 'literal') return cast(value, type);
  const parsed = parse(value.text!);
  if (parsed === undefined) throw new ArgumentError(`'${value.text}' cannot be read as ${TYPE_NAMES[type]}`);
  return parsed;
}

/** For sorting: untyped text goes as a number, a time or text, whichever it spells. */
export function asOrdered(value: Expression): Expression {
  return value.type === 'text' && value.untyped ? cast(value, 'mixed', CastOption.KeepText) : value;
}

/** The values in one type. Text gives way to any other, and stays untyped only if all of it is. */
export function unify(values: Expression[]): Expression[] {
  const present = values.filter((value) => !isNullLiteral(value));
  const has = (type: ValueType): boolean => present.some((value) => value.type === type);
  const convert = (value: Expression): Expression => {
    if (has('double')) return asDouble(value);
    if (has('decimal')) return asNumber(value);
    if (has('time') || (has('date') && (has('text') || has('mixed')))) return cast(asTime(value), 'time');
    if (has('date')) return cast(asTime(value), 'date');
    if (has('boolean')) return asBoolean(value);
    if (has('mixed')) return cast(value, 'mixed', CastOption.KeepText);
    const spelled = isNullLiteral(value) ? literal('text', null) : asText(value);
    return { ...spelled, untyped: present.every((other) => other.untyped) };
  };
  return values.map((value, index) => atArgument(index, () => convert(value)));
}

export function atArgument<T>(index: number, bind: () => T): T {
  try {
    return bind();
  } catch (error) {
    if (error instanceof ArgumentError) error.argument ??= index;
    throw error;
  }
}
