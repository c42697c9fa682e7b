// Parses a query: Athena's SELECT, with a few forms from other dialects that cannot be mistaken for anything else.
import { FanfoldError } from '../../../errors.js';
import { MAX_GROUPING_SETS, MAX_SQL_CHARACTERS } from '../../../limits.js';
import { TokenCursor } from './cursor.js';
import { SqlError, unsupported } from './errors.js';
import { parseExpression } from './expressions.js';
import { parseFrom, parseNames } from './from.js';
import type {
  Identifier,
  QueryBody,
  QuerySyntax,
  SelectItem,
  SelectSyntax,
  SetOperator,
  ExpressionSyntax,
} from './syntax.js';
import { tokenizeSql } from './tokens.js';
import { parseSortKeys, parseWindow } from './windows.js';

const OTHER_STATEMENTS = 'alter create delete describe drop explain insert merge msck show unload update'.split(' ');
const AFTER_GROUP_BY = ['', ')', ';', 'having', 'window', 'qualify', 'order', 'limit', 'offset', 'fetch', 'union'];

/** Throws a `SqlError`, which `pointedError` shows in its place. */
export function parseSql(source: string): QuerySyntax {
  if (source.length > MAX_SQL_CHARACTERS) {
    throw new FanfoldError('usage', `the query has ${source.length} characters; the limit is ${MAX_SQL_CHARACTERS}`, {
      hint: 'Put a long list of values in a file, and use IN (SELECT … FROM that file).',
    });
  }
  const cursor = new TokenCursor(tokenizeSql(source), parseQuery);
  const first = cursor.peek();
  if (OTHER_STATEMENTS.includes(first.keyword)) {
    throw unsupported(
      first,
      first.text.toUpperCase(),
      'Only SELECT runs. A table needs no definition: bind its name with --table NAME=INPUT.',
    );
  }
  const query = cursor.query();
  const ended = cursor.accept(';');
  if (cursor.peek().kind === 'end') return query;
  throw ended ? unsupported(cursor.peek(), 'a second statement') : cursor.unexpected('the end of the query');
}

function parseQuery(cursor: TokenCursor): QuerySyntax {
  const first = cursor.peek();
  const named = cursor.accept('with') ? parseWith(cursor) : [];
  const body = parseSetOperations(cursor, () => parseSetOperations(cursor, () => parseTerm(cursor), ['intersect']), [
    'union',
    'except',
  ]);
  let orderBy: QuerySyntax['orderBy'] = [];
  if (cursor.accept('order', 'by')) {
    orderBy = acceptAll(cursor) ? 'all' : parseSortKeys(cursor, () => parseExpression(cursor));
  }
  const earlyOffset = parseOffset(cursor);
  const limit = parseLimit(cursor);
  const offset = earlyOffset ?? parseOffset(cursor) ?? 0;
  return { kind: 'query', with: named, body, orderBy, limit, offset, ...cursor.since(first) };
}

function parseWith(cursor: TokenCursor): QuerySyntax['with'] {
  if (cursor.sees('recursive') && cursor.peek(1).keyword !== 'as') throw unsupported(cursor.peek(), 'WITH RECURSIVE');
  return cursor.list(() => {
    const name = cursor.name();
    const columns = cursor.sees('(') ? parseNames(cursor) : undefined;
    cursor.expect('as');
    return { name, columns, query: cursor.parenthesized(() => cursor.query()) };
  });
}

function parseOffset(cursor: TokenCursor): number | undefined {
  if (!cursor.accept('offset')) return undefined;
  const rows = cursor.wholeNumber();
  cursor.acceptOneOf('row', 'rows');
  return rows;
}

function parseLimit(cursor: TokenCursor): number | undefined {
  if (cursor.accept('limit')) return cursor.accept('all') ? undefined : cursor.wholeNumber();
  if (!cursor.accept('fetch', 'first') && !cursor.accept('fetch', 'next')) return undefined;
  const rows = cursor.peek().kind === 'number' ? cursor.wholeNumber() : 1;
  cursor.acceptOneOf('row', 'rows');
  if (cursor.sees('with')) throw unsupported(cursor.peek(), 'WITH TIES', 'Filter on rank() instead.');
  cursor.expect('only');
  return rows;
}

function parseSetOperations(cursor: TokenCursor, operand: () => QueryBody, words: SetOperator[]): QueryBody {
  return cursor.chained(operand(), (left) => {
    const token = cursor.peek();
    const word = cursor.acceptOneOf(...words);
    if (!word) return undefined;
    const all = cursor.acceptOneOf('all', 'distinct') === 'all';
    if (all && word !== 'union') throw unsupported(token, `${word.toUpperCase()} ALL`);
    const operands = [left, operand()];
    while (all && cursor.accept('union', 'all')) operands.push(operand());
    return { kind: 'set', operator: all ? 'union all' : word, operands, ...cursor.since(left) };
  });
}

