// Parses scalar expressions, from the loosest operator to the tightest. Shorthands become what they stand for.
import type { TokenCursor } from './cursor.js';
import { unsupported } from './errors.js';
import { call, parsePrimary, parseTypeName } from './primaries.js';
import type { ArithmeticOperator, ComparisonOperator, ExpressionSyntax } from './syntax.js';

const COMPARISONS = new Map<string, ComparisonOperator>([
  ...(['=', '<>', '<', '<=', '>', '>='] as const).map((operator) => [operator, operator] as const),
  ['==', '='],
  ['!=', '<>'],
]);
const MATCHES = { like: 'like', ilike: 'ilike', rlike: 'regexp_like', regexp: 'regexp_like' } as const;
const NEGATABLE = ['between', 'in', ...Object.keys(MATCHES)];

export function parseExpression(cursor: TokenCursor): ExpressionSyntax {
  return cursor.nested(() => parseJunction(cursor, 'or', () => parseJunction(cursor, 'and', () => parseNot(cursor))));
}

function parseJunction(cursor: TokenCursor, kind: 'and' | 'or', operand: () => ExpressionSyntax): ExpressionSyntax {
  const operands = [operand()];
  while (cursor.accept(kind)) operands.push(operand());
  return operands.length === 1 ? operands[0]! : { kind, operands, ...cursor.since(operands[0]!) };
}

function parseNot(cursor: TokenCursor): ExpressionSyntax {
  const first = cursor.peek();
  if (!cursor.accept('not')) return cursor.chained(parseConcatenation(cursor), (left) => parsePredicate(cursor, left));
  return { kind: 'not', operand: cursor.nested(() => parseNot(cursor)), ...cursor.since(first) };
}

function parsePredicate(cursor: TokenCursor, left: ExpressionSyntax): ExpressionSyntax | undefined {
  const operator = COMPARISONS.get(cursor.peek().keyword);
  if (operator) return parseComparison(cursor, left, operator);
  const isTest = cursor.accept('is');
  const negated = (isTest || NEGATABLE.includes(cursor.peek(1).keyword)) && cursor.accept('not');
  const operand = isTest ? parseIsTest(cursor, left) : parseMembership(cursor, left);
  return operand && negated ? { kind: 'not', operand, ...cursor.since(left) } : operand;
}

function parseComparison(cursor: TokenCursor, left: ExpressionSyntax, operator: ComparisonOperator): ExpressionSyntax {
  cursor.next();
  const quantifier = cursor.peek();
  if (!['any', 'some', 'all'].includes(quantifier.keyword) || !cursor.seesQuery(2)) {
    return { kind: 'compare', operator, left, right: parseConcatenation(cursor), ...cursor.since(left) };
  }
  const all = cursor.next().keyword === 'all';
  if (operator !== (all ? '<>' : '=')) {
    throw unsupported(
      quantifier,
      `${operator} ${quantifier.text.toUpperCase()}`,
      "Compare with the subquery's min or max.",
    );
  }
  const operand = parseIn(cursor, left);
  return all ? { kind: 'not', operand, ...cursor.since(left) } : operand;
}

function parseIsTest(cursor: TokenCursor, left: ExpressionSyntax): ExpressionSyntax {
  if (cursor.acceptOneOf('null', 'unknown')) return { kind: 'isNull', operand: left, ...cursor.since(left) };
  if (cursor.accept('distinct', 'from')) {
    return { kind: 'isDistinct', left, right: parseConcatenation(cursor), ...cursor.since(left) };
  }
  const truth = cursor.acceptOneOf('true', 'false');
  if (!truth) throw cursor.unexpected('NULL, TRUE, FALSE or DISTINCT FROM');
  const place = cursor.since(left);
  const right: ExpressionSyntax = { kind: 'boolean', value: truth === 'true', ...place };
  return { kind: 'not', operand: { kind: 'isDistinct', left, right, ...place }, ...place };
}

