// Binds a FROM clause to its sources, the conditions that join them, and the names that they provide.
import { member } from '../../functions/catalogue.js';
import { decimal, untyped } from '../../functions/coerce.js';
import { SqlError } from '../../parse/sql/errors.js';
import type { Alias, FromSyntax, Identifier } from '../../parse/sql/syntax.js';
import { asText, choose, type Expression, isNull } from '../../plan/expression.js';
import { ANY_TEXT, columnSlot, type Rewriter } from '../slots.js';
import { type JoinBlock, type SqlSource, UnnestColumn } from '../tree.js';
import { rowClause } from './clauses.js';
import { type BoundQuery, type Environment, newSource, type TableSyntax } from './environment.js';
import { ExpressionBinder, pointing } from './expressions.js';
import { nest } from './nesting.js';
import { bindComparison } from './operators.js';
import { dotted, type Relation, type RelationColumn, relationOf, Scope } from './scope.js';
import { tableRelation } from './table-relation.js';

export interface BoundFrom extends JoinBlock {
  relations: Relation[];
}

/** `before` has the relations to its left, which UNNEST may name. */
export function bindFrom(syntax: FromSyntax, environment: Environment, before: Relation[] = []): BoundFrom {
  switch (syntax.kind) {
    case 'join':
      return bindJoin(syntax, environment, before);
    case 'unnest':
      return bindUnnest(syntax, environment, before);
    case 'derived': {
      const query = environment.session.bindQuery(syntax.query, { ...environment, outer: undefined });
      return fromQuery(query, syntax, syntax.alias, environment);
    }
    default:
      return bindTable(syntax, environment);
  }
}

function bindTable(syntax: TableSyntax, environment: Environment): BoundFrom {
  const { session, named, depth } = environment;
  const own = syntax.kind === 'table' ? syntax.parts.at(-1) : undefined;
  const query = syntax.kind === 'table' && syntax.parts.length === 1 ? named.get(own!.text.toLowerCase()) : undefined;
  if (query) {
    const { definition } = query;
    const bound = session.bindQuery(definition.query, { ...query.environment, depth, outer: undefined });
    const alias = { name: syntax.alias?.name ?? own!, columns: syntax.alias?.columns ?? definition.columns };
    return fromQuery(bound, syntax, alias, environment);
  }
  const table = session.tableOf(syntax, [...named.keys()]);
  const label = syntax.kind === 'table' ? dotted(syntax.parts) : syntax.input;
  const source: SqlSource = { ...newSource(environment, label, syntax), kind: 'table', table, fields: [] };
  const relation = tableRelation((syntax.alias?.name ?? own)?.text ?? stemOf(label), source);
  const renamed = syntax.alias?.columns && relationOf(relation.name, renaming(relation.columns, syntax.alias));
  return { sources: [source], conditions: [], relations: [renamed ?? relation] };
}

/** `data/sales.csv` may be called `sales`. */
function stemOf(input: string): string | undefined {
  return /([^/.]+)(?:\.[^/]*|\/)?$/.exec(input)?.[1];
}

function renaming(columns: RelationColumn[], alias: Alias | undefined): RelationColumn[] {
  const extra = alias?.columns?.[columns.length];
  if (extra)
    throw new SqlError(
      extra,
      `${alias!.name.text} has only ${columns.length} column${columns.length === 1 ? '' : 's'}`,
    );
  return columns.map((column, index) => ({ ...column, name: alias?.columns?.[index]?.text ?? column.name }));
}

function fromQuery(
  { select, guess }: BoundQuery,
  syntax: FromSyntax,
  alias: Alias | undefined,
  environment: Environment,
): BoundFrom {
  const { source, expose } = nest(select, newSource(environment, alias?.name.text ?? 'the subquery', syntax));
  const columns = select.columns.map(({ name, value }) => ({ name, value: () => expose(value) }));
  const relation = relationOf(alias?.name.text, renaming(columns, alias));
  return {
    sources: [source],
    conditions: [],
    relations: [{ ...relation, guess: guess && ((path) => expose(guess(path))) }],
  };
}

