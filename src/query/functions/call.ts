// A call's arguments as a function's definition reads them, and the form of a definition.
import { asText, call, cast, type Expression, type ValueType } from '../plan/expression.js';
import { ArgumentError, asBoolean, asDouble, asNumber, asTime, atArgument } from './coerce.js';
import type { Interval } from './interval.js';

/** `x -> body`. */
export interface Lambda {
  kind: 'lambda';
  /** Binds the body, with its parameter standing for this value. */
  bind(parameter: Expression): Expression;
}

export type Argument = Expression | Interval | Lambda;

export interface FunctionContext {
  /** When the job started, in milliseconds since 1970. */
  now: number;
}

/** The fewest and the most arguments, and how a call becomes a plan's expression. */
export type FunctionDefinition<Context = FunctionContext> = readonly [
  least: number,
  most: number,
  bind: (args: CallArguments, context: Context) => Expression,
];

/** A key lists a function's names, with spaces between them. */
export type FunctionTable<Context = FunctionContext> = Record<string, FunctionDefinition<Context>>;

export class CallArguments {
  constructor(
    readonly name: string,
    readonly list: Argument[],
  ) {}

  get count(): number {
    return this.list.length;
  }

  has(index: number): boolean {
    return index < this.count;
  }

  value(index: number): Expression {
    const argument = this.list[index]!;
    const isValue = argument.kind !== 'interval' && argument.kind !== 'lambda';
    return isValue ? argument : this.fail(index, `${this.name}() takes no ${argument.kind} here`);
  }

  values(): Expression[] {
    return this.list.map((_, index) => this.value(index));
  }

  /** Any value has a text. */
  text(index: number): Expression {
    return asText(this.value(index));
  }

  texts(): Expression[] {
    return this.values().map(asText);
  }

  /** A decimal or a double. */
  number(index: number): Expression {
    return atArgument(index, () => asNumber(this.value(index)));
  }

  double(index: number): Expression {
    return atArgument(index, () => asDouble(this.value(index)));
  }

  /** Where the kernel wants an integer, it rounds this. */
  decimal(index: number): Expression {
    return cast(this.number(index), 'decimal');
  }

  /** A time or a date. */
  time(index: number): Expression {
    return atArgument(index, () => asTime(this.value(index)));
  }

  boolean(index: number): Expression {
    return atArgument(index, () => asBoolean(this.value(index)));
  }

  /** The text of an argument that happens to be a literal. */
  literal(index: number): string | undefined {
    const argument = this.list[index];
    return argument?.kind === 'literal' ? (argument.text ?? undefined) : undefined;
  }

  /** What `read` makes of an argument that must be a literal. */
  constant<T>(index: number, role: string, read: (text: string) => T): T {
    const spelled = this.literal(index) ?? this.fail(index, `the ${role} of ${this.name}() must be a constant`);
    return atArgument(index, () => read(spelled));
  }

  fail(index: number | undefined, message: string, hint?: string): never {
    throw new ArgumentError(message, hint, index);
  }
}

export function callWithData(
  name: string,
  type: ValueType,
  args: Expression[],
  data: string[],
  option?: number,
): Expression {
  return { kind: 'call', name, type, args, option, data };
}

/** The arguments of an expression that calls this kernel function. */
export function argumentsIn(expression: Expression, name: string): Expression[] | undefined {
  return expression.kind === 'call' && expression.name === name ? expression.args : undefined;
}

/** A kernel function of so many texts. */
export function ofTexts(name: string, type: ValueType, count = 1, option?: number): FunctionDefinition {
  return [count, count, (args) => call(name, type, args.texts(), option)];
}
