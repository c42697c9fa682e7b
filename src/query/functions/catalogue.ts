// SQL's functions by name. Each checks its arguments and lowers to a plan's expressions. docs/functions.md lists them.
import type { Aggregates } from '../plan/aggregates.js';
import type { Expression } from '../plan/expression.js';
import { AGGREGATE_FUNCTIONS, AggregateCall, type AggregateModifiers } from './aggregates.js';
import {
  type Argument,
  CallArguments,
  type FunctionContext,
  type FunctionDefinition,
  type FunctionTable,
} from './call.js';
import { ArgumentError } from './coerce.js';
import { JSON_FUNCTIONS } from './json.js';
import { LAMBDA_FUNCTIONS } from './lambdas.js';
import { NUMBER_FUNCTIONS } from './numbers.js';
import { PATTERN_FUNCTIONS } from './patterns.js';
import { TEXT_FUNCTIONS } from './text.js';
import { TIME_FORMAT_FUNCTIONS } from './time-formats.js';
import { TIME_FUNCTIONS } from './times.js';
import { WEB_FUNCTIONS } from './web.js';

export type { Argument, FunctionContext, Lambda } from './call.js';
export { ArgumentError } from './coerce.js';
export { type Interval, interval } from './interval.js';
export { member } from './json.js';
export { addInterval } from './times.js';

function byName<Context>(...tables: FunctionTable<Context>[]): Map<string, FunctionDefinition<Context>> {
  const entries = tables.flatMap((table) => Object.entries(table));
  return new Map(entries.flatMap(([names, definition]) => names.split(' ').map((name) => [name, definition] as const)));
}

const SCALARS = byName(
  NUMBER_FUNCTIONS,
  TEXT_FUNCTIONS,
  PATTERN_FUNCTIONS,
  WEB_FUNCTIONS,
  JSON_FUNCTIONS,
  LAMBDA_FUNCTIONS,
  TIME_FUNCTIONS,
  TIME_FORMAT_FUNCTIONS,
);
const AGGREGATES = byName(AGGREGATE_FUNCTIONS);

export function functionNames(): string[] {
  return [...SCALARS.keys()];
}

export function aggregateNames(): string[] {
  return [...AGGREGATES.keys()];
}

export function isAggregate(name: string): boolean {
  return AGGREGATES.has(name);
}

/** Undefined if no function has the name, which is in lower case. Throws an `ArgumentError`. */
export function bindFunction(name: string, args: Argument[], context: FunctionContext): Expression | undefined {
  const definition = SCALARS.get(name);
  return definition && bind(definition, new CallArguments(name, args), context);
}

/** Registers the states that it needs, and returns its result for a group. `count(*)` has no arguments. */
export function bindAggregate(
  name: string,
  args: Argument[],
  options: AggregateModifiers,
  aggregates: Aggregates,
): Expression {
  return bind(AGGREGATES.get(name)!, new CallArguments(name, args), new AggregateCall(aggregates, options));
}

function bind<Context>(
  [least, most, lower]: FunctionDefinition<Context>,
  args: CallArguments,
  context: Context,
): Expression {
  if (args.count >= least && args.count <= most) return lower(args, context);
  const range = most === least ? '' : most === Infinity ? ' or more' : `${most === least + 1 ? ' or' : ' to'} ${most}`;
  throw new ArgumentError(`${args.name}() takes ${least}${range} argument${most === 1 ? '' : 's'}, not ${args.count}`);
}
