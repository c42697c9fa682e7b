// Finds the inputs that a query's tables stand for.
import { didYouMean } from '../../suggest.js';
import { shellCommand } from '../../shell.js';
import { SqlError } from '../parse/sql/errors.js';
import type { QuerySyntax } from '../parse/sql/syntax.js';
import type { TableSyntax } from './bind/environment.js';
import { dotted, namedSo } from './bind/scope.js';

/** The inputs of each name. */
export type TableBindings = Record<string, string[]>;

/** What no table's name has, but a path or a file's name does. */
const LOOKS_LIKE_INPUT = /[/*]|\.(?:csv|tsv|txt|log|json|jsonl|ndjson|parquet|gz|zst)$/i;

/** `"db"."logs"` is bound by that whole name or by `logs`. Undefined for a name that is not bound. */
export function inputsOf(syntax: TableSyntax, bindings: TableBindings): string[] | undefined {
  if (syntax.kind === 'input') return [syntax.input];
  const bound = Object.entries(bindings).map(([name, inputs]) => ({ name, inputs }));
  const [first] = syntax.parts.flatMap((_, skipped) => namedSo(bound, dotted(syntax.parts.slice(skipped))));
  return first?.inputs ?? (LOOKS_LIKE_INPUT.test(dotted(syntax.parts)) ? [dotted(syntax.parts)] : undefined);
}

export function unknownTable(syntax: TableSyntax, known: string[]): SqlError {
  const name = syntax.kind === 'table' ? syntax.parts.at(-1)!.text : syntax.input;
  const binding = `Bind it with ${shellCommand('--table', `${name}=INPUT`)}, or put a path in single quotes.`;
  return new SqlError(
    syntax,
    `unknown table ${JSON.stringify(name)}`,
    [didYouMean(name, known) ?? [], binding].flat().join(' '),
  );
}

/** Every table that the text names, and whether it has a `*` that stands for columns. */
export function survey(query: QuerySyntax): { tables: TableSyntax[]; hasStar: boolean } {
  const nodes = new Set<object>([query]);
  for (const node of nodes)
    for (const child of Object.values(node)) if (typeof child === 'object' && child) nodes.add(child);
  const kindOf = (node: object): unknown => (node as { kind?: unknown }).kind;
  const tables = [...nodes].filter((node) => kindOf(node) === 'table' || kindOf(node) === 'input') as TableSyntax[];
  const renamesColumns = tables.some(({ alias }) => alias?.columns);
  return {
    tables: tables.sort((a, b) => a.start - b.start),
    hasStar: renamesColumns || [...nodes].some((node) => kindOf(node) === 'star'),
  };
}