function bindUnnest(syntax: FromSyntax & { kind: 'unnest' }, environment: Environment, before: Relation[]): BoundFrom {
  const block: JoinBlock = { sources: [], conditions: [] };
  const value = asText(
    new ExpressionBinder(rowClause('UNNEST', new Scope(before), block, environment)).value(syntax.value),
  );
  const source: SqlSource = { ...newSource(environment, 'UNNEST', syntax), kind: 'unnest', value };
  const element = columnSlot(source.id, UnnestColumn.Value, untyped(ANY_TEXT));
  const key = columnSlot(source.id, UnnestColumn.Key, untyped(ANY_TEXT));
  const { alias, ordinality } = syntax;
  const names = alias?.columns?.map(({ text }) => text) ?? [
    alias?.name.text ?? 'unnest',
    ...(ordinality ? ['ordinality'] : []),
  ];
  const parts = names.length - Number(ordinality);
  if (parts === 0)
    throw new SqlError(alias!.name, 'WITH ORDINALITY needs a name for the element and one for its position');
  // Several names are an object's key and value, or the fields of an array's objects.
  const valueOf = (name: string, index: number): Expression => {
    if (index === parts) return columnSlot(source.id, UnnestColumn.Position, decimal(0));
    if (parts === 1) return element;
    return untyped(choose([[isNull(key), member(element, name, true)]], [key, element][index]));
  };
  const columns = names.map((name, index) => ({ name, value: () => valueOf(name, index) }));
  return { sources: [...block.sources, source], conditions: [], relations: [relationOf(alias?.name.text, columns)] };
}

function bindJoin(syntax: FromSyntax & { kind: 'join' }, environment: Environment, before: Relation[]): BoundFrom {
  let left = bindFrom(syntax.left, environment, before);
  let right = bindFrom(syntax.right, environment, [...before, ...left.relations]);
  if (syntax.type === 'left') right = asOneSource(right, syntax.right, environment);
  if (syntax.type === 'right') left = asOneSource(left, syntax.left, environment);
  const joined: BoundFrom = {
    sources: [...left.sources, ...right.sources],
    conditions: [...left.conditions, ...right.conditions],
    relations: [...left.relations, ...right.relations],
  };
  const on = syntax.using
    ? joinUsing(syntax.using, [left, right], syntax.type === 'right', joined)
    : new ExpressionBinder(rowClause('ON', new Scope(joined.relations), joined, environment)).conditions(syntax.on);
  if (syntax.type === 'inner') joined.conditions.push(...on);
  else (syntax.type === 'left' ? right : left).sources[0]!.outer = { on };
  return joined;
}

/** The side of an outer join that may have no row must be one source, so that all its columns are null together. */
function asOneSource(from: BoundFrom, syntax: FromSyntax, environment: Environment): BoundFrom {
  const { sources, conditions, relations } = from;
  if (sources.length === 1 && conditions.length === 0) return from;
  const label = `the join of ${sources.map((source) => source.label).join(' and ')}`;
  const { source, expose } = nest(
    { sources, conditions, columns: [], order: [] },
    newSource(environment, label, syntax),
  );
  return { sources: [source], conditions: [], relations: relations.map((relation) => seenThrough(relation, expose)) };
}

function seenThrough(relation: Relation, expose: Rewriter): Relation {
  const { columns, find, findLoosely, guess } = relation;
  const exposeFound = (value: Expression | undefined): Expression | undefined => value && expose(value);
  return {
    ...relation,
    columns: columns.map(({ name, value }) => ({ name, value: (place) => expose(value(place)) })),
    find: (path) => exposeFound(find(path)),
    findLoosely: (path) => exposeFound(findLoosely?.(path)),
    guess: guess && ((path) => expose(guess(path))),
  };
}

/** Each named column appears once, before the others, with the value of the side that always has a row. */
function joinUsing(names: Identifier[], sides: BoundFrom[], takesRight: boolean, joined: BoundFrom): Expression[] {
  const scopes = sides.map(({ relations }) => new Scope(relations));
  const pairs = names.map((name) => scopes.map((scope) => scope.find([name]) ?? scope.findOrFail([name])));
  const merged = names.map(({ text }) => text.toLowerCase());
  joined.relations = [
    relationOf(
      undefined,
      names.map(({ text }, index) => ({ name: text, value: () => pairs[index]![Number(takesRight)]! })),
    ),
    ...joined.relations.map((relation) => ({ ...relation, merged: new Set([...(relation.merged ?? []), ...merged]) })),
  ];
  return pairs.map(([left, right], index) => pointing(names[index]!, [], () => bindComparison(left!, '=', right!)));
}