function parseMembership(cursor: TokenCursor, left: ExpressionSyntax): ExpressionSyntax | undefined {
  if (cursor.accept('in')) return parseIn(cursor, left);
  if (cursor.accept('between')) {
    const low = parseConcatenation(cursor);
    cursor.expect('and');
    const high = parseConcatenation(cursor);
    const place = cursor.since(left);
    const bound = (operator: ComparisonOperator, right: ExpressionSyntax): ExpressionSyntax => ({
      kind: 'compare',
      operator,
      left,
      right,
      ...place,
    });
    return { kind: 'and', operands: [bound('>=', low), bound('<=', high)], ...place };
  }
  const match = cursor.acceptOneOf(...(Object.keys(MATCHES) as (keyof typeof MATCHES)[]));
  if (!match) return undefined;
  const args = [left, parseConcatenation(cursor)];
  if (cursor.accept('escape')) args.push(parseConcatenation(cursor));
  return call(MATCHES[match], args, cursor.since(left));
}

function parseIn(cursor: TokenCursor, operand: ExpressionSyntax): ExpressionSyntax {
  if (cursor.seesQuery(1)) {
    return { kind: 'inSubquery', operand, query: cursor.parenthesized(() => cursor.query()), ...cursor.since(operand) };
  }
  const list = cursor.parenthesized(() => cursor.list(() => parseExpression(cursor)));
  return { kind: 'in', operand, list, ...cursor.since(operand) };
}

function parseConcatenation(cursor: TokenCursor): ExpressionSyntax {
  const operand = (): ExpressionSyntax =>
    parseArithmetic(cursor, ['+', '-'], () => parseArithmetic(cursor, ['*', '/', '%'], () => parseUnary(cursor)));
  const args = [operand()];
  while (cursor.accept('||')) args.push(operand());
  return args.length === 1 ? args[0]! : call('concat', args, cursor.since(args[0]!));
}

function parseArithmetic(
  cursor: TokenCursor,
  operators: ArithmeticOperator[],
  operand: () => ExpressionSyntax,
): ExpressionSyntax {
  return cursor.chained(operand(), (left) => {
    const operator = cursor.acceptOneOf(...operators);
    return operator && { kind: 'arithmetic', operator, left, right: operand(), ...cursor.since(left) };
  });
}

function parseUnary(cursor: TokenCursor): ExpressionSyntax {
  const first = cursor.peek();
  const sign = cursor.acceptOneOf('-', '+');
  if (!sign) return cursor.chained(parsePrimary(cursor, PARSERS), (operand) => parseSuffix(cursor, operand));
  const operand = cursor.nested(() => parseUnary(cursor));
  if (sign === '+') return operand;
  const place = cursor.since(first);
  if (operand.kind !== 'number' || operand.value.startsWith('-')) return { kind: 'negate', operand, ...place };
  return { kind: 'number', value: `-${operand.value}`, ...place };
}

function parseSuffix(cursor: TokenCursor, operand: ExpressionSyntax): ExpressionSyntax | undefined {
  if (cursor.accept('[')) {
    const index = parseExpression(cursor);
    cursor.expect(']');
    return call('element_at', [operand, index], cursor.since(operand));
  }
  if (cursor.accept('.')) return { kind: 'member', object: operand, key: cursor.anyName(), ...cursor.since(operand) };
  if (cursor.accept('::')) {
    return { kind: 'cast', operand, type: parseTypeName(cursor), lenient: false, ...cursor.since(operand) };
  }
  if (cursor.accept('at', 'time', 'zone')) {
    return call('at_timezone', [operand, parsePrimary(cursor, PARSERS)], cursor.since(operand));
  }
  if (!cursor.sees('->') && !cursor.sees('->>')) return undefined;
  const [arrow, key] = [cursor.next(), cursor.peek()];
  const isKey = key.kind === 'string' || key.kind === 'number';
  if (!isKey)
    throw unsupported(
      arrow,
      'a lambda here',
      'A lambda has one parameter, and is an argument of a function such as filter().',
    );
  cursor.next();
  const step = key.kind === 'number' ? `[${key.text}]` : `[${JSON.stringify(key.text)}]`;
  const path: ExpressionSyntax = {
    kind: 'string',
    value: key.text.startsWith('$') ? key.text : `$${step}`,
    ...cursor.since(key),
  };
  return call(arrow.text === '->' ? 'json_extract' : 'json_extract_scalar', [operand, path], cursor.since(operand));
}

const PARSERS = { expression: parseExpression, value: parseConcatenation };
