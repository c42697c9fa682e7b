// Parses the operands of expressions: literals, names, calls, and the forms that have a syntax of their own.
import type { TokenCursor } from './cursor.js';
import { SqlError, unsupported } from './errors.js';
import type { CallSyntax, Place, ExpressionSyntax, TypeName } from './syntax.js';
import type { SqlToken } from './tokens.js';
import { parseWindow } from './windows.js';

export interface InnerParsers {
  expression(cursor: TokenCursor): ExpressionSyntax;
  /** Stops before a comparison or IN. */
  value(cursor: TokenCursor): ExpressionSyntax;
}

/** A form that starts with a keyword. The keyword, and a parenthesis if the form has one, are already taken. */
type Form = (cursor: TokenCursor, inner: InnerParsers, first: SqlToken) => ExpressionSyntax;

const LITERAL_TYPES = [
  'date',
  'timestamp',
  'timestamptz',
  'decimal',
  'double',
  'real',
  'bigint',
  'integer',
  'varchar',
  'json',
  'ipaddress',
];
const CALLS_WITHOUT_PARENTHESES = ['current_date', 'current_timestamp', 'localtimestamp'];
const TRIMS = { both: 'trim', leading: 'ltrim', trailing: 'rtrim' } as const;

export function call(name: string, args: ExpressionSyntax[], place: Place): ExpressionSyntax {
  return { kind: 'call', name, args, distinct: false, ...place };
}

export function parsePrimary(cursor: TokenCursor, inner: InnerParsers): ExpressionSyntax {
  const first = cursor.peek();
  const { kind, keyword, text, start, end } = first;
  const following = cursor.peek(1);
  if (kind === 'number' || kind === 'string') return { kind, value: cursor.next().text, start, end };
  if (keyword === '(') return parseParenthesized(cursor, inner);
  if (cursor.accept('null')) return { kind: 'null', start, end };
  if (cursor.acceptOneOf('true', 'false')) return { kind: 'boolean', value: keyword === 'true', start, end };
  if (cursor.accept('case')) return parseCase(cursor, inner, first);
  if (cursor.accept('array', '[')) return parseArray(cursor, inner, first);
  if (keyword === 'interval' && startsInterval(cursor)) return parseInterval(cursor);
  if (LITERAL_TYPES.includes(keyword) && following.kind === 'string') {
    cursor.next();
    const type = { name: keyword, parameters: [], start, end };
    return { kind: 'cast', operand: parsePrimary(cursor, inner), type, lenient: false, ...cursor.since(first) };
  }
  if (kind === 'word' && following.keyword === '(' && cursor.seesName()) {
    cursor.next();
    const form = FORMS.get(keyword) ?? parseArguments;
    const parsed = cursor.parenthesized(() => form(cursor, inner, first));
    return { ...(parsed.kind === 'call' ? parseCallSuffixes(cursor, inner, parsed) : parsed), ...cursor.since(first) };
  }
  if (cursor.acceptOneOf(...CALLS_WITHOUT_PARENTHESES)) return call(text.toLowerCase(), [], { start, end });
  const parts = [cursor.name('an expression')];
  while (cursor.accept('.')) parts.push(cursor.anyName());
  return { kind: 'name', parts, ...cursor.since(first) };
}

function parseParenthesized(cursor: TokenCursor, inner: InnerParsers): ExpressionSyntax {
  const first = cursor.peek();
  if (cursor.seesQuery(1)) {
    return { kind: 'subquery', query: cursor.parenthesized(() => cursor.query()), ...cursor.since(first) };
  }
  cursor.next();
  const items = cursor.list(() => inner.expression(cursor));
  cursor.expect(')');
  return { ...(items.length === 1 ? items[0]! : { kind: 'row', items }), ...cursor.since(first) };
}

