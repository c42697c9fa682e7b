// Parses sort keys and window specifications.
import type { TokenCursor } from './cursor.js';
import { SqlError, unsupported } from './errors.js';
import type { FrameSyntax, SortSyntax, ExpressionSyntax, WindowSyntax } from './syntax.js';

export function parseSortKeys(cursor: TokenCursor, expression: () => ExpressionSyntax): SortSyntax[] {
  return cursor.list(() => {
    const value = expression();
    const descending = cursor.acceptOneOf('asc', 'desc') === 'desc';
    const nullsFirst = !cursor.accept('nulls', 'last') && cursor.accept('nulls', 'first');
    return { value, descending, nullsFirst };
  });
}

export function parseWindow(cursor: TokenCursor, expression: () => ExpressionSyntax): WindowSyntax {
  return cursor.parenthesized(() => {
    const startsClause = ['partition', 'order', 'rows', 'range', 'groups', ')'].includes(cursor.peek().keyword);
    return {
      base: startsClause ? undefined : cursor.name('PARTITION BY or ORDER BY'),
      partitionBy: cursor.accept('partition', 'by') ? cursor.list(expression) : [],
      orderBy: cursor.accept('order', 'by') ? parseSortKeys(cursor, expression) : [],
      frame: parseFrame(cursor),
    };
  });
}

function parseFrame(cursor: TokenCursor): FrameSyntax | undefined {
  const first = cursor.peek();
  if (cursor.sees('groups')) throw unsupported(first, 'a GROUPS frame', 'Use ROWS.');
  const unit = cursor.acceptOneOf('rows', 'range');
  if (!unit) return undefined;
  const between = cursor.accept('between');
  const from = parseBound(cursor, unit);
  if (between) cursor.expect('and');
  const to = between ? parseBound(cursor, unit) : 0;
  const place = cursor.since(first);
  if (from > to || from === Infinity || to === -Infinity) throw new SqlError(place, 'this frame ends before it starts');
  return { unit, from, to, ...place };
}

function parseBound(cursor: TokenCursor, unit: FrameSyntax['unit']): number {
  if (cursor.accept('current', 'row')) return 0;
  const unbounded = cursor.accept('unbounded');
  if (!unbounded && unit === 'range') throw unsupported(cursor.peek(), 'a RANGE frame with an offset', 'Use ROWS.');
  const rows = unbounded ? Infinity : cursor.wholeNumber();
  const direction = cursor.acceptOneOf('preceding', 'following');
  if (!direction) throw cursor.unexpected('PRECEDING or FOLLOWING');
  return direction === 'preceding' ? 0 - rows : rows;
}
