// Filters, groups and measures records one at a time. Only the parsing of the query is the product's.
import type { Dialect } from '../../src/input/dialect.js';
import { type Operand, parseOperand } from '../../src/query/parse/operand.js';
import type { ReadOptions } from '../../src/input/options.js';
import { type Filter, parseFilter, type Test } from '../../src/query/parse/filter.js';
import type { Measure, Query } from '../../src/query/parse/types.js';
import { sortColumnsOf } from '../../src/query/parse/query.js';
import { add, compare, type Decimal, isMissing, parseNumber, quotient, toText } from './numbers.js';
import type { Fields } from './scanners.js';
import { bucket, parseTime } from './times.js';

export type Cell = string | null;
/** Null is SQL's unknown. */
type Truth = boolean | null;

/** A value can be read both ways, so the job must be refused. */
export class Ambiguity extends Error {}

const byBytes = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const decimal = (text: string) => parseNumber(text, '.') as Decimal;

/** One record's values. `invalid` names each field that failed to be a number or a time, once. */
class Values {
  readonly invalid = new Set<string>();

  constructor(
    private readonly fields: Fields,
    private readonly dialect: Dialect,
    private readonly read: ReadOptions,
  ) {}

  text({ field, transforms }: Operand): Cell {
    const [outer, inner] = [transforms.at(-1), { field, transforms: transforms.slice(0, -1) }];
    if (outer === undefined) return this.fields(field);
    if (outer === 'lower') return this.text(inner)?.toLowerCase() ?? null;
    if (outer === 'browser') throw new Error('the reference knows no browsers');
    const time = this.time(inner, true);
    return time === undefined ? null : bucket(time, outer);
  }

  /** JSON has a null of its own, and no placeholders. */
  isNull(text: Cell, includingNa = true): boolean {
    if (this.dialect.format.startsWith('json')) return text === null;
    return isMissing(text) && (includingNa || text?.trim().toLowerCase() !== 'na');
  }

  number(operand: Operand): Decimal | undefined {
    const { decimals, fields, log } = this.dialect;
    const separator = log ? '.' : decimals[fields.indexOf(operand.field)];
    return this.#known(parseNumber(this.text(operand), this.read.decimal ?? separator), `number ${operand.field}`);
  }

  time(operand: Operand, judged: boolean): bigint | undefined {
    const { dateOrders, fields } = this.dialect;
    const time = parseTime(this.text(operand), dateOrders[fields.indexOf(operand.field)]);
    return this.#known(time, judged ? `time ${operand.field}` : undefined);
  }

  #known<T>(value: T, label: string | undefined) {
    if (value === 'ambiguous') throw new Ambiguity();
    if (value === 'invalid' && label) this.invalid.add(label);
    return typeof value === 'string' ? undefined : (value as Exclude<T, string>);
  }
}

/** Each part is looked at only while the answer is open. `onlyTrue`: unknown rejects the record as false does. */
function truthOf(filter: Filter, values: Values, onlyTrue = false): Truth {
  if (filter.kind === 'test') return truthOfTest(filter, values);
  if (filter.kind === 'not') {
    const truth = truthOf(filter.part, values);
    return truth === null ? null : !truth;
  }
  const deciding = filter.kind === 'or';
  let result: Truth = !deciding;
  for (const part of filter.parts) {
    const truth = truthOf(part, values, onlyTrue && !deciding);
    if (truth === deciding || (truth === null && onlyTrue && !deciding)) return truth;
    if (truth === null) result = null;
  }
  return result;
}

function truthOfTest({ operand, operator, against: literal }: Test, values: Values): Truth {
  const text = values.text(operand);
  if (literal.kind === 'null') return values.isNull(text) === (operator === '=');
  if (text === null) return null;
  if (operator === 'contains') return text.includes(literal.value);
  if (operator === 'startswith') return text.startsWith(literal.value);
  const holds = (order: number) =>
    ({ '=': order === 0, '!=': order !== 0, '<': order < 0, '<=': order <= 0, '>': order > 0, '>=': order >= 0 })[
      operator
    ];
  if (literal.kind === 'number') {
    const number = values.number(operand);
    return number ? holds(compare(number, decimal(literal.value))) : null;
  }
  if (!/^\d{4}-/.test(literal.value)) return holds(byBytes(text, literal.value));
  const isEquality = operator === '=' || operator === '!=';
  const time = values.time(operand, !isEquality);
  if (time === undefined) return isEquality ? operator === '!=' : null;
  return holds(Number(time - (parseTime(literal.value) as bigint)));
}

/** Sketches get the exact value that they estimate. */
function measure({ kind, field, percent }: Measure, records: Values[]): Cell {
  const operand = parseOperand(field);
  if (kind === 'distinct' || kind === 'approx_distinct') {
    return String(
      new Set(records.map((values) => values.text(operand)).filter((text) => !records[0].isNull(text, false))).size,
    );
  }
  const numbers = records.flatMap((values) => values.number(operand) ?? []).sort(compare);
  const sum = numbers.reduce(add, { units: 0n, scale: 0 });
  if (kind === 'sum') return toText(sum);
  if (numbers.length === 0) return null;
  if (kind === 'mean') return String(quotient(sum, numbers.length));
  const thousandths = kind === 'min' ? 0 : kind === 'max' ? 1000 : Math.round(Number(percent) * 10);
  return toText(numbers[Math.max(0, Math.ceil((thousandths * numbers.length) / 1000) - 1)]!);
}

function sorted(rows: Cell[][], query: Query): Cell[][] {
  const inColumn = (a: Cell[], b: Cell[], column: number, direction: number) => {
    const [left, right] = [a[column]!, b[column]!];
    if (left === null || right === null) return Number(left === null) - Number(right === null);
    return direction * (column < query.by.length ? byBytes(left, right) : compare(decimal(left), decimal(right)));
  };
  const { column, descending } = sortColumnsOf(query)[0];
  return rows.sort((a, b) =>
    query.by.reduce((order, _, key) => order || inColumn(a, b, key, 1), inColumn(a, b, column, descending ? -1 : 1)),
  );
}

export function aggregate(records: Fields[], query: Query, dialect: Dialect, read: ReadOptions) {
  const all = records.map((fields) => new Values(fields, dialect, read));
  const filter = query.where === undefined ? undefined : parseFilter(query.where);
  const matched = all.filter((values) => !filter || truthOf(filter, values, true));
  const groups = new Map<string, Values[]>(query.by.length === 0 ? [['[]', []]] : []);
  for (const values of matched) {
    const key = JSON.stringify(query.by.map((by) => values.text(parseOperand(by))));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(values);
  }
  const rows = [...groups].map(([key, members]) => [
    ...(JSON.parse(key) as Cell[]),
    String(members.length),
    ...query.measures.map((each) => measure(each, members)),
  ]);
  const invalid = all.reduce((count, values) => count + values.invalid.size, 0);
  return { rows: sorted(rows, query).slice(0, query.top), matched: matched.length, invalid };
}
