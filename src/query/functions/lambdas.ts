// Functions that apply a lambda to each element of an array.
import { call, choose, type Expression, not, type ValueType } from '../plan/expression.js';
import type { CallArguments, FunctionTable } from './call.js';
import { asBoolean, atArgument, untyped } from './coerce.js';
import { toJson, valueOf } from './json.js';

/** How many lambdas are being bound. Each depth has its own slot, and equal calls give equal expressions. */
let depth = 0;

function overElements(
  args: CallArguments,
  name: string,
  type: ValueType,
  use: (body: Expression, element: Expression) => Expression,
): Expression {
  const lambda = args.list[1]!;
  if (lambda.kind !== 'lambda') return args.fail(1, `${args.name}() takes a lambda, such as x -> x > 0`);
  const element: Expression = { kind: 'slot', name: `element ${depth++}`, type: 'text' };
  try {
    const body = lambda.bind(valueOf(element));
    return untyped(call(name, type, [args.text(0), element, atArgument(1, () => use(body, element))]));
  } finally {
    depth--;
  }
}

function anyMatch(args: CallArguments, test: (holds: Expression) => Expression = (holds) => holds): Expression {
  return overElements(args, 'anyElement', 'boolean', (body) => test(asBoolean(body)));
}

export const LAMBDA_FUNCTIONS: FunctionTable = {
  filter: [
    2,
    2,
    (args) => overElements(args, 'mapElements', 'text', (body, element) => choose([[asBoolean(body), element]])),
  ],
  transform: [2, 2, (args) => overElements(args, 'mapElements', 'text', toJson)],
  any_match: [2, 2, (args) => anyMatch(args)],
  none_match: [2, 2, (args) => not(anyMatch(args))],
  all_match: [2, 2, (args) => not(anyMatch(args, not))],
};
