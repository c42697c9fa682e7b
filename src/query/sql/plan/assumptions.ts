// Tells each scan which decimal separator and date order later casts assume of its fields, so that it can check them.
import { CastOption } from '../../../../wasm/core/abi.js';
import type { AssumedConvention } from '../../../protocol/evidence.js';
import { type Expression, operandsOf, spellingSourceOf } from '../../plan/expression.js';
import { fieldsOf, rewritePlan } from '../../plan/plan.js';
import type { SqlStage } from '../program.js';
import { originsOf } from '../slots.js';
import { type SqlTable, tableKey } from '../tables.js';

/** `tables` has the table of each scan. */
export function withAssumptions(stages: SqlStage[], tables: SqlTable[]): SqlStage[] {
  const assumptions = expressionsIn(stages).flatMap(assumptionsOf);
  return stages.map((stage) => {
    if (stage.kind !== 'scan') return stage;
    const [key, fields] = [tableKey(tables[stage.source]!.inputs), fieldsOf(stage.plan)];
    const own = assumptions.flatMap(({ table, ...assumed }) =>
      table === key && fields.includes(assumed.field) ? [assumed] : [],
    );
    const assumed = [...new Map(own.map((each) => [JSON.stringify(each), each])).values()];
    return assumed.length > 0 ? { ...stage, plan: { ...stage.plan, assumed } } : stage;
  });
}

function expressionsIn(stages: SqlStage[]): Expression[] {
  const reached = new Set<Expression>();
  for (const stage of stages) if ('plan' in stage) rewritePlan(stage.plan, (value) => (reached.add(value), value));
  for (const value of reached) for (const operand of operandsOf(value)) reached.add(operand);
  return [...reached];
}

function assumptionsOf(value: Expression): (AssumedConvention & { table: string })[] {
  if (value.kind !== 'call' || value.name !== 'cast' || (value.option ?? 0) & CastOption.Computed) return [];
  const { type, args } = value;
  const spelling = spellingSourceOf(value) ?? {};
  if (args[0]!.type !== 'text' || typeof spelling === 'string') return [];
  const { decimal = '.', dateOrder } = spelling;
  const conventions: Omit<AssumedConvention, 'field'>[] = [];
  if (type === 'decimal' || type === 'double' || type === 'mixed')
    conventions.push({ topic: 'decimal', choice: decimal });
  // With no order, a cast to a time refuses a date that can be read both ways. A mixed value keeps it as text.
  if (type === 'mixed' || (dateOrder && (type === 'time' || type === 'date')))
    conventions.push({ topic: 'dateOrder', choice: dateOrder });
  const isMixed = type === 'mixed';
  return originsOf(args[0]!).flatMap((origin) =>
    conventions.map((convention) => ({ ...origin, ...convention, isMixed })),
  );
}
