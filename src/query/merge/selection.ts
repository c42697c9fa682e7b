// Chooses the groups of a result, in its order.
import { FanfoldError } from '../../errors.js';
import { compareDecimals, toDecimal } from '../../kernel/exact.js';
import { MAX_RESULT_ROWS } from '../../limits.js';
import { type Group, isNullPart, partEnd, type Value } from '../execute/cells.js';
import type { Groups } from '../execute/groups.js';
import type { Query } from '../parse/types.js';
import { orderOf } from '../plan/query.js';

const MIN_CANDIDATES = 1024;

interface Candidate {
  group: Group;
  value: Value;
}

type Comparison = (a: Candidate, b: Candidate) => number;

export function checkRowCount({ top = Infinity }: Query, groups: number): void {
  if (Math.min(top, groups) <= MAX_RESULT_ROWS) return;
  throw new FanfoldError('limit', `the result has more than ${MAX_RESULT_ROWS} rows, which is the limit`, {
    hint: 'Keep the first rows with --top, or narrow the job with --where.',
  });
}

/** The kernel knows the two commonest orders. For the others, every group is looked at here. */
export function forEachInOrder(groups: Groups, query: Query, limit: number, visit: (group: Group) => void): void {
  const { column, descending } = orderOf(query);
  const keys = query.by.length;
  if (column === keys && descending) return groups.forEachRanked(limit, false, visit);
  if (column === 0 && keys > 0 && !descending) return groups.forEachRanked(limit, true, visit);

  const direction = descending ? -1 : 1;
  const first: Comparison =
    column < keys
      ? (a, b) => comparePart(a.group, b.group, column, direction)
      : (a, b) => compareValues(a.value, b.value, direction);
  const compare: Comparison = (a, b) => first(a, b) || compareKeys(a.group, b.group, keys);
  const valueOf = (group: Group): Value =>
    column > keys ? groups.cells.valueOf(group, column - keys - 1) : group.count;
  for (const { group } of firstCandidates(groups, limit, valueOf, compare)) visit(group);
}

/** Gathers twice as many as are wanted, then sorts and cuts; the last that is left turns away nearly all the rest. */
function firstCandidates(
  groups: Groups,
  limit: number,
  valueOf: (group: Group) => Value,
  compare: Comparison,
): Candidate[] {
  const candidates: Candidate[] = [];
  let cutoff: Candidate | undefined;
  groups.forEach((group) => {
    const candidate = { group, value: valueOf(group) };
    if (cutoff !== undefined && compare(candidate, cutoff) > 0) return;
    if (candidates.push(candidate) < Math.max(2 * limit, MIN_CANDIDATES)) return;
    candidates.sort(compare).length = limit;
    cutoff = candidates.at(-1);
  });
  return candidates.sort(compare).slice(0, limit);
}

/** Null comes last in either direction. */
function compareValues(a: Value, b: Value, direction: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return (
    direction * (typeof a === 'number' && typeof b === 'number' ? a - b : compareDecimals(toDecimal(a), toDecimal(b)))
  );
}

function compareKeys(a: Group, b: Group, parts: number): number {
  let order = 0;
  for (let part = 0; order === 0 && part < parts; part++) order = comparePart(a, b, part, 1);
  return order;
}

function comparePart(a: Group, b: Group, part: number, direction: number): number {
  let left = partStart(a, part);
  let right = partStart(b, part);
  const leftEnd = partEnd(a, left);
  const rightEnd = partEnd(b, right);
  const nulls = Number(isNullPart(a, left, leftEnd)) - Number(isNullPart(b, right, rightEnd));
  if (nulls !== 0) return nulls;
  for (; left < leftEnd && right < rightEnd; left++, right++) {
    if (a.bytes[left] !== b.bytes[right]) return direction * (a.bytes[left]! - b.bytes[right]!);
  }
  return direction * (leftEnd - left - (rightEnd - right));
}

function partStart(group: Group, part: number): number {
  let start = group.keyStart;
  for (let before = 0; before < part; before++) start = partEnd(group, start) + 1;
  return start;
}
