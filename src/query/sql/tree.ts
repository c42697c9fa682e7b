// A bound query: a tree of selects, whose expressions name their sources' columns by slots. The binder makes it, and
// the planner cuts it into stages.
import type { Cell } from '../../protocol/result-set.js';
import type { Place } from '../parse/sql/syntax.js';
import type { Expression } from '../plan/expression.js';
import type { PlanAggregate, SortKey } from '../plan/plan.js';
import type { WindowSpec } from './program.js';
import type { SqlTable } from './tables.js';

/** The rows of all the sources together, for which every condition is true. */
export interface JoinBlock {
  sources: SqlSource[];
  conditions: Expression[];
}

export interface SelectColumn {
  name: string;
  value: Expression;
  approximate?: boolean;
}

export interface Select extends JoinBlock {
  grouping?: { keys: Expression[]; aggregates: PlanAggregate[]; conditions: Expression[] };
  columns: SelectColumn[];
  order: SortKey[];
  limit?: number;
  offset?: number;
}

export interface SourceBase {
  /** Unique in the query. */
  id: number;
  /** What messages call it. */
  label: string;
  place: Place;
  /** It is left-joined to the other sources on these conditions. With `first`, by one row at most. */
  outer?: { on: Expression[]; first?: boolean };
}

export type SqlSource = SourceBase &
  /** A column's index is its place in `fields`, which has those that the query names. */
  (
    | { kind: 'table'; table: SqlTable; fields: { name: string; place: Place }[] }
    | { kind: 'select'; select: Select }
    | { kind: 'union'; operands: Select[] }
    | { kind: 'rows'; rows: Cell[][] }
    /** Its columns are the functions' results, and then the input's. */
    | { kind: 'window'; input: Select; window: WindowSpec }
    | { kind: 'unnest'; value: Expression }
  );

/** The columns of an `unnest` source. An array's elements have no key. */
export enum UnnestColumn {
  Value,
  Key,
  Position,
}

/** Not a column: it is null exactly where a left-joined source found no row. */
export const MATCH_COLUMN = -1;

/** A subquery of one row at most, which is known before the stages that use it. */
export interface ScalarSubquery {
  select: Select;
  place: Place;
}

export interface BoundProgram {
  select: Select;
  scalars: ScalarSubquery[];
}

export function selectFrom(source: SqlSource, columns: SelectColumn[] = [], conditions: Expression[] = []): Select {
  return { sources: [source], conditions, columns, order: [] };
}

export function unnamed(values: Expression[]): SelectColumn[] {
  return values.map((value) => ({ name: '', value }));
}

/** Whether a filter, a grouping or a sort can be added to it without changing what it has already. */
export function isPlain({ grouping, limit, offset }: Select): boolean {
  return !grouping && limit === undefined && !offset;
}
