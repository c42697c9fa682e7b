// Cuts a bound query into stages. Each select becomes one plan, after the stages whose results it reads.
import { MAX_JOIN_ROWS } from '../../../limits.js';
import type { Column } from '../../../protocol/result-set.js';
import { groupKey } from '../bind/distinct.js';
import { type Expression, isNull, junction, literal, not, ROW_SLOT, tuplePart } from '../../plan/expression.js';
import { lookupSlot, type Plan, PLAN_VERSION, type PlanStep, type SortKey, unnestSlots } from '../../plan/plan.js';
import type { SqlStage } from '../program.js';
import { equalityText, parameterSlot, readsOnly, type Rewriter, rewriter, slotOf, typedLike } from '../slots.js';
import type { SqlTable } from '../tables.js';
import {
  type BoundProgram,
  MATCH_COLUMN,
  type Select,
  type SelectColumn,
  selectFrom,
  type SqlSource,
  unnamed,
} from '../tree.js';
import { withAssumptions } from './assumptions.js';
import { flatten } from './flatten.js';
import { type Join, type JoinOrder, orderJoins } from './join-order.js';
import { fieldReader, isWorthStoring } from './values.js';

export interface PlannedProgram {
  stages: SqlStage[];
  /** The table of each scan. */
  tables: SqlTable[];
}

type Role = Pick<SqlStage, 'lookup' | 'scalar'>;

export function planProgram({ select, scalars }: BoundProgram): PlannedProgram {
  const planner = new Planner(scalars);
  planner.plan(select, {}, true);
  const stages = planner.stages.map((stage, index, all) => (needsNoOrder(index, all) ? unordered(stage) : stage));
  return { stages: withAssumptions(stages, planner.tables), tables: planner.tables };
}

/** All of its rows go to groupings, whose results do not depend on their order. */
function needsNoOrder(index: number, stages: SqlStage[]): boolean {
  const stage = stages[index]!;
  if (!('plan' in stage) || stage.plan.limit !== undefined || stage.plan.offset || index === stages.length - 1)
    return false;
  return stages.every((reader) =>
    reader.kind === 'window'
      ? reader.input !== index
      : reader.kind !== 'transform' || !reader.inputs.includes(index) || reader.plan.grouping !== undefined,
  );
}

function unordered(stage: SqlStage): SqlStage {
  return 'plan' in stage ? { ...stage, plan: { ...stage.plan, order: [] } } : stage;
}

/** The values that a stage is to give, gathered while the plan that reads them is lowered. */
class Demand {
  readonly values: Expression[] = [];
  readonly #indexes = new Map<string, number>();

  constructor(readonly tuple: Expression) {}