function parseTerm(cursor: TokenCursor): QueryBody {
  const first = cursor.peek();
  if (cursor.sees('(')) return cursor.parenthesized(() => cursor.query());
  if (!cursor.accept('values')) return parseSelect(cursor);
  return { kind: 'values', rows: cursor.list(() => itemsOf(parseExpression(cursor))), ...cursor.since(first) };
}

function itemsOf(syntax: ExpressionSyntax): ExpressionSyntax[] {
  return syntax.kind === 'row' ? syntax.items : [syntax];
}

function parseSelect(cursor: TokenCursor): SelectSyntax {
  const first = cursor.peek();
  const clause = (keyword: string): ExpressionSyntax | undefined =>
    cursor.accept(keyword) ? parseExpression(cursor) : undefined;
  cursor.expect('select');
  if (cursor.sees('distinct', 'on')) throw unsupported(cursor.peek(), 'DISTINCT ON', 'Use min_by or max_by.');
  if (cursor.sees('top') && cursor.peek(1).kind === 'number') throw unsupported(cursor.peek(), 'TOP', 'Use LIMIT.');
  if (cursor.sees('all') && ![',', 'from', 'as'].includes(cursor.peek(1).keyword)) cursor.next();
  return {
    kind: 'select',
    distinct: cursor.accept('distinct'),
    items: cursor.list(() => parseItem(cursor)),
    from: cursor.accept('from') ? parseFrom(cursor) : undefined,
    where: clause('where'),
    groupBy: cursor.accept('group') ? parseGroupBy(cursor) : undefined,
    having: clause('having'),
    windows: cursor.accept('window') ? cursor.list(() => parseNamedWindow(cursor)) : [],
    qualify: clause('qualify'),
    ...cursor.since(first),
  };
}

function parseItem(cursor: TokenCursor): SelectItem {
  const first = cursor.peek();
  let dots = 0;
  while (cursor.peek(2 * dots + 1).keyword === '.') dots++;
  if (cursor.peek(2 * dots).keyword !== '*')
    return { kind: 'value', value: parseExpression(cursor), alias: parseColumnAlias(cursor) };
  const qualifier: Identifier[] = [];
  while (!cursor.accept('*')) {
    qualifier.push(cursor.name());
    cursor.expect('.');
  }
  const excepts = !cursor.seesQuery(2) && cursor.peek(1).keyword === '(' && cursor.acceptOneOf('exclude', 'except');
  return { kind: 'star', qualifier, except: excepts ? parseNames(cursor) : [], ...cursor.since(first) };
}

function parseColumnAlias(cursor: TokenCursor): Identifier | undefined {
  if (!cursor.accept('as')) return cursor.seesAlias() ? cursor.name() : undefined;
  if (cursor.peek().kind !== 'string') return cursor.name('an alias');
  const { text, start, end } = cursor.next();
  return { text, quoted: true, start, end };
}

function parseNamedWindow(cursor: TokenCursor): SelectSyntax['windows'][number] {
  const name = cursor.name();
  cursor.expect('as');
  return { name, window: parseWindow(cursor, () => parseExpression(cursor)) };
}

/** `all` by itself. With more after it, it is a field. */
function acceptAll(cursor: TokenCursor): boolean {
  return AFTER_GROUP_BY.includes(cursor.peek(1).keyword) && cursor.accept('all');
}

function parseGroupBy(cursor: TokenCursor): SelectSyntax['groupBy'] {
  cursor.expect('by');
  if (acceptAll(cursor)) return 'all';
  const first = cursor.peek();
  const checked = (count: number): void => {
    if (count > MAX_GROUPING_SETS)
      throw new SqlError(cursor.since(first), `there are more than ${MAX_GROUPING_SETS} grouping sets`);
  };
  const product = (factors: ExpressionSyntax[][][]): ExpressionSyntax[][] =>
    factors.reduce<ExpressionSyntax[][]>(
      (sets, factor) => {
        checked(sets.length * factor.length);
        return sets.flatMap((set) => factor.map((more) => [...set, ...more]));
      },
      [[]],
    );
  const set = (): ExpressionSyntax[] => (cursor.accept('(', ')') ? [] : itemsOf(parseExpression(cursor)));
  const sets = (): ExpressionSyntax[][] => cursor.parenthesized(() => cursor.list(set));
  return product(
    cursor.list(() => {
      if (cursor.accept('grouping', 'sets')) return sets();
      const shorthand = cursor.peek(1).keyword === '(' && cursor.acceptOneOf('rollup', 'cube');
      if (!shorthand) return [set()];
      const listed = sets();
      if (shorthand === 'cube') return product(listed.map((keys) => [keys, []]));
      checked(listed.length + 1);
      return [...listed.map((_, dropped) => listed.slice(0, listed.length - dropped).flat()), []];
    }),
  );
}
