// How names resolve in the clauses that see single rows.
import { SqlError, unsupported } from '../../parse/sql/errors.js';
import type { ExpressionSyntax, Identifier, Place } from '../../parse/sql/syntax.js';
import type { Expression } from '../../plan/expression.js';
import type { JoinBlock } from '../tree.js';
import type { Environment } from './environment.js';
import type { Clause, ExpressionBinder } from './expressions.js';
import { memberAt, namedSo, placeOf, type Scope } from './scope.js';

/** A column of the select list: an expression, or one of those that `*` stands for. */
export type ListItem = { name: string; place: Place } & (
  { syntax: ExpressionSyntax; aliased: boolean } | { value: Expression }
);

/** The select list's aliases. An alias is not visible inside its own expression, where it names the field. */
export class Aliases {
  readonly #items: (ListItem & { syntax: ExpressionSyntax })[];
  readonly #open = new Set<ExpressionSyntax>();

  constructor(items: ListItem[]) {
    this.#items = items.filter((item) => 'syntax' in item && item.aliased) as (ListItem & {
      syntax: ExpressionSyntax;
    })[];
  }

  get names(): string[] {
    return this.#items.map(({ name }) => name);
  }

  /** Binds an item's own expression. */
  inside(syntax: ExpressionSyntax, binder: ExpressionBinder): Expression {
    this.#open.add(syntax);
    try {
      return binder.value(syntax);
    } finally {
      this.#open.delete(syntax);
    }
  }

  find([first, ...keys]: Identifier[], binder: ExpressionBinder): Expression | undefined {
    const [item, another] = namedSo(this.#items, first!.text).filter(({ syntax }) => !this.#open.has(syntax));
    if (another) throw new SqlError(first!, `more than one column is named ${JSON.stringify(first!.text)}`);
    return item && memberAt(this.inside(item.syntax, binder), keys);
  }
}

/** A field comes before an alias, and an alias before a column of the enclosing query. */
export function rowClause(
  name: string,
  scope: Scope,
  block: JoinBlock,
  environment: Environment,
  alias?: { find(path: Identifier[]): Expression | undefined; names: string[] },
): Clause {
  const ofEnclosingQuery = (path: Identifier[]): Expression | undefined => {
    const value = environment.outer?.(path);
    if (!value || name === 'WHERE' || name === 'ON') return value;
    throw unsupported(
      placeOf(path),
      `a column of the enclosing query in ${name}`,
      'A subquery can name those in its WHERE clause.',
    );
  };
  return {
    name,
    environment,
    block,
    column: (path) =>
      scope.find(path) ?? alias?.find(path) ?? ofEnclosingQuery(path) ?? scope.findOrFail(path, alias?.names),
    outerColumn: (path) => scope.find(path),
  };
}
