// A bound query, as plain data. Flags, the library and SQL all lower to it; tasks and mergers only run it.
import type { AssumedConvention } from '../../protocol/evidence.js';
import type { Column } from '../../protocol/result-set.js';
import { type Expression, operandsOf } from './expression.js';

/** A journal keeps its job's plan, so the meaning of a function's name or an aggregate's state must not change. */
export const PLAN_VERSION = 1;

export interface FilterStep {
  kind: 'filter';
  condition: Expression;
}

/** A step that pairs each row with any number of others. */
interface ExpandingStep {
  /** The name of the slot or slots that have the other side of each pair. */
  slot: string;
  /** What a pair must meet. */
  condition?: Expression;
  /** A row with no pair is kept, with nulls. */
  outer?: boolean;
}

/** A hash join. `table` is the hash of a broadcast of encoded rows, each of which starts with its keys' texts. */
export interface LookupStep extends ExpandingStep {
  kind: 'lookup';
  table: string;
  keys: Expression[];
  /** A row keeps only its first pair. */
  first?: boolean;
}

export interface UnnestStep extends ExpandingStep {
  kind: 'unnest';
  /** An array or an object, as JSON text. */
  value: Expression;
}

export type PlanStep = FilterStep | LookupStep | UnnestStep;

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
  /** How fields are read by casts that come after the scan. It has no effect on the result. */
  assumed?: AssumedConvention[];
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
  return [...last, ...steps.flatMap(expressionsOf)];
}

function expressionsOf(step: PlanStep): Expression[] {
  const own = step.kind === 'lookup' ? step.keys : step.kind === 'unnest' ? [step.value] : [];
  return step.condition ? [...own, step.condition] : own;
}

/** The tuple of a stored row's other values. */
export function lookupSlot(name: string): Expression {
  return { kind: 'slot', name, type: 'text' };
}

/** An element's value, its key in an object, and its position. */
export function unnestSlots(name: string): Expression[] {
  return (['text', 'text', 'decimal'] as const).map((type, index) => ({
    kind: 'slot',
    name: `${name} ${index}`,
    type,
  }));
}

/** The same plan, with each of its expressions replaced. */
export function rewritePlan(plan: Plan, rewrite: (value: Expression) => Expression): Plan {
  const { steps, grouping, columns, order } = plan;
  const ofStep = (step: PlanStep): PlanStep => ({
    ...step,
    ...(step.condition && { condition: rewrite(step.condition) }),
    ...(step.kind === 'lookup' && { keys: step.keys.map(rewrite) }),
    ...(step.kind === 'unnest' && { value: rewrite(step.value) }),
  });
  return {
    ...plan,
    steps: steps.map(ofStep),
    grouping: grouping && {
      keys: grouping.keys.map(rewrite),
      aggregates: grouping.aggregates.map((aggregate) => ({ ...aggregate, argument: rewrite(aggregate.argument) })),
      steps: grouping.steps.map(ofStep),
    },
    columns: columns.map((column) => ({ ...column, value: rewrite(column.value) })),
    order: order.map((key) => ({ ...key, value: rewrite(key.value) })),
  };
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
