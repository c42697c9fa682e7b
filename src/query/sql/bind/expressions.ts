// Binds scalar expressions. What a name, an aggregate or a window means depends on the clause, which `Clause` supplies.
import { readNumber } from '../../../kernel/values.js';
import { MAX_NUMBER_DIGITS } from '../../../../wasm/core/abi.js';
import { didYouMean } from '../../../suggest.js';
import {
  aggregateNames,
  type Argument,
  ArgumentError,
  bindFunction,
  functionNames,
  interval,
  isAggregate,
  member,
} from '../../functions/catalogue.js';
import { asBoolean } from '../../functions/coerce.js';
import { SqlError, unsupported } from '../../parse/sql/errors.js';
import {
  type CallSyntax,
  type ExpressionSyntax,
  type Identifier,
  operandsOf,
  type Place,
} from '../../parse/sql/syntax.js';
import { type Expression, isNull, junction, literal, not } from '../../plan/expression.js';
import { checkSize } from '../slots.js';
import type { JoinBlock } from '../tree.js';
import { bindCast, castRow, withoutReports } from './casts.js';
import type { Environment } from './environment.js';
import * as operators from './operators.js';
import { memberAt, sameName } from './scope.js';
import { bindExists, bindInSubquery, bindScalarSubquery } from './subqueries.js';

export type PlacedCall = CallSyntax & Place;

export const WINDOW_ONLY_FUNCTIONS =
  'row_number rank dense_rank percent_rank cume_dist ntile lag lead first_value last_value nth_value'.split(' ');
const OWN_FUNCTIONS = ['coalesce', 'ifnull', 'nullif', 'try'];
const SPECIAL_FORMS = ['if', 'cast', 'try_cast', 'grouping'];

export interface Clause {
  /** As in "WHERE" or "an aggregate". */
  name: string;
  environment: Environment;
  /** Where the subqueries that it looks rows up in are joined. */
  block: JoinBlock;
  /** Throws if there is none. */
  column(path: Identifier[]): Expression;
  /** For a subquery's use: undefined if there is none. */
  outerColumn(path: Identifier[]): Expression | undefined;
  /** A grouping key, if the whole expression is one. */
  key?(syntax: ExpressionSyntax): Expression | undefined;
  aggregate?(call: PlacedCall): Expression;
  window?(call: PlacedCall, binder: ExpressionBinder): Expression;
}

export function isAggregateCall(syntax: ExpressionSyntax): boolean {
  return syntax.kind === 'call' && !syntax.over && (isAggregate(syntax.name) || syntax.name === 'grouping');
}

export function contains(syntax: ExpressionSyntax, test: (part: ExpressionSyntax) => boolean): boolean {
  // BETWEEN and CASE share their first operand.
  const parts = new Set([syntax]);
  for (const part of parts) {
    if (test(part)) return true;
    for (const operand of operandsOf(part)) parts.add(operand);
  }
  return false;
}

/** Turns an `ArgumentError` into one that points at the operand, or else at the whole. */
export function pointing<Result>(whole: Place, operands: Place[], bind: () => Result): Result {
  try {
    return bind();
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    throw new SqlError(
      operands[error.argument ?? -1] ?? whole,
      error.message,
      error.hint ?? 'docs/functions.md lists the functions.',
    );
  }
}

export class ExpressionBinder {
  readonly #bound = new Map<ExpressionSyntax, operators.ValueOrInterval>();

  constructor(readonly clause: Clause) {}

