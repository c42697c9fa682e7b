// Subqueries in expressions. One that stands alone is a parameter; one that depends on the row becomes a left join.
import { Aggregates } from '../../plan/aggregates.js';
import { SqlError, unsupported } from '../../parse/sql/errors.js';
import type { Identifier, Place, QuerySyntax } from '../../parse/sql/syntax.js';
import { decimal, unify } from '../../functions/coerce.js';
import {
  choose,
  compare,
  conjunctsOf,
  type Expression,
  GROUP_SIZE,
  isNull,
  junction,
  literal,
} from '../../plan/expression.js';
import { ANY_TEXT, columnSlot, equalityText, parameterSlot, readsOnly, sidesOfEquality, sourcesOf } from '../slots.js';
import { isPlain, type JoinBlock, MATCH_COLUMN, type Select, type SqlSource, unnamed } from '../tree.js';
import { type Environment, newSource } from './environment.js';
import { distinctRows, groupKey } from './distinct.js';
import { nest, wrapped } from './nesting.js';
import { bindComparison, FALSE, isPresent, TRUE } from './operators.js';

const LABEL = 'the subquery';

/** What a subquery needs of the clause that it is in. */
interface Enclosing {
  environment: Environment;
  block: JoinBlock;
  outerColumn(path: Identifier[]): Expression | undefined;
}

/** Gives the subquery without the conditions that name the enclosing query's columns, and those apart. */
function bindApart(
  query: QuerySyntax,
  { environment, outerColumn }: Enclosing,
  columns?: number,
): [Select, Expression[]] {
  const { select } = environment.session.bindQuery(query, { ...environment, outer: outerColumn });
  if (columns !== undefined && select.columns.length !== columns) {
    throw new SqlError(
      query,
      `this subquery has ${select.columns.length} columns, where ${columns} ${columns > 1 ? 'are' : 'is'} expected`,
    );
  }
  const own = new Set(select.sources.map(({ id }) => id));
  const all = select.conditions.flatMap(conjunctsOf);
  const correlated = all.filter((condition) => !readsOnly(condition, own));
  return [{ ...select, conditions: all.filter((condition) => !correlated.includes(condition)) }, correlated];
}

function parameters(select: Select, place: Place, { session }: Environment): Expression[] {
  // A second row is an error, and a third need not be sought.
  const index = session.scalars.push({ select: { ...select, limit: Math.min(select.limit ?? 2, 2) }, place }) - 1;
  return select.columns.map(({ value }, column) => parameterSlot(index, column, value));
}

/** Joins one row of the source at most, and gives whether there was one. */
function joinFirst(source: SqlSource, on: Expression[], { block }: Enclosing): Expression {
  block.sources.push({ ...source, outer: { on, first: true } });
  return isPresent(columnSlot(source.id, MATCH_COLUMN, ANY_TEXT));
}

function hasRow(select: Select, conditions: Expression[], place: Place, enclosing: Enclosing): Expression {
  const { source, lift } = nest({ ...select, columns: [], order: [] }, newSource(enclosing.environment, LABEL, place));
  const on = conditions.map(lift);
  // Rows that are alike in all that the conditions read count once towards the limit of a join.
  return joinFirst({ ...source, select: distinctRows(source.select) }, on, enclosing);
}

export function bindScalarSubquery(query: QuerySyntax, enclosing: Enclosing): Expression {
  const [select, correlated] = bindApart(query, enclosing, 1);
  if (correlated.length === 0) return parameters(select, query, enclosing.environment)[0]!;
  const { grouping } = select;
  if (grouping?.keys.length !== 0 || grouping.conditions.length > 0 || select.limit === 0 || select.offset) {
    throw unsupported(
      query,
      'a correlated subquery that is not one aggregate',
      'Select max() of the value, or use a LEFT JOIN.',
    );
  }
  const own = new Set(select.sources.map(({ id }) => id));
  const pairs = correlated.map((condition) => keyPair(condition, own, query));
  const keys = pairs.map(([inner]) => inner);
  const grouped = {
    ...select,
    grouping: { ...grouping, keys },
    columns: [...select.columns],
    order: [],
    limit: undefined,
  };
  const { source, expose } = nest(grouped, newSource(enclosing.environment, LABEL, query));
  const on = pairs.map(([inner, outer], index) => compare(expose(groupKey(index, inner)), '=', outer));
  const value = expose(select.columns[0]!.value);
  // Where no group matches, the aggregates are those of no rows: a count is 0 and not null.
  const [ofNoRows] = parameters({ ...select, conditions: [FALSE] }, query, enclosing.environment);
  return { ...choose([[joinFirst(source, on, enclosing), value]], ofNoRows), untyped: value.untyped };
}

