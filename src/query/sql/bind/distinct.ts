// DISTINCT, which is a grouping by every column.
import { type Expression, keyOf } from '../../plan/expression.js';
import { isSame, rewriter, typedLike } from '../slots.js';
import type { Select } from '../tree.js';

export function groupKey(index: number, key: Expression): Expression {
  return typedLike(keyOf(index, key.type), key);
}

/** For a select with no grouping. A sort key that is not made of its columns still reads its sources afterwards. */
export function distinctRows(select: Select): Select {
  const keys = select.columns.map(({ value }) => value);
  if (keys.length === 0) return { ...select, limit: Math.min(select.limit ?? 1, 1) };
  const overKeys = rewriter((value) => {
    const index = value.kind === 'literal' ? -1 : keys.findIndex((key) => isSame(key, value));
    return index < 0 ? undefined : groupKey(index, keys[index]!);
  });
  return {
    ...select,
    grouping: { keys, aggregates: [], conditions: [] },
    columns: select.columns.map((column, index) => ({ ...column, value: groupKey(index, column.value) })),
    order: select.order.map((key) => ({ ...key, value: overKeys(key.value) })),
  };
}
