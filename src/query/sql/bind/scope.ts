// The names that a FROM clause provides, and how a query's names find them.
import { didYouMean } from '../../../suggest.js';
import { member } from '../../functions/catalogue.js';
import { SqlError } from '../../parse/sql/errors.js';
import type { Identifier, Place } from '../../parse/sql/syntax.js';
import type { Expression } from '../../plan/expression.js';
import type { SqlTable } from '../tables.js';

const LISTED_COLUMNS = 40;

export interface RelationColumn {
  name: string;
  /** Only the columns that a query uses are read, so each is made when it is asked for. */
  value(place: Place): Expression;
}

/** A table or subquery of a FROM clause. */
export interface Relation {
  name?: string;
  /** What `*` stands for. */
  columns: RelationColumn[];
  /** A column or a path into one, in any case. */
  find(path: Identifier[]): Expression | undefined;
  /** The same with the looser spellings that `run` takes. */
  findLoosely?(path: Identifier[]): Expression | undefined;
  /** For JSON, whose first records need not have every key. */
  guess?(path: Identifier[]): Expression;
  /** The names to suggest, if more than its columns'. */
  names?: string[];
  /** The columns that USING has merged with another relation's, in lower case. Only a qualified name finds them. */
  merged?: Set<string>;
  table?: SqlTable;
}

/** The job can look at a table once more, now knowing a field to expect. */
export class UnknownColumn extends SqlError {
  field = '';
  tables: SqlTable[] = [];
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function dotted(path: Identifier[]): string {
  return path.map(({ text }) => text).join('.');
}

export function placeOf(path: Identifier[]): Place {
  return { start: path[0]!.start, end: path.at(-1)!.end };
}

export function memberAt(object: Expression, keys: Identifier[]): Expression {
  return keys.reduce((value, { text }) => member(value, text, true), object);
}

/** Those that are spelled exactly so, or else those that differ only in case. */
export function namedSo<Named extends { name: string }>(candidates: Named[], name: string): Named[] {
  const exact = candidates.filter((candidate) => candidate.name === name);
  return exact.length > 0 ? exact : candidates.filter((candidate) => sameName(candidate.name, name));
}

export function relationOf(name: string | undefined, columns: RelationColumn[]): Relation {
  const find = ([first, ...keys]: Identifier[]): Expression | undefined => {
    const [column, another] = namedSo(columns, first!.text);
    if (another)
      throw new SqlError(first!, `more than one column is named ${JSON.stringify(first!.text)}`, 'Give each an alias.');
    return column && memberAt(column.value(first!), keys);
  };
  return { name, columns, find };
}

export class Scope {
  constructor(readonly relations: Relation[]) {}

  get isOpen(): boolean {
    return this.relations.some(({ guess }) => guess);
  }

  /** What is certainly a column. */
  find(path: Identifier[]): Expression | undefined {
    const [relation, rest] = this.#qualified(path) ?? [];
    const qualified = relation && (relation.find(rest!) ?? relation.findLoosely?.(rest!));
    return qualified ?? this.#inOne(path, (each) => each.find(path)) ?? relation?.guess?.(rest!);
  }

  /** The last resort, once aliases and the enclosing query have been tried. */
  findOrFail(path: Identifier[], otherNames: string[] = []): Expression {
    const [relation, rest = path] = this.#qualified(path) ?? [];
    const found = relation
      ? undefined
      : (this.#inOne(path, (each) => each.findLoosely?.(path)) ?? this.#inOne(path, (each) => each.guess?.(path)));
    if (found) return found;
    const searched = relation ? [relation] : this.relations;
    const names = searched.flatMap(({ names, columns }) => names ?? columns.map(({ name }) => name));
    const tableNames = rest.length > 1 ? this.relations.flatMap(({ name }) => name ?? []) : [];
    const near = didYouMean(dotted(rest), [...names, ...otherNames]) ?? didYouMean(rest[0]!.text, tableNames);
    const listed = names.slice(0, LISTED_COLUMNS).join(', ') + (names.length > LISTED_COLUMNS ? ', …' : '');
    const asText = rest.length === 1 && rest[0]!.quoted ? ' Text goes in single quotes.' : '';
    const hint =
      near ?? (names.length > 0 ? `The fields are ${listed}.` : 'There is no table to read it from.') + asText;
    const error = new UnknownColumn(placeOf(rest), `unknown field ${JSON.stringify(dotted(rest))}`, hint);
    throw Object.assign(error, { field: dotted(rest), tables: searched.flatMap(({ table }) => table ?? []) });
  }

  /** The relations that `*` or `t.*` stands for, each without the columns that it leaves out. */
  expand(qualifier: Identifier[]): Relation[] {
    const name = qualifier.at(-1);
    if (!name) {
      return this.relations.map((relation) => ({
        ...relation,
        columns: relation.columns.filter((column) => !relation.merged?.has(column.name.toLowerCase())),
      }));
    }
    const relation = this.#relationNamed(name);
    if (relation) return [relation];
    const hint = didYouMean(
      name.text,
      this.relations.flatMap((each) => each.name ?? []),
    );
    throw new SqlError(name, `no table here is named ${JSON.stringify(name.text)}`, hint);
  }

  /** `t.a` or `db.t.a`, unless `db` is a column. */
  #qualified(path: Identifier[]): [Relation, Identifier[]] | undefined {
    const first = path.length > 1 ? this.#relationNamed(path[0]!) : undefined;
    if (first) return [first, path.slice(1)];
    const second = path.length > 2 ? this.#relationNamed(path[1]!) : undefined;
    return second && !this.relations.some((each) => each.find(path.slice(0, 1))) ? [second, path.slice(2)] : undefined;
  }

  #relationNamed(name: Identifier): Relation | undefined {
    const [relation, another] = this.relations.filter(
      (each) => each.name !== undefined && sameName(each.name, name.text),
    );
    if (another)
      throw new SqlError(name, `more than one table is named ${JSON.stringify(name.text)}`, 'Give each an alias.');
    return relation;
  }

  #inOne(path: Identifier[], look: (relation: Relation) => Expression | undefined): Expression | undefined {
    const found = this.relations.flatMap((relation) => {
      const value = relation.merged?.has(path[0]!.text.toLowerCase()) ? undefined : look(relation);
      return value ? [{ relation, value }] : [];
    });
    if (found.length < 2) return found[0]?.value;
    const choices = found.flatMap(({ relation: { name } }) => (name === undefined ? [] : `${name}.${dotted(path)}`));
    const hint =
      choices.length === found.length
        ? `Write ${choices.join(' or ')}.`
        : 'Give each table an alias, and put that before it.';
    throw new SqlError(placeOf(path), `${JSON.stringify(dotted(path))} could be a field of more than one table`, hint);
  }
}
