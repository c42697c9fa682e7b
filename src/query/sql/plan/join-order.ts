// Chooses the source that is streamed, the order in which the others join it, and where each condition is tested.
import { unsupported } from '../../parse/sql/errors.js';
import type { Expression } from '../../plan/expression.js';
import { isConstant, readsOnly, sidesOfEquality } from '../slots.js';
import type { JoinBlock, Select, SqlSource } from '../tree.js';
import { splitCondition } from './flatten.js';

/** Groups are taken to be this much of their input, for want of any better figure. */
const GROUPED_SHARE = 0.01;

export interface Join {
  source: SqlSource;
  /** Conditions on the source alone, which are tested before its rows are stored. */
  filters: Expression[];
  keys: { streamed: Expression; stored: Expression }[];
  /** The rest of a left join's conditions. */
  residue: Expression[];
  /** The conditions that can be tested once it has joined. */
  after: Expression[];
}

export interface JoinOrder {
  /** Undefined for a select that reads no table. */
  streamed?: SqlSource;
  /** The conditions on the streamed source alone. */
  filters: Expression[];
  joins: Join[];
}

/** The largest source is streamed, unless another needs fewer joins that have no key. */
export function orderJoins(block: JoinBlock): JoinOrder {
  const candidates = block.sources
    .filter(({ kind, outer }) => kind !== 'unnest' && !outer)
    .sort((a, b) => weightOf(b) - weightOf(a));
  let best = orderFrom(candidates[0], block);
  for (const candidate of candidates.slice(1)) {
    if (keylessJoins(best) === 0) break;
    const order = orderFrom(candidate, block);
    if (keylessJoins(order) < keylessJoins(best)) best = order;
  }
  return best;
}

/** A source of one row costs nothing to join without a key. */
function keylessJoins({ joins }: JoinOrder): number {
  return joins.filter(({ source, keys }) => source.kind !== 'unnest' && keys.length === 0 && weightOf(source) > 0)
    .length;
}

function weightOf(source: SqlSource): number {
  switch (source.kind) {
    case 'table':
      return source.table.weight;
    case 'select':
      return weightOfSelect(source.select);
    case 'window':
      return weightOfSelect(source.input);
    case 'union':
      return source.operands.reduce((sum, operand) => sum + weightOfSelect(operand), 0);
    default:
      return source.kind === 'rows' ? source.rows.length - 1 : 0;
  }
}

function weightOfSelect({ sources, grouping, limit = Infinity }: Select): number {
  const input = Math.max(0, ...sources.map(weightOf));
  return Math.min(Math.max(0, limit - 1), grouping ? (grouping.keys.length > 0 ? input * GROUPED_SHARE : 0) : input);
}

function orderFrom(streamed: SqlSource | undefined, { sources, conditions }: JoinBlock): JoinOrder {
  const joined = new Set(streamed ? [streamed.id] : []);
  let untested = conditions;
  const takeReady = (): Expression[] => {
    const ready = untested.filter((condition) => readsOnly(condition, joined));
    untested = untested.filter((condition) => !ready.includes(condition));
    return ready;
  };
  const order: JoinOrder = { streamed, filters: takeReady(), joins: [] };
  for (let waiting = sources.filter((source) => source !== streamed); waiting.length > 0;) {
    const [next] = waiting
      .flatMap((source) => joinOf(source, joined, untested) ?? [])
      .sort((a, b) => priorityOf(a) - priorityOf(b));
    if (!next) throw tooCorrelated(waiting[0]!);
    const { source, used } = next;
    waiting = waiting.filter((other) => other !== source);
    untested = untested.filter((condition) => !used.includes(condition));
    joined.add(source.id);
    order.joins.push({ ...next, after: takeReady() });
  }
  if (untested.length > 0) throw tooCorrelated(sources[0]);
  return order;
}

function tooCorrelated(source: SqlSource | undefined): Error {
  const hint = 'A subquery can name the columns of the query right around it, in its own WHERE clause.';
  return unsupported(
    source?.place ?? { start: 0, end: 0 },
    'this use of columns from outside a subquery or join',
    hint,
  );
}

/** What can only remove rows comes first, and a join with no key last. */
function priorityOf({ source, keys, filters }: Omit<Join, 'after'>): number {
  if (source.outer?.first) return 0;
  if (source.kind === 'unnest' || source.outer) return 3;
  return keys.length === 0 ? 4 : filters.length > 0 ? 1 : 2;
}

/** Undefined if the source needs another that has not joined yet. `used` are the conditions that the join takes over. */
function joinOf(
  source: SqlSource,
  joined: Set<number>,
  untested: Expression[],
): (Omit<Join, 'after'> & { used: Expression[] }) | undefined {
  const on = source.outer?.on.flatMap(splitCondition);
  const own = new Set([source.id]);
  if (on && !on.every((condition) => readsOnly(condition, new Set([...joined, source.id])))) return undefined;
  if (source.kind === 'unnest') {
    return readsOnly(source.value, joined) ? { source, filters: [], keys: [], residue: on ?? [], used: [] } : undefined;
  }
  const join = {
    source,
    filters: [] as Expression[],
    keys: [] as Join['keys'],
    residue: [] as Expression[],
    used: [] as Expression[],
  };
  for (const condition of on ?? untested) {
    const sides = sidesOfEquality(condition) ?? [];
    const stored = sides.find((side) => !isConstant(side) && readsOnly(side, own));
    const streamed = sides.find((side) => !isConstant(side) && readsOnly(side, joined));
    if (readsOnly(condition, own)) join.filters.push(condition);
    else if (stored && streamed) join.keys.push({ streamed, stored });
    else if (on) join.residue.push(condition);
    else continue;
    join.used.push(condition);
  }
  return join;
}