const parseCase: Form = (cursor, inner, first) => {
  const left = cursor.sees('when') ? undefined : inner.expression(cursor);
  const branches: { when: ExpressionSyntax; then: ExpressionSyntax }[] = [];
  do {
    cursor.expect('when');
    const right = inner.expression(cursor);
    const when: ExpressionSyntax = left
      ? { kind: 'compare', operator: '=', left, right, ...cursor.since(right) }
      : right;
    cursor.expect('then');
    branches.push({ when, then: inner.expression(cursor) });
  } while (cursor.sees('when'));
  const otherwise = cursor.accept('else') ? inner.expression(cursor) : undefined;
  cursor.expect('end');
  return { kind: 'case', branches, otherwise, ...cursor.since(first) };
};

const parseArray: Form = (cursor, inner, first) => {
  const items = cursor.sees(']') ? [] : cursor.list(() => inner.expression(cursor));
  cursor.expect(']');
  return call('array', items, cursor.since(first));
};

/** `interval` is also a field's name, as in `interval - 1`. */
function startsInterval(cursor: TokenCursor): boolean {
  const signed = ['-', '+'].includes(cursor.peek(1).keyword);
  const { kind } = cursor.peek(signed ? 2 : 1);
  return kind === 'string' || (kind === 'number' && !signed);
}

/** `interval '30' day`, `interval 30 days` or `interval '30 days'`. */
function parseInterval(cursor: TokenCursor): ExpressionSyntax {
  const first = cursor.next();
  const negative = cursor.acceptOneOf('-', '+') === '-';
  const [amount = '', written, more] = cursor.next().text.trim().split(/\s+/);
  const unit = (written ?? cursor.name('a unit such as DAY').text).toLowerCase().replace(/s$/, '');
  if (more !== undefined || cursor.sees('to')) {
    throw unsupported(cursor.since(first), 'an interval of several units', 'Add one interval for each unit.');
  }
  const operand: ExpressionSyntax = { kind: 'interval', amount, unit, ...cursor.since(first) };
  return negative ? { kind: 'negate', operand, ...cursor.since(first) } : operand;
}

export function parseTypeName(cursor: TokenCursor): TypeName {
  const first = cursor.name('a type');
  const name = first.text.toLowerCase();
  cursor.acceptOneOf('precision', 'varying');
  let parameters: number[] = [];
  const fields = ['array', 'map', 'row', 'struct'].includes(name) ? parseElementTypes(cursor) : undefined;
  if (!fields && cursor.sees('(')) parameters = cursor.parenthesized(() => cursor.list(() => cursor.wholeNumber()));
  if (cursor.acceptOneOf('with', 'without')) cursor.expect('time', 'zone');
  return { name, parameters, fields, ...cursor.since(first) };
}

/** Nested values are JSON text whatever their elements' types, so only the word that starts each is kept. */
function parseElementTypes(cursor: TokenCursor): string[] {
  const names: string[] = [];
  let open = 0;
  while (open > 0 || cursor.sees('(') || cursor.sees('<')) {
    if (cursor.peek().kind === 'end') throw cursor.unexpected('the end of the type');
    const { keyword } = cursor.next();
    if (keyword === '(' || keyword === '<') open++;
    if ((keyword === ')' || keyword === '>') && --open === 0) break;
    if (open === 1 && ['(', '<', ','].includes(keyword)) names.push(cursor.peek().text);
  }
  return names;
}

const parseArguments: Form = (cursor, inner, first) => {
  const distinct = cursor.accept('distinct');
  if (cursor.sees('all') && ![',', ')'].includes(cursor.peek(1).keyword)) cursor.next();
  const none = cursor.sees(')') || (first.keyword === 'count' && !distinct && cursor.accept('*'));
  const args = none ? [] : cursor.list((index) => parseArgument(cursor, inner, index));
  if (cursor.sees('order', 'by')) throw unsupported(cursor.peek(), 'ORDER BY inside an aggregate');
  return { kind: 'call', name: first.keyword, args, distinct, ...cursor.since(first) };
};

