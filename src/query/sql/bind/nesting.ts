// Makes a select the source of another.
import { inZone, momentOf, zoneOf } from '../../functions/time-zone.js';
import type { Expression } from '../../plan/expression.js';
import { columnSlot, GROUPS, isConstant, readsOnly, type Rewriter, rewriter } from '../slots.js';
import { type Select, type SelectColumn, selectFrom, type SourceBase, type SqlSource } from '../tree.js';

export interface Nested {
  source: SqlSource & { kind: 'select' };
  /** The index of a value among the select's columns. It becomes one if it is not yet. */
  indexOf(value: Expression): number;
  /** A value of the select, as the source's column. */
  expose: Rewriter;
  /** The same for each part of an expression that the select can work out alone. */
  lift: Rewriter;
}

/** `firstColumn`: the source has so many columns of its own before the select's. */
export function nest(select: Select, base: SourceBase, firstColumn = 0): Nested {
  const indexes = new Map(select.columns.map(({ value }, index) => [JSON.stringify(value), index]));
  const indexOf = (value: Expression): number => {
    const key = JSON.stringify(value);
    if (!indexes.has(key)) indexes.set(key, select.columns.push({ name: '', value }) - 1);
    return indexes.get(key)!;
  };
  const expose: Rewriter = keepingZone((value) => columnSlot(base.id, firstColumn + indexOf(value), value));
  const own = new Set(select.grouping ? [GROUPS] : select.sources.map(({ id }) => id));
  const lift = rewriter((value) => (isConstant(value) ? value : readsOnly(value, own) ? expose(value) : undefined));
  return { source: { ...base, kind: 'select', select }, indexOf, expose, lift };
}

/** A time in a zone crosses to the next stage as its moment, and is put on the zone's clock again there. */
export function keepingZone(carry: Rewriter): Rewriter {
  return (value) => inZone(carry(momentOf(value)), zoneOf(value));
}

export function columnsThrough(id: number, columns: SelectColumn[]): SelectColumn[] {
  return columns.map((column, index) => ({ ...column, value: columnSlot(id, index, column.value) }));
}

/** `select * from (select)`. */
export function wrapped(select: Select, base: SourceBase): Select {
  return selectFrom({ ...base, kind: 'select', select }, columnsThrough(base.id, select.columns));
}
