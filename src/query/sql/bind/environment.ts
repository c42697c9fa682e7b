// What every part of the binder is given: what holds for the whole query, and the names that a subquery inherits.
import { MAX_SQL_SELECTS } from '../../../limits.js';
import { SqlError } from '../../parse/sql/errors.js';
import type { FromSyntax, Identifier, Place, QuerySyntax } from '../../parse/sql/syntax.js';
import type { Expression } from '../../plan/expression.js';
import type { SqlTable } from '../tables.js';
import type { ScalarSubquery, Select, SourceBase } from '../tree.js';

export type TableSyntax = FromSyntax & { kind: 'table' | 'input' };

export interface BoundQuery {
  select: Select;
  /** For `select *` from JSON: a field that the first records lack, over the select's own sources. */
  guess?: (path: Identifier[]) => Expression;
}

export interface Session {
  text: string;
  /** When the job started, in milliseconds since 1970. */
  now: number;
  /** Throws if no input is bound to the name. */
  tableOf(syntax: TableSyntax, otherNames: string[]): SqlTable;
  /** Queries hold expressions and expressions hold queries, so one of the two binders is passed in. */
  bindQuery(syntax: QuerySyntax, environment: Environment): BoundQuery;
  scalars: ScalarSubquery[];
  sources: number;
}

export interface Environment {
  session: Session;
  /** The queries of the WITH clauses, by their names in lower case. */
  named: ReadonlyMap<string, { definition: QuerySyntax['with'][number]; environment: Environment }>;
  /** How many queries enclose this one, counting those that name it. */
  depth: number;
  /** Finds a column of the query whose expression holds this one. */
  outer?: (path: Identifier[]) => Expression | undefined;
}

/** A query of a WITH clause is bound anew for each use, so a short text can stand for very many sources. */
export function newSource({ session }: Environment, label: string, { start, end }: Place): SourceBase {
  if (session.sources < MAX_SQL_SELECTS) return { id: session.sources++, label, place: { start, end } };
  throw new SqlError(
    { start, end },
    `with each use of a WITH query counted, there are more than ${MAX_SQL_SELECTS} tables and subqueries`,
  );
}

export function textOf({ session }: Environment, { start, end }: Place): string {
  return session.text.slice(start, end).replace(/\s+/g, ' ');
}
