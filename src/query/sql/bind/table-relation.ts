// The names that a table's fields go by.
import { matchingFields } from '../../../input/fields.js';
import { MAX_QUERY_FIELDS } from '../../../limits.js';
import { SqlError } from '../../parse/sql/errors.js';
import type { Identifier, Place } from '../../parse/sql/syntax.js';
import type { Expression } from '../../plan/expression.js';
import { columnSlot } from '../slots.js';
import { tableKey } from '../tables.js';
import type { SqlSource } from '../tree.js';
import { dotted, memberAt, namedSo, placeOf, type Relation, sameName } from './scope.js';

export function tableRelation(
  name: string | undefined,
  { id, table, fields: used }: SqlSource & { kind: 'table' },
): Relation {
  const names = table.fields.map((field) => field.name);
  const known = [
    ...table.fields,
    ...table.columns.filter((column) => !names.includes(column)).map((column) => ({ name: column })),
  ];

  const valueOf = (field: string, { start, end }: Place): Expression => {
    let index = used.findIndex((each) => each.name === field);
    if (index < 0) index = used.push({ name: field, place: { start, end } }) - 1;
    if (index === MAX_QUERY_FIELDS)
      throw new SqlError({ start, end }, `the query reads more than ${MAX_QUERY_FIELDS} fields of one table`);
    const { type, spelling } = table.fields.find((each) => each.name === field) ?? {};
    return columnSlot(id, index, {
      kind: 'field',
      name: field,
      type: type ?? 'text',
      untyped: type === undefined,
      spelling,
      origins: type === undefined ? [{ table: tableKey(table.inputs), field }] : undefined,
    });
  };

  /** The longest start of the path that names a field, and then the keys inside that. */
  const search = (path: Identifier[], match: (name: string) => string[]): Expression | undefined => {
    for (let length = path.length; length >= (table.open ? path.length : 1); length--) {
      const start = path.slice(0, length);
      const matches = match(dotted(start));
      if (matches.length === 1) return memberAt(valueOf(matches[0]!, placeOf(start)), path.slice(length));
      if (matches.length === 0) continue;
      const hint = `Name one of ${matches.map((each) => JSON.stringify(each)).join(', ')} exactly.`;
      throw new SqlError(placeOf(start), `${JSON.stringify(dotted(start))} fits more than one field`, hint);
    }
    return undefined;
  };

  /** One path has one spelling, however the query writes it. */
  const guess = (path: Identifier[]): Expression => {
    const start = `${dotted(path)}.`;
    const inSample = known
      .find((field) => sameName(field.name.slice(0, start.length), start))
      ?.name.slice(0, start.length - 1);
    return valueOf(namedSo(used, inSample ?? dotted(path))[0]?.name ?? inSample ?? dotted(path), placeOf(path));
  };
  const hasFirstKey = ([first]: Identifier[]): boolean =>
    known.some((field) => sameName(field.name.split('.')[0]!, first!.text));

  return {
    name,
    table,
    names: known.map((field) => field.name),
    columns: table.columns.map((column) => ({ name: column, value: (place) => valueOf(column, place) })),
    find: (path) =>
      search(path, (wanted) => namedSo(known, wanted).map((field) => field.name)) ??
      (table.open && hasFirstKey(path) ? (search(path, loosely) ?? guess(path)) : undefined),
    findLoosely: (path) => search(path, loosely),
    guess: table.open ? guess : undefined,
  };

  function loosely(wanted: string): string[] {
    return matchingFields({ fields: names, aliases: table.aliases }, wanted);
  }
}
