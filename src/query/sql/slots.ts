// The slots by which a bound expression names columns and parameters, and the walks over such expressions.
import { CastOption, Outcome } from '../../../wasm/core/abi.js';
import { MAX_SQL_EXPRESSION } from '../../limits.js';
import { SqlError } from '../parse/sql/errors.js';
import type { Place } from '../parse/sql/syntax.js';
import {
  asText,
  call,
  cast,
  type Expression,
  GROUP_SLOT,
  literal,
  operandsOf,
  replacesCommas,
  withOperands,
} from '../plan/expression.js';

/** In place of a source's id: the groups of the select that the expression belongs to. */
export const GROUPS = -1;
export const ANY_TEXT = literal('text', '');

/** The kernel functions whose second argument is the slot of a lambda's parameter. */
const LAMBDA_CALLS = ['mapElements', 'anyElement'];
const NO_SOURCES: ReadonlySet<number> = new Set();
const knownSources = new WeakMap<Expression, ReadonlySet<number>>();
const knownSizes = new WeakMap<Expression, { nodes: number; depth: number }>();

/** Gives a value that has crossed from one stage to another what its text needs to be read as before. */
export function typedLike(value: Expression, like: Expression): Expression {
  if (like.type !== 'text') return value;
  return { ...value, untyped: like.untyped, spelling: spellingOf(like), origins: originsOf(like) };
}

/** The fields whose way of spelling numbers and dates a text keeps. */
export function originsOf(...values: Expression[]): NonNullable<Expression['origins']> {
  const reached = new Set(values);
  for (const value of reached) {
    if (value.origins || replacesCommas(value)) continue;
    for (const operand of operandsOf(value)) if (operand.type === 'text') reached.add(operand);
  }
  const origins = [...reached].flatMap((value) => value.origins ?? []);
  return [...new Map(origins.map((origin) => [JSON.stringify(origin), origin])).values()];
}

function spellingOf(value: Expression): Expression['spelling'] {
  if (value.spelling) return value.spelling;
  if (replacesCommas(value)) return { decimal: '.' };
  for (const operand of operandsOf(value)) {
    const spelling = operand.type === 'text' ? spellingOf(operand) : undefined;
    if (spelling) return spelling;
  }
  return undefined;
}

export function columnSlot(source: number, index: number, like: Expression): Expression {
  return typedLike({ kind: 'slot', name: `column ${source} ${index}`, type: like.type }, like);
}

/** `owner` is a scalar subquery in a bound query, and its stage in a planned one. */
export function parameterSlot(owner: number, index: number, like: Expression): Expression {
  return typedLike({ kind: 'slot', name: `parameter ${owner} ${index}`, type: like.type }, like);
}

export function slotOf(
  value: Expression,
  role: 'column' | 'parameter' | 'element',
): { owner: number; index: number } | undefined {
  if (value.kind !== 'slot' || !value.name.startsWith(role)) return undefined;
  const [, owner, index] = value.name.split(' ').map(Number);
  return { owner: owner!, index: index! };
}

/** The ids of the sources that an expression reads. */
export function sourcesOf(value: Expression): ReadonlySet<number> {
  let sources = knownSources.get(value);
  if (sources) return sources;
  const own = ownSourceOf(value);
  const operands = operandsOf(value);
  const bound = value.kind === 'call' && LAMBDA_CALLS.includes(value.name) ? ownSourceOf(operands[1]!) : undefined;
  const ids =
    own === undefined ? operands.flatMap((operand) => [...sourcesOf(operand)]).filter((id) => id !== bound) : [own];
  knownSources.set(value, (sources = ids.length > 0 ? new Set(ids) : NO_SOURCES));
  return sources;
}

/** A lambda's parameter counts as a source, so that no part of the body is worked out apart from it. */
function ownSourceOf(value: Expression): number | undefined {
  if (value.kind === 'result' || isSame(value, GROUP_SLOT)) return GROUPS;
  const element = slotOf(value, 'element');
  return element ? GROUPS - 1 - element.owner : slotOf(value, 'column')?.owner;
}

export function readsOnly(value: Expression, ids: { has(id: number): boolean }): boolean {
  return [...sourcesOf(value)].every((id) => ids.has(id));
}

export function isConstant(value: Expression): boolean {
  return sourcesOf(value).size === 0;
}

export function isSame(a: Expression, b: Expression): boolean {
  if (a === b) return true;
  const [ours, theirs] = [operandsOf(a), operandsOf(b)];
  if (a.kind !== b.kind || a.type !== b.type || ours.length !== theirs.length) return false;
  return ownText(a) === ownText(b) && ours.every((operand, index) => isSame(operand, theirs[index]!));
}

function ownText(value: Expression): string {
  return JSON.stringify({ ...value, args: undefined, untyped: undefined, origins: undefined });
}

export type Rewriter = (value: Expression) => Expression;

/** Replaces the outermost parts for which `replace` gives something. A shared part is visited once, and stays shared. */
export function rewriter(replace: (value: Expression) => Expression | undefined): Rewriter {
  const done = new Map<Expression, Expression>();
  const rewrite: Rewriter = (value) => {
    if (!done.has(value)) done.set(value, replace(value) ?? withOperands(value, operandsOf(value).map(rewrite)));
    return done.get(value)!;
  };
  return rewrite;
}

/** Aliases and subqueries share expressions, which a plan writes out in full. That can double the size at each level. */
export function checkSize(value: Expression, place: Place): Expression {
  const { nodes, depth } = sizeOf(value);
  if (nodes <= MAX_SQL_EXPRESSION.nodes && depth <= MAX_SQL_EXPRESSION.depth) return value;
  const limit = `${MAX_SQL_EXPRESSION.nodes} operations, ${MAX_SQL_EXPRESSION.depth} deep`;
  throw new SqlError(place, `with its aliases and subqueries written out, an expression is past the limit of ${limit}`);
}

function sizeOf(value: Expression): { nodes: number; depth: number } {
  let size = knownSizes.get(value);
  if (size) return size;
  size = { nodes: 1, depth: 1 };
  for (const { nodes, depth } of operandsOf(value).map(sizeOf)) {
    size.nodes += nodes;
    size.depth = Math.max(size.depth, depth + 1);
  }
  knownSizes.set(value, size);
  return size;
}

/** Text that is equal exactly where `=` on the value is true. A mixed value's own text keeps its spelling. */
export function equalityText(value: Expression): Expression {
  if (value.type !== 'mixed') return asText(value);
  const readings = (['decimal', 'time'] as const).map((type) => asText(cast(value, type, CastOption.Try)));
  return call('coalesce', 'text', [...readings, asText(value)]);
}

export function sidesOfEquality(condition: Expression): Expression[] | undefined {
  const isEquality = condition.kind === 'call' && condition.name === 'compare' && condition.option === Outcome.Equal;
  return isEquality ? condition.args : undefined;
}
