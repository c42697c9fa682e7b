// When a flag of `run` holds an expression, the same question as a `fanfold sql` command.
import type { Command } from 'commander';
import { FanfoldError } from '../errors.js';
import { parseOperand } from '../query/parse/operand.js';
import { parseSql } from '../query/parse/sql/parser.js';
import type { Measure, Query } from '../query/parse/types.js';
import { shellCommand } from '../shell.js';
import { queryOf } from './flags.js';

const AGGREGATES: Record<Measure['kind'], (value: string, percent?: string) => string> = {
  sum: (value) => `sum(${value})`,
  mean: (value) => `avg(${value})`,
  min: (value) => `min(${value})`,
  max: (value) => `max(${value})`,
  distinct: (value) => `count(distinct ${value})`,
  approx_distinct: (value) => `approx_distinct(${value})`,
  percentile: (value, percent) => `approx_percentile(${value}, ${Number(`${percent}e-2`)})`,
};
/** A field may well be named `user-agent` or `cs(Host)`, but hardly so. */
const OPERATOR = /[*+/|,']|\s-\s|^\w{3,}\(/;
/** What a shell reads inside double quotes. */
const SPECIAL_IN_DOUBLE_QUOTES = /["$`\\!\n]/;

/** Adds the command to the error's hint, if the error is about something that SQL would take. */
export function suggestSql(error: unknown, command: Command, inputs: string[]): void {
  if (!(error instanceof FanfoldError)) return;
  const unknown = /^unknown field ("(?:[^"\\]|\\.)*")/.exec(error.message)?.[1];
  const culprit = unknown && (JSON.parse(unknown) as string);
  if (culprit ? !isExpression(culprit) : !error.message.startsWith('bad filter')) return;
  if (culprit && /^[\w.-]+$/.test(culprit) && error.hint?.startsWith('Did you mean')) return;
  const isInline = inputs.length === 1;
  const text = toSql(uncheckedQueryOf(command), isInline ? `'${inputs[0]!.replaceAll("'", "''")}'` : 't', culprit);
  if (!parses(text)) return;
  const quoted = SPECIAL_IN_DOUBLE_QUOTES.test(text) ? shellCommand(text) : `"${text}"`;
  const tables = isInline ? '' : ` ${shellCommand(...inputs.flatMap((input) => ['--table', `t=${input}`]))}`;
  Object.assign(error, {
    hint: `${error.hint ? `${error.hint} ` : ''}For an expression, use: fanfold sql ${quoted}${tables}`,
  });
}

/** The filter may be just what does not parse. */
function uncheckedQueryOf(command: Command): Query {
  const { where = [] } = command.opts<{ where?: string[] }>();
  const query = queryOf(command.setOptionValue('where', []));
  return { ...query, where: where.length > 1 ? where.map((filter) => `(${filter})`).join(' and ') : where[0] };
}

function toSql({ by, measures, where, top }: Query, table: string, culprit: string | undefined): string {
  const keys = by.map((operand) => valueOf(operand, culprit));
  const aggregates = measures.map(({ kind, field, percent }) => AGGREGATES[kind](valueOf(field, culprit), percent));
  // In a filter, double quotes hold text.
  const filter = where?.replace(/'[^']*'|"([^"']*)"/g, (whole, text?: string) =>
    text === undefined ? whole : `'${text}'`,
  );
  return [
    `select ${[...keys, 'count(*)', ...aggregates].join(', ')} from ${table}`,
    filter === undefined ? [] : `where ${filter}`,
    keys.length === 0
      ? []
      : `group by ${keys.map((_, index) => index + 1).join(', ')} order by ${keys.length + 1} desc`,
    top === undefined ? [] : `limit ${top}`,
  ]
    .flat()
    .join(' ');
}

function valueOf(operand: string, culprit: string | undefined): string {
  const { field, transforms } = parseOperand(operand);
  const isBare = /^[a-z_][\w.]*$/i.test(field) || ((field === culprit || OPERATOR.test(field)) && isExpression(field));
  return transforms.reduce(
    (value, name) => (name === 'lower' || name === 'browser' ? `${name}(${value})` : `date_trunc('${name}', ${value})`),
    isBare ? field : `"${field.replaceAll('"', '""')}"`,
  );
}

function isExpression(text: string): boolean {
  return /[-*+/%|(<>=[]|\s/.test(text) && parses(`select (${text})`) && parses(`select ${text} as a`);
}

function parses(text: string): boolean {
  try {
    parseSql(text);
    return true;
  } catch {
    return false;
  }
}
