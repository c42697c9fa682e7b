// Binds a whole query: WITH, set operations, VALUES, and the order and limit that follow them.
import { MAX_SQL_DEPTH } from '../../../limits.js';
import { asOrdered } from '../../functions/coerce.js';
import { SqlError } from '../../parse/sql/errors.js';
import type { Place, QueryBody, QuerySyntax } from '../../parse/sql/syntax.js';
import { Aggregates } from '../../plan/aggregates.js';
import { compare, type Expression } from '../../plan/expression.js';
import type { SortKey } from '../../plan/plan.js';
import { originsOf } from '../slots.js';
import { type BoundProgram, type Select, type SelectColumn, selectFrom, unnamed } from '../tree.js';
import { rowClause } from './clauses.js';
import { distinctRows } from './distinct.js';
import { type BoundQuery, type Environment, newSource, type Session } from './environment.js';
import { ExpressionBinder, pointing } from './expressions.js';
import { columnsThrough, wrapped } from './nesting.js';
import { FALSE, inOneType, keepingUntyped, TRUE } from './operators.js';
import { relationOf, Scope } from './scope.js';
import { bindSelect } from './select.js';

export function bindProgram(syntax: QuerySyntax, given: Pick<Session, 'text' | 'now' | 'tableOf'>): BoundProgram {
  const session: Session = { ...given, bindQuery, scalars: [], sources: 0 };
  return { select: bindQuery(syntax, { session, named: new Map(), depth: 0 }).select, scalars: session.scalars };
}

function bindQuery(syntax: QuerySyntax, enclosing: Environment): BoundQuery {
  if (enclosing.depth >= MAX_SQL_DEPTH)
    throw new SqlError(syntax, `queries name each other more than ${MAX_SQL_DEPTH} levels deep`);
  let environment = { ...enclosing, depth: enclosing.depth + 1 };
  for (const definition of syntax.with) {
    const named = new Map(environment.named).set(definition.name.text.toLowerCase(), { definition, environment });
    environment = { ...environment, named };
  }
  const { body, orderBy, limit, offset } = syntax;
  const bound =
    body.kind === 'select'
      ? bindSelect(body, orderBy, environment)
      : { select: ordered(bindBody(body, environment), syntax, environment) };
  // The same object, since `guess` adds columns to it.
  Object.assign(bound.select, { limit, offset: offset || undefined });
  return bound;
}

function bindBody(body: QueryBody, environment: Environment): Select {
  switch (body.kind) {
    case 'select':
      return bindSelect(body, [], environment).select;
    case 'query':
      return wrapped(bindQuery(body, environment).select, newSource(environment, 'the subquery', body));
    case 'values':
      return bindValues(body, environment);
    case 'set': {
      const operands = body.operands.map((operand) => bindBody(operand, environment));
      if (body.operator === 'intersect' || body.operator === 'except') return bindOverlap(body, operands, environment);
      const all = unionOf(operands, body.operands, environment);
      return body.operator === 'union' ? distinctRows(all) : all;
    }
  }
}

/** After a set operation, ORDER BY sees only the result's columns. */
function ordered(body: Select, { orderBy, start, end }: QuerySyntax, environment: Environment): Select {
  if (orderBy.length === 0) return body;
  const select = body.grouping ? wrapped(body, newSource(environment, 'the set operation', { start, end })) : body;
  const { columns } = select;
  if (orderBy === 'all') return { ...select, order: columns.map(({ value }) => ({ value: asOrdered(value) })) };
  const scope = new Scope([
    relationOf(
      undefined,
      columns.map(({ name, value }) => ({ name, value: () => value })),
    ),
  ]);
  const binder = new ExpressionBinder(rowClause('ORDER BY', scope, select, environment));
  const order = orderBy.map((key): SortKey => {
    const value = key.value.kind === 'number' ? columns[Number(key.value.value) - 1]?.value : binder.value(key.value);
    if (value) return { ...key, value: asOrdered(value) };
    throw new SqlError(key.value, `there is no such column: the result has ${columns.length}`);
  });
  return { ...select, order };
}

/** Gives each column one type over all the rows. Returns the rows, and the first one's columns in those types. */
function aligned(rows: SelectColumn[][], places: Place[]): [Expression[][], SelectColumn[]] {
  const [first] = rows as [SelectColumn[]];
  const odd = rows.findIndex((row) => row.length !== first.length);
  if (odd >= 0)
    throw new SqlError(places[odd]!, `this has ${rows[odd]!.length} columns, and the first has ${first.length}`);
  const given = first.map((_, index) => rows.map((row) => row[index]!.value));
  const unified = given.map((values) => pointing(places[0]!, places, () => inOneType(values)));
  const like = (index: number): Expression => {
    const values = unified[index]!;
    const value = keepingUntyped(given[index]!, values.find(({ kind }) => kind !== 'literal') ?? values[0]!);
    return value.type === 'text' ? { ...value, origins: originsOf(...values) } : value;
  };
  return [
    rows.map((_, row) => unified.map((values) => values[row]!)),
    first.map((column, index) => ({ ...column, value: like(index) })),
  ];
}

function unionOf(selects: Select[], places: Place[], environment: Environment): Select {
  const [rows, columns] = aligned(
    selects.map((select) => select.columns),
    places,
  );
  const operands = selects.map((select, index) => ({ ...select, columns: unnamed(rows[index]!) }));
  const base = newSource(environment, 'the union', places[0]!);
  return selectFrom({ ...base, kind: 'union', operands }, columnsThrough(base.id, columns));
}

/** Groups the rows of both sides, each marked with its side, and keeps the groups whose marks are as wanted. */
function bindOverlap(body: QueryBody & { kind: 'set' }, operands: Select[], environment: Environment): Select {
  const marked = operands.map((select, side) => ({
    ...select,
    columns: [...unnamed([side === 0 ? FALSE : TRUE]), ...select.columns],
  }));
  const {
    columns: [side, ...columns],
    ...all
  } = unionOf(marked, body.operands, environment);
  const states = new Aggregates();
  const conditions = [
    compare(states.extreme('min', side!.value), '=', FALSE),
    compare(states.extreme('max', side!.value), '=', body.operator === 'intersect' ? TRUE : FALSE),
  ];
  const distinct = distinctRows({ ...all, columns });
  return { ...distinct, grouping: { ...distinct.grouping!, aggregates: states.list, conditions } };
}

function bindValues(body: QueryBody & { kind: 'values' }, environment: Environment): Select {
  const selects = body.rows.map((row): Select => {
    const block = { sources: [], conditions: [] };
    const binder = new ExpressionBinder(rowClause('VALUES', new Scope([]), block, environment));
    return {
      ...block,
      columns: row.map((syntax, index) => ({ name: `_col${index}`, value: binder.value(syntax) })),
      order: [],
    };
  });
  const places = body.rows.map((row) => ({ start: row[0]!.start, end: row.at(-1)!.end }));
  const [values, columns] = aligned(
    selects.map((select) => select.columns),
    places,
  );
  const rows = values.map((row) => row.map((value) => (value.kind === 'literal' ? value.text : undefined)));
  if (rows.some((row) => row.includes(undefined))) return unionOf(selects, places, environment);
  const base = newSource(environment, 'VALUES', body);
  return selectFrom({ ...base, kind: 'rows', rows: rows as (string | null)[][] }, columnsThrough(base.id, columns));
}
