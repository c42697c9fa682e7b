// Merges plain subqueries into the select that reads them, so that they cost no stage and filters reach their tables.
import type { Place } from '../../parse/sql/syntax.js';
import { conjunctsOf, type Expression, junction } from '../../plan/expression.js';
import { checkSize, isSame, type Rewriter, rewriter, slotOf, sourcesOf } from '../slots.js';
import { isPlain, type Select, type SqlSource } from '../tree.js';

export function flatten(select: Select): Select {
  // A subquery's order with no limit shows only in a list that has no order of its own.
  const keepsOrder = !select.grouping && select.order.length === 0;
  const merged = new Map<number, Select>();
  let place: Place | undefined;
  const sources = select.sources.flatMap((source) => {
    if (
      source.kind !== 'select' ||
      source.outer ||
      !isPlain(source.select) ||
      (keepsOrder && source.select.order.length > 0)
    )
      return source;
    const inner = flatten(keepsOrder ? source.select : { ...source.select, order: [] });
    merged.set(source.id, inner);
    place = source.place;
    return inner.sources;
  });
  const substitute = rewriter((value) => {
    const column = slotOf(value, 'column');
    return column && merged.get(column.owner)?.columns[column.index]!.value;
  });
  const flat = place ? rewriteSelect({ ...select, sources }, (value) => checkSize(substitute(value), place!)) : select;
  const conditions = [...[...merged.values()].flatMap((inner) => inner.conditions), ...flat.conditions];
  return { ...flat, conditions: conditions.flatMap(splitCondition) };
}

function rewriteSelect(select: Select, rewrite: Rewriter): Select {
  const { sources, conditions, grouping, columns, order } = select;
  const ofSource = (source: SqlSource): SqlSource => ({
    ...source,
    ...(source.kind === 'unnest' && { value: rewrite(source.value) }),
    outer: source.outer && { ...source.outer, on: source.outer.on.map(rewrite) },
  });
  return {
    ...select,
    sources: sources.map(ofSource),
    conditions: conditions.map(rewrite),
    grouping: grouping && {
      ...grouping,
      keys: grouping.keys.map(rewrite),
      aggregates: grouping.aggregates.map((aggregate) => ({ ...aggregate, argument: rewrite(aggregate.argument) })),
    },
    columns: columns.map((column) => ({ ...column, value: rewrite(column.value) })),
    order: order.map((key) => ({ ...key, value: rewrite(key.value) })),
  };
}

/** The parts that must all be true. `(k and a) or (k and b)` gives `k` by itself, where it may be a join's key. */
export function splitCondition(condition: Expression): Expression[] {
  return conjunctsOf(condition).flatMap((part) => {
    if (part.kind !== 'call' || part.name !== 'or') return part;
    const branches = part.args.map(conjunctsOf);
    const common = branches[0]!.filter(
      (test) => spansSources(test) && branches.every((tests) => tests.some((other) => isSame(test, other))),
    );
    if (common.length === 0) return part;
    const rests = branches.map((tests) => tests.filter((test) => !common.some((other) => isSame(test, other))));
    return rests.some((tests) => tests.length === 0)
      ? common
      : [
          ...common,
          junction(
            'or',
            rests.map((tests) => junction('and', tests)),
          ),
        ];
  });
}

/** Only a test across sources is moved forward: another may be guarded by the tests before it. */
function spansSources(test: Expression): boolean {
  return sourcesOf(test).size > 1;
}