/** A lambda follows the array that it is applied to. `a -> 'key'` is a step into JSON. */
function parseArgument(cursor: TokenCursor, inner: InnerParsers, index: number): ExpressionSyntax {
  const isKey =
    ['string', 'number'].includes(cursor.peek(2).kind) && [',', ')', '->', '->>'].includes(cursor.peek(3).keyword);
  if (index === 0 || !cursor.seesName() || cursor.peek(1).keyword !== '->' || isKey) return inner.expression(cursor);
  const parameter = cursor.name();
  cursor.next();
  return { kind: 'lambda', parameter, body: inner.expression(cursor), ...cursor.since(parameter) };
}

function parseCallSuffixes(cursor: TokenCursor, inner: InnerParsers, parsed: Place & CallSyntax): ExpressionSyntax {
  const expression = (): ExpressionSyntax => inner.expression(cursor);
  if (cursor.sees('within', 'group'))
    throw unsupported(cursor.peek(), 'WITHIN GROUP', 'Use approx_percentile or median.');
  if (cursor.sees('ignore', 'nulls')) throw unsupported(cursor.peek(), 'IGNORE NULLS');
  cursor.accept('respect', 'nulls');
  let filter: ExpressionSyntax | undefined;
  if (cursor.accept('filter', '(')) {
    cursor.expect('where');
    filter = expression();
    cursor.expect(')');
  }
  if (!cursor.accept('over')) return { ...parsed, filter };
  if (cursor.sees('(')) return { ...parsed, filter, over: parseWindow(cursor, expression) };
  return { ...parsed, filter, over: { base: cursor.name('a window'), partitionBy: [], orderBy: [] } };
}

const parseCast: Form = (cursor, inner, first) => {
  const operand = inner.expression(cursor);
  cursor.expect('as');
  return {
    kind: 'cast',
    operand,
    type: parseTypeName(cursor),
    lenient: first.keyword !== 'cast',
    ...cursor.since(first),
  };
};

const parseExtract: Form = (cursor, inner, first) => {
  const unit = cursor.peek().kind === 'string' ? cursor.next() : cursor.name('a unit such as HOUR');
  cursor.expect('from');
  const name: ExpressionSyntax = { kind: 'string', value: unit.text.toLowerCase(), start: unit.start, end: unit.end };
  return call('extract', [name, inner.expression(cursor)], cursor.since(first));
};

const parseSubstring: Form = (cursor, inner, first) => {
  const args = [inner.expression(cursor)];
  if (cursor.acceptOneOf('from', ',')) args.push(inner.expression(cursor));
  if (args.length === 2 && cursor.acceptOneOf('for', ',')) args.push(inner.expression(cursor));
  return call('substr', args, cursor.since(first));
};

const parsePosition: Form = (cursor, inner, first) => {
  const part = inner.value(cursor);
  cursor.expect('in');
  return call('strpos', [inner.expression(cursor), part], cursor.since(first));
};

const parseTrim: Form = (cursor, inner, first) => {
  const isField = [')', ','].includes(cursor.peek(1).keyword);
  const name = TRIMS[(isField ? undefined : cursor.acceptOneOf('both', 'leading', 'trailing')) ?? 'both'];
  const args = cursor.sees('from') ? [] : cursor.list(() => inner.expression(cursor));
  if (cursor.accept('from')) args.unshift(inner.expression(cursor));
  return call(name, args, cursor.since(first));
};

const parseIf: Form = (cursor, inner, first) => {
  const [when, then, otherwise, ...more] = cursor.list(() => inner.expression(cursor));
  if (!when || !then || more.length > 0) throw new SqlError(first, 'if takes a condition and one or two values');
  return { kind: 'case', branches: [{ when, then }], otherwise, ...cursor.since(first) };
};

const FORMS = new Map<string, Form>([
  ['cast', parseCast],
  ['try_cast', parseCast],
  ['extract', parseExtract],
  ['substring', parseSubstring],
  ['position', parsePosition],
  ['trim', parseTrim],
  ['if', parseIf],
  ['exists', (cursor, _, first) => ({ kind: 'exists', query: cursor.query(), ...cursor.since(first) })],
]);
