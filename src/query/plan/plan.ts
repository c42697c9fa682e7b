// A bound query, as plain data. Flags, the library and SQL all lower to it; tasks and mergers only run it.
import type { Column } from '../../protocol/result-set.js';
import { type Expression, operandsOf } from './expression.js';

/** A journal keeps its job's plan, so the meaning of a function's name or an aggregate's state must not change. */
export const PLAN_VERSION = 1;

export interface FilterStep {
  kind: 'filter';
  condition: Expression;
}

export type PlanStep = FilterStep;

export interface PlanAggregate {
  /** The kernel exports it as this name followed by `Aggregate`. */
  kind: string;
  argument: Expression;
  /** A number whose meaning is the kind's. */
  option?: number;
  /** Each value counts once in a group. */
  distinct?: boolean;
}

export interface PlanGrouping {
  keys: Expression[];
  aggregates: PlanAggregate[];
  /** Over the merged groups, which `keyOf`, `GROUP_SIZE` and `resultOf` read. */
  steps: PlanStep[];
}

export interface SortKey {
  value: Expression;
  descending?: boolean;
  nullsFirst?: boolean;
}

export interface Plan {
  version: number;
  /** Over the input's records. */
  steps: PlanStep[];
  /** Without it, the result lists records. */
  grouping?: PlanGrouping;
  columns: (Column & { value: Expression })[];
  /** Records that tie keep their input order. Groups have none, so their order must end with their keys. */
  order: SortKey[];
  limit?: number;
  offset?: number;
}

export function columnsOf({ columns }: Plan): Column[] {
  return columns.map(
    (column) => Object.fromEntries(Object.entries(column).filter(([name]) => name !== 'value')) as unknown as Column,
  );
}

/** How many rows, from the first, the result is cut from. */
export function rowsNeeded({ limit = Infinity, offset = 0 }: Plan): number {
  return limit + offset;
}

/** The expressions that are evaluated over the input's records. */
export function inputExpressions({ steps, grouping, columns, order }: Plan): Expression[] {
  const last = grouping
    ? [...grouping.keys, ...grouping.aggregates.map(({ argument }) => argument)]
    : [...columns, ...order].map(({ value }) => value);
  return [...last, ...steps.map(({ condition }) => condition)];
}

/** The fields of the input that a plan reads. */
export function fieldsOf(plan: Plan): string[] {
  const names = new Set<string>();
  const reached = new Set(inputExpressions(plan));
  for (const expression of reached) {
    if (expression.kind === 'field') names.add(expression.name);
    for (const operand of operandsOf(expression)) reached.add(operand);
  }
  return [...names];
}
