// Parses a FROM clause.
import type { TokenCursor } from './cursor.js';
import { SqlError, unsupported } from './errors.js';
import { parseExpression } from './expressions.js';
import type { Alias, FromSyntax, Identifier, JoinType } from './syntax.js';

const QUOTE_HINT = `Put a path in single quotes, as in FROM 'logs/*.csv', or bind a name with --table NAME=INPUT.`;

/** A comma is a cross join that binds less tightly than JOIN. */
export function parseFrom(cursor: TokenCursor): FromSyntax {
  return cursor.chained(parseJoins(cursor), (left) =>
    cursor.accept(',')
      ? { kind: 'join', type: 'inner', left, right: parseJoins(cursor), ...cursor.since(left) }
      : undefined,
  );
}

export function parseNames(cursor: TokenCursor): Identifier[] {
  return cursor.parenthesized(() => cursor.list(() => cursor.name()));
}

function parseJoins(cursor: TokenCursor): FromSyntax {
  return cursor.chained(parseTable(cursor), (left) => {
    const first = cursor.peek();
    const type = parseJoinType(cursor);
    if (!type) return undefined;
    const join = { kind: 'join', type, left, right: parseTable(cursor) } as const;
    if (first.keyword === 'cross') return { ...join, ...cursor.since(first) };
    if (cursor.accept('using')) return { ...join, using: parseNames(cursor), ...cursor.since(first) };
    if (!cursor.accept('on')) throw cursor.unexpected('ON or USING');
    return { ...join, on: parseExpression(cursor), ...cursor.since(first) };
  });
}

function parseJoinType(cursor: TokenCursor): JoinType | undefined {
  if (cursor.sees('full'))
    throw unsupported(cursor.peek(), 'FULL JOIN', 'Use a LEFT JOIN, and UNION ALL the rows that it lacks.');
  if (cursor.sees('natural')) throw unsupported(cursor.peek(), 'NATURAL JOIN', 'Name the columns with USING.');
  if (cursor.accept('join')) return 'inner';
  const word = cursor.acceptOneOf('cross', 'inner', 'left', 'right');
  if (!word) return undefined;
  if (word === 'left' || word === 'right') cursor.accept('outer');
  cursor.expect('join');
  return word === 'cross' ? 'inner' : word;
}

function parseTable(cursor: TokenCursor): FromSyntax {
  const table = parseUnaliased(cursor);
  if (table.kind === 'join') return table;
  const alias = parseAlias(cursor) ?? table.alias;
  if (cursor.sees('tablesample')) throw unsupported(cursor.peek(), 'TABLESAMPLE');
  return { ...table, alias };
}

function parseUnaliased(cursor: TokenCursor): FromSyntax {
  const first = cursor.peek();
  if (first.kind === 'string') return { kind: 'input', input: cursor.next().text, ...cursor.since(first) };
  if (cursor.sees('lateral')) throw unsupported(first, 'LATERAL', 'To expand an array, use CROSS JOIN UNNEST.');
  if (cursor.sees('unnest', '(')) return parseUnnest(cursor);
  if (cursor.sees('(')) {
    if (!startsQuery(cursor)) return cursor.parenthesized(() => parseFrom(cursor));
    return { kind: 'derived', query: cursor.parenthesized(() => cursor.query()), ...cursor.since(first) };
  }
  if (['.', '/', '*'].includes(first.keyword)) throw new SqlError(first, 'expected a table', QUOTE_HINT);
  const parts = [cursor.name('a table')];
  while (cursor.accept('.')) parts.push(cursor.anyName());
  if (['(', '/', ':', '-', '*'].includes(cursor.peek().keyword)) {
    throw new SqlError(cursor.since(first), 'expected a table', QUOTE_HINT);
  }
  return { kind: 'table', parts, ...cursor.since(first) };
}

/** `((select …) union (select …))` is a query, and `((select …) a join b …)` a join. */
function startsQuery(cursor: TokenCursor): boolean {
  if (cursor.seesQuery(1)) return true;
  if (cursor.peek(1).keyword !== '(') return false;
  let ahead = 2;
  for (let open = 1; open > 0 && cursor.peek(ahead).kind !== 'end'; ahead++) {
    open += Number(cursor.peek(ahead).keyword === '(') - Number(cursor.peek(ahead).keyword === ')');
  }
  return ['union', 'intersect', 'except', 'order', 'limit'].includes(cursor.peek(ahead).keyword);
}

function parseUnnest(cursor: TokenCursor): FromSyntax {
  const first = cursor.next();
  const [value, second] = cursor.parenthesized(() => cursor.list(() => parseExpression(cursor)));
  if (second)
    throw unsupported(second, 'UNNEST of several arrays', 'Unnest one WITH ORDINALITY, and index the others.');
  return { kind: 'unnest', value: value!, ordinality: cursor.accept('with', 'ordinality'), ...cursor.since(first) };
}

function parseAlias(cursor: TokenCursor): Alias | undefined {
  if (!cursor.accept('as') && !cursor.seesAlias()) return undefined;
  return { name: cursor.name('an alias'), columns: cursor.sees('(') ? parseNames(cursor) : undefined };
}