function keyPair(condition: Expression, own: Set<number>, place: Place): [inner: Expression, outer: Expression] {
  const sides = sidesOfEquality(condition) ?? [];
  const inner = sides.find((side) => readsOnly(side, own));
  const outer = sides.find((side) => ![...sourcesOf(side)].some((id) => own.has(id)));
  if (inner && outer) return [equalityText(inner), equalityText(outer)];
  throw unsupported(
    place,
    'an aggregate subquery that is correlated by anything but equalities',
    'Use a join, or a window function.',
  );
}

export function bindExists(query: QuerySyntax, enclosing: Enclosing): Expression {
  const [select, correlated] = bindApart(query, enclosing);
  if (correlated.length === 0) {
    const first = { ...select, columns: unnamed([TRUE]), order: [], limit: Math.min(select.limit ?? 1, 1) };
    return isPresent(parameters(first, query, enclosing.environment)[0]!);
  }
  return hasRow(
    plainOrFail({ ...select, limit: select.limit === 0 ? 0 : undefined }, query),
    correlated,
    query,
    enclosing,
  );
}

/** `isFilter`: it is a whole condition of a filter, which need not tell null from false. */
export function bindInSubquery(
  values: Expression[],
  query: QuerySyntax,
  enclosing: Enclosing,
  isFilter: boolean,
): Expression {
  const { environment } = enclosing;
  const [bound, correlated] = bindApart(query, enclosing, values.length);
  const select =
    correlated.length > 0
      ? plainOrFail(bound, query)
      : isPlain(bound)
        ? bound
        : wrapped(bound, newSource(environment, LABEL, query));
  const equalities = values.map((value, index) => bindComparison(value, '=', select.columns[index]!.value));
  if (isFilter) return hasRow(select, [...correlated, ...equalities], query, enclosing);
  if (correlated.length > 0 || values.length > 1) {
    const found = hasRow(select, [...correlated, ...equalities], query, enclosing);
    const unknown = hasRow(select, [...correlated, isNull(junction('and', equalities))], query, enclosing);
    return choose(
      [
        [found, TRUE],
        [unknown, literal('boolean', null)],
      ],
      FALSE,
    );
  }

  const [value, item] = unify([values[0]!, select.columns[0]!.value]) as [Expression, Expression];
  const items = wrapped(
    distinctRows({ ...select, columns: unnamed([item]), order: [] }),
    newSource(environment, LABEL, query),
  );
  const states = new Aggregates();
  const counts = unnamed([GROUP_SIZE, states.count(items.columns[0]!.value)]);
  const counting = { ...items, grouping: { keys: [], aggregates: states.list, conditions: [] }, columns: counts };
  const [all, present] = parameters(counting, query, environment) as [Expression, Expression];
  const found = joinFirst(items.sources[0]!, [compare(value, '=', items.columns[0]!.value)], enclosing);
  const unknown = junction('and', [
    compare(all, '>', decimal(0)),
    junction('or', [isNull(value), compare(all, '>', present)]),
  ]);
  return choose(
    [
      [found, TRUE],
      [unknown, literal('boolean', null)],
    ],
    FALSE,
  );
}

function plainOrFail(select: Select, place: Place): Select {
  if (isPlain(select)) return select;
  throw unsupported(
    place,
    'a correlated subquery with GROUP BY, DISTINCT or LIMIT here',
    'Join the grouped query instead.',
  );
}
