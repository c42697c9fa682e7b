// How a plan reads a table's fields, and what is worked out before a join's smaller side is stored.
import { MissingRule } from '../../../../wasm/core/abi.js';
import { asText, call, type Expression, field, operandsOf, withOperands } from '../../plan/expression.js';
import { slotOf, sourcesOf } from '../slots.js';
import type { SqlSource } from '../tree.js';

/** Gives the plan's expression for a column of the table, or for a cast of one. */
export function fieldReader({
  id,
  table,
  fields,
}: SqlSource & { kind: 'table' }): (value: Expression) => Expression | undefined {
  const rawOf = (value: Expression): Expression | undefined => {
    const column = slotOf(value, 'column');
    if (column?.owner !== id) return undefined;
    const { name } = fields[column.index]!;
    const type = table.fields.find((each) => each.name === name)?.type;
    return type === undefined && table.open && !hasCaseTwin(name)
      ? { kind: 'field', name, type: 'text', untyped: true, anyCase: true }
      : field(name, type);
  };
  const paths = table.fields.map(({ name }) => `${name}.`);
  /** Of two keys that differ only in case, each is found only as it is spelled. */
  const hasCaseTwin = (name: string): boolean => {
    const start = `${name}.`;
    const spellings = new Set(
      paths
        .filter((path) => path.toLowerCase().startsWith(start.toLowerCase()))
        .map((path) => path.slice(0, start.length)),
    );
    return spellings.size > 1;
  };

  return (value) => {
    // A cast to a number or a time takes an empty cell for null by itself.
    const isCast = value.kind === 'call' && value.name === 'cast' && value.type !== 'text' && value.type !== 'mixed';
    const raw = rawOf(isCast ? value.args[0]! : value);
    if (!raw || isCast) return raw && withOperands(value, [raw]);
    return raw.untyped ? call('nullIfMissing', 'text', [asText(raw)], MissingRule.EmptyCell) : raw;
  };
}

/** A test of an inner join's own text, such as LIKE, is stored in place of the text: it is shorter, and is made once. */
export function isWorthStoring(value: Expression, source: SqlSource): boolean {
  if (value.type !== 'boolean' || source.outer || source.kind === 'unnest') return false;
  const sources = sourcesOf(value);
  return sources.size === 1 && sources.has(source.id) && !readsTextAsOtherType(value);
}

/** Such a cast counts invalid values, so it must see only the rows that the query lets it. */
function readsTextAsOtherType(value: Expression): boolean {
  const isCast = value.kind === 'call' && value.name === 'cast' && value.type !== 'text';
  return isCast || operandsOf(value).some(readsTextAsOtherType);
}