  argument(syntax: ExpressionSyntax): operators.ValueOrInterval {
    let bound = this.#bound.get(syntax);
    if (bound) return bound;
    bound = this.clause.key?.(syntax) ?? pointing(syntax, operandsOf(syntax), () => this.#bind(syntax));
    this.#bound.set(syntax, bound.kind === 'interval' ? bound : checkSize(bound, syntax));
    return bound;
  }

  value(syntax: ExpressionSyntax): Expression {
    return pointing(syntax, [], () => operators.valueOf(this.argument(syntax)));
  }

  truth(syntax: ExpressionSyntax): Expression {
    return pointing(syntax, [], () => asBoolean(this.value(syntax)));
  }

  /** The parts of a filter. Null and false are alike to each, which makes an IN subquery a plain look-up. */
  conditions(syntax: ExpressionSyntax | undefined): Expression[] {
    if (syntax?.kind === 'and') return syntax.operands.flatMap((operand) => this.conditions(operand));
    if (syntax?.kind === 'inSubquery') return [pointing(syntax, [], () => this.#inSubquery(syntax, true))];
    return syntax ? [this.truth(syntax)] : [];
  }

  #values(list: ExpressionSyntax[]): Expression[] {
    return list.map((syntax) => this.value(syntax));
  }

  #bind(syntax: ExpressionSyntax): operators.ValueOrInterval {
    switch (syntax.kind) {
      case 'null':
        return literal('text', null);
      case 'boolean':
        return literal('boolean', String(syntax.value));
      case 'string':
        return literal('text', syntax.value);
      case 'number': {
        const number = readNumber(syntax.value, '.');
        if (number.status === 'value') return literal('decimal', number.text);
        throw new SqlError(syntax, `this number has more than ${MAX_NUMBER_DIGITS} digits`);
      }
      case 'interval':
        return interval(syntax.amount, syntax.unit);
      case 'name':
        return this.clause.column(syntax.parts);
      case 'member':
        return member(this.value(syntax.object), syntax.key.text, true);
      case 'and':
      case 'or':
        return junction(
          syntax.kind,
          syntax.operands.map((operand) => this.truth(operand)),
        );
      case 'not':
        return not(this.truth(syntax.operand));
      case 'negate':
        return pointing(syntax, [], () => operators.bindNegation(this.argument(syntax.operand)));
      case 'isNull':
        return isNull(this.value(syntax.operand));
      case 'compare':
        return operators.bindComparison(this.value(syntax.left), syntax.operator, this.value(syntax.right));
      case 'isDistinct':
        return operators.bindDistinctFrom(this.value(syntax.left), this.value(syntax.right));
      case 'arithmetic':
        return operators.bindArithmetic(this.argument(syntax.left), syntax.operator, this.argument(syntax.right));
      case 'in':
        return syntax.operand.kind === 'row'
          ? this.#rowIn(syntax.operand.items, syntax.list)
          : operators.bindIn(this.value(syntax.operand), this.#values(syntax.list));
      case 'case': {
        const conditions = syntax.branches.map(({ when }) => this.truth(when));
        const results = [...syntax.branches.map(({ then }) => then), ...(syntax.otherwise ? [syntax.otherwise] : [])];
        return pointing(syntax, results, () => operators.bindCase(conditions, this.#values(results)));
      }
      case 'cast': {
        const { operand, type, lenient } = syntax;
        const isRow = operand.kind === 'row' || (operand.kind === 'call' && operand.name === 'row');
        return isRow ? castRow(this.#values(operandsOf(operand)), type) : bindCast(this.value(operand), type, lenient);
      }
      case 'lambda':
        throw new SqlError(syntax, 'a lambda cannot be used here');
      case 'row':
        throw unsupported(syntax, 'a row of values outside IN and VALUES');
      case 'subquery':
        return bindScalarSubquery(syntax.query, this.clause);
      case 'exists':
        return bindExists(syntax.query, this.clause);
      case 'inSubquery':
        return this.#inSubquery(syntax, false);
      case 'call':
        return this.#call(syntax);
    }
  }

  #inSubquery({ operand, query }: ExpressionSyntax & { kind: 'inSubquery' }, isFilter: boolean): Expression {
    return bindInSubquery(
      this.#values(operand.kind === 'row' ? operand.items : [operand]),
      query,
      this.clause,
      isFilter,
    );
  }

  #rowIn(items: ExpressionSyntax[], list: ExpressionSyntax[]): Expression {
    const values = this.#values(items);
    const equals = (row: ExpressionSyntax): Expression => {
      if (row.kind !== 'row' || row.items.length !== values.length)
        throw new SqlError(row, `expected a row of ${values.length} values`);
      return junction(
        'and',
        row.items.map((item, index) =>
          pointing(item, [], () => operators.bindComparison(values[index]!, '=', this.value(item))),
        ),
      );
    };
    return junction('or', list.map(equals));
  }

  #lambda({ parameter, body }: ExpressionSyntax & { kind: 'lambda' }): Argument {
    const { clause } = this;
    const isParameter = ([first]: Identifier[]): boolean => sameName(first!.text, parameter.text);
    const usesParameter = (syntax: ExpressionSyntax): boolean =>
      contains(syntax, (part) => part.kind === 'name' && isParameter(part.parts));
    const bind = (element: Expression): Expression =>
      new ExpressionBinder({
        ...clause,
        column: (path) => (isParameter(path) ? memberAt(element, path.slice(1)) : clause.column(path)),
        key: (syntax) => (usesParameter(syntax) ? undefined : clause.key?.(syntax)),
      }).value(body);
    return { kind: 'lambda', bind };
  }

  #call(call: PlacedCall): Expression {
    const { clause } = this;
    const { name } = call;
    if (call.over) {
      if (clause.window) return clause.window(call, this);
      throw new SqlError(
        call,
        `a window function cannot be used in ${clause.name}`,
        'Select it in a subquery, and use its alias.',
      );
    }
    if (isAggregateCall(call)) {
      if (clause.aggregate) return clause.aggregate(call);
      throw new SqlError(
        call,
        `an aggregate cannot be used in ${clause.name}`,
        'Filter groups with HAVING, or aggregate in a subquery.',
      );
    }
    if (WINDOW_ONLY_FUNCTIONS.includes(name)) throw new SqlError(call, `${name}() needs an OVER clause`);
    const isKnown = OWN_FUNCTIONS.includes(name) || functionNames().includes(name);
    if (!isKnown) throw unknownFunction(call);
    if (call.distinct || call.filter)
      throw new SqlError(call, `${name}() is no aggregate, so it takes neither DISTINCT nor FILTER`);
    if (OWN_FUNCTIONS.includes(name)) return bindOwnFunction(name, this.#values(call.args));
    return bindFunction(
      name,
      call.args.map((argument) => (argument.kind === 'lambda' ? this.#lambda(argument) : this.argument(argument))),
      clause.environment.session,
    )!;
  }
}

function bindOwnFunction(name: string, args: Expression[]): Expression {
  const count = name === 'coalesce' ? Math.max(1, args.length) : name === 'try' ? 1 : 2;
  if (args.length !== count)
    throw new ArgumentError(`${name}() takes ${count} argument${count > 1 ? 's' : ''}, not ${args.length}`);
  if (name === 'try') return withoutReports(args[0]!);
  return name === 'nullif' ? operators.bindNullIf(args[0]!, args[1]!) : operators.bindCoalesce(args);
}

export function unknownFunction({ name, start }: PlacedCall): SqlError {
  const known = [...functionNames(), ...aggregateNames(), ...WINDOW_ONLY_FUNCTIONS, ...OWN_FUNCTIONS, ...SPECIAL_FORMS];
  const hint = didYouMean(name, known) ?? 'docs/functions.md lists the functions.';
  return new SqlError({ start, end: start + name.length }, `unknown function ${JSON.stringify(name)}`, hint);
}