  read(value: Expression): Expression {
    const key = JSON.stringify(value);
    if (!this.#indexes.has(key)) this.#indexes.set(key, this.values.push(value) - 1);
    return typedLike(tuplePart(this.tuple, this.#indexes.get(key)!, value.type), value);
  }
}

class Planner {
  readonly stages: SqlStage[] = [];
  readonly tables: SqlTable[] = [];
  readonly #known = new Map<string, number>();
  readonly #scalarStages = new Map<number, number>();

  constructor(private readonly scalars: BoundProgram['scalars']) {}

  /** Returns the stage that gives the select's rows. Only the last stage needs its columns' names. */
  plan(given: Select, role: Role = {}, isLast = false): number {
    const select = flatten(given);
    const isEmpty = select.conditions.some((condition) => condition.kind === 'literal' && condition.text !== 'true');
    const order: JoinOrder = isEmpty ? { filters: [], joins: [] } : orderJoins(select);
    const { streamed, joins } = order;
    const input = new Demand(ROW_SLOT);
    const stored = joins.map((_, index) => new Demand(lookupSlot(`join ${index}`)));
    const lower = this.#lowerer(order, input, stored, isEmpty);
    const filter = (condition: Expression): PlanStep => ({ kind: 'filter', condition: lower(condition) });

    const steps = [
      ...(streamed?.kind === 'union' ? [] : order.filters.map(filter)),
      ...joins.flatMap((join, index) => [joinStep(join, `join ${index}`, lower), ...join.after.map(filter)]),
    ];
    const plan: Plan = { version: PLAN_VERSION, steps, ...lowerResult(select, lower, isLast) };
    steps
      .filter((step) => step.kind !== 'filter')
      .forEach((step, index) => {
        if (step.kind === 'lookup') step.table = String(this.#planLookup(joins[index]!, stored[index]!));
      });

    if (streamed?.kind === 'table') return this.#addScan(streamed, plan, role);
    const inputs = streamed
      ? this.#planInputs(streamed, order, select, input)
      : [this.#add({ kind: 'rows', rows: isEmpty ? [] : [[]] })];
    return this.#add({ kind: 'transform', inputs, plan, ...role });
  }

  #lowerer({ streamed, joins }: JoinOrder, input: Demand, stored: Demand[], isEmpty: boolean): Rewriter {
    const readField = streamed?.kind === 'table' ? fieldReader(streamed) : undefined;
    return rewriter((value) => {
      const parameter = slotOf(value, 'parameter');
      if (parameter) return parameterSlot(this.#planScalar(parameter.owner), parameter.index, value);
      const field = readField?.(value);
      if (field) return field;
      const column = slotOf(value, 'column');
      if (!column) {
        const early = joins.findIndex(({ source }) => isWorthStoring(value, source));
        return stored[early]?.read(value);
      }
      if (isEmpty) return literal(value.type, null);
      if (column.owner === streamed?.id)
        return readsAllColumns(streamed)
          ? typedLike(tuplePart(ROW_SLOT, column.index, value.type), value)
          : input.read(value);
      const index = joins.findIndex(({ source }) => source.id === column.owner);
      if (joins[index]!.source.kind === 'unnest') return unnestSlots(`join ${index}`)[column.index];
      return column.index === MATCH_COLUMN ? stored[index]!.tuple : stored[index]!.read(value);
    });
  }

  #planScalar(index: number): number {
    const { select, place } = this.scalars[index]!;
    if (!this.#scalarStages.has(index))
      this.#scalarStages.set(index, this.plan(select, { scalar: { start: place.start, end: place.end } }));
    return this.#scalarStages.get(index)!;
  }

  /** Its rows are the keys, and then what the streamed side reads. One row past the limit is enough to refuse it. */
  #planLookup({ source, filters, keys }: Join, { values }: Demand): number {
    const texts = keys.map(({ stored }) => equalityText(stored));
    const conditions = [...filters, ...keys.map(({ stored }) => not(isNull(stored)))];
    const select = selectFrom({ ...source, outer: undefined }, unnamed([...texts, ...values]), conditions);
    return this.plan({ ...select, limit: MAX_JOIN_ROWS + 1 }, { lookup: source.label });
  }

  #planInputs(source: SqlSource, { filters, joins }: JoinOrder, reader: Select, { values }: Demand): number[] {
    switch (source.kind) {
      case 'rows':
        return [this.#add({ kind: 'rows', rows: source.rows })];
      case 'window':
        return [this.#add({ kind: 'window', input: this.plan(source.input), window: source.window })];
      case 'select': {
        const { select } = source;
        return [
          this.plan(
            select.grouping
              ? select
              : { ...select, columns: values.map((value) => select.columns[slotOf(value, 'column')!.index]!) },
          ),
        ];
      }
      case 'union': {
        // Each operand is filtered, and gives no more rows than the reader can use.
        const { limit, offset = 0, order } = reader;
        const cut =
          limit !== undefined &&
          !reader.grouping &&
          joins.length === 0 &&
          order.every(({ value }) => readsOnly(value, new Set([source.id])));
        return source.operands.map((select) =>
          this.plan({
            ...selectFrom({ ...source, kind: 'select', select }, unnamed(values), filters),
            ...(cut && { order, limit: limit + offset }),
          }),
        );
      }
      default:
        throw new TypeError(`a source of kind ${source.kind} has no input stage`);
    }
  }

  #addScan({ table, fields }: SqlSource & { kind: 'table' }, plan: Plan, role: Role): number {
    return this.#once([table.inputs, plan, role], () => {
      const places = fields.map(({ name, place }): [string, typeof place] => [name, place]);
      return { kind: 'scan', source: this.tables.push(table) - 1, plan, places, ...role };
    });
  }

  #add(stage: SqlStage): number {
    return this.#once(stage, () => stage);
  }

  /** A query that is named twice runs once, if both uses come to the same plan. */
  #once(identity: unknown, make: () => SqlStage): number {
    const key = JSON.stringify(identity);
    if (!this.#known.has(key)) this.#known.set(key, this.stages.push(make()) - 1);
    return this.#known.get(key)!;
  }
}

/** Groups give all their columns, so that two readers of one query share its stage. */
function readsAllColumns(source: SqlSource): boolean {
  return source.kind === 'select' ? source.select.grouping !== undefined : source.kind !== 'union';
}

function joinStep({ source, keys, residue }: Join, slot: string, lower: Rewriter): PlanStep {
  const shared = {
    slot,
    outer: source.outer && true,
    first: source.outer?.first,
    condition: residue.length > 0 ? lower(junction('and', residue)) : undefined,
  };
  if (source.kind === 'unnest') return { kind: 'unnest', value: lower(source.value), ...shared };
  return { kind: 'lookup', table: '', keys: keys.map(({ streamed }) => lower(equalityText(streamed))), ...shared };
}

function lowerResult(
  { grouping, columns, order, limit, offset }: Select,
  lower: Rewriter,
  isLast: boolean,
): Omit<Plan, 'version' | 'steps'> {
  const ties = grouping?.keys.map((key, index): SortKey => ({ value: groupKey(index, key) })) ?? [];
  const names = isLast ? uniqueNames(columns) : [];
  return {
    grouping: grouping && {
      keys: grouping.keys.map(lower),
      aggregates: grouping.aggregates.map((aggregate) => ({ ...aggregate, argument: lower(aggregate.argument) })),
      steps: grouping.conditions.map((condition) => ({ kind: 'filter', condition: lower(condition) })),
    },
    columns: columns.map((column, index) => ({
      name: names[index] ?? '',
      ...resultTypeOf(column),
      value: lower(column.value),
    })),
    order: [...order, ...ties].map(({ value, descending, nullsFirst }) => ({
      value: lower(value),
      descending,
      nullsFirst,
    })),
    limit,
    offset,
  };
}

function resultTypeOf({ value: { type }, approximate }: SelectColumn): Omit<Column, 'name'> {
  const types = {
    text: 'key',
    decimal: 'number',
    double: 'number',
    time: 'time',
    date: 'time',
    boolean: 'boolean',
    mixed: 'mixed',
  } as const;
  return { type: types[type], double: type === 'double' || undefined, approximate };
}

/** A row is a JSON object, so a name that repeats gets a number. */
function uniqueNames(columns: SelectColumn[]): string[] {
  const taken = new Set(columns.map(({ name }) => name));
  const seen = new Set<string>();
  return columns.map(({ name }) => {
    let unique = name;
    for (let number = 2; seen.has(name) && taken.has(unique); number++) unique = `${name}_${number}`;
    seen.add(name);
    taken.add(unique);
    return unique;
  });
}
