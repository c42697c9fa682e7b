// An aggregate of items that callbacks made. They go to the kernel as JSON lines, with only the fields that it reads.
import type { Dialect } from '../../input/dialect.js';
import type { DateOrder, DecimalSeparator, ReadOptions } from '../../input/options.js';
import { mergeNotes } from '../../protocol/diagnostics.js';
import type { TaskContext } from '../../protocol/task-context.js';
import type { Partition } from '../../protocol/task.js';
import { PlanReader } from '../../query/execute/plan-reader.js';
import { bindQuery } from '../../query/plan/bind-query.js';
import { fieldsOf } from '../../query/plan/plan.js';
import type { ScannedFile, Scanner } from '../../task/scanner.js';
import { toJson } from '../json.js';
import type { AggregateStep } from '../plan.js';
import { pathsOf, valueAt, type FieldPath } from './item-fields.js';
import type { Stage } from './stage.js';

/** Text is turned into bytes this often, which frees the many small strings that it was made of. */
const CHUNK_CHARACTERS = 64 * 1024;
/** Text that a decimal separator or a date order could change the meaning of. */
const HAS_SEPARATOR = /[.,/-]\d/;
/** Text that is the same inside JSON's quotes. */
const PLAIN_TEXT = /^[ !#-[\]-~]*$/;

/** Where a task's items come from. It is changed in place. */
export interface ItemOrigin {
  read: ReadOptions;
  dialect?: Dialect;
  /** The record that the current item was made from. Unset where a callback takes a whole partition. */
  record?: unknown;
}

interface Notation {
  decimal?: DecimalSeparator;
  dateOrder?: DateOrder;
}

export class ItemAggregate extends PlanReader {
  readonly #context: TaskContext;
  readonly #origin: Readonly<ItemOrigin>;
  readonly #scalarField: string;
  readonly #fields: { name: string; paths: FieldPath[]; notation: Notation }[];
  /** The properties that hold those fields, each with its name as JSON. Undefined if a field may lie in any. */
  readonly #properties: [name: string, label: string][] | undefined;
  #file: ScannedFile | undefined;
  #text = '';
  #isFirst = true;

  constructor({ query, section, field }: AggregateStep, origin: Readonly<ItemOrigin>, context: TaskContext) {
    const { dateOrder } = origin.read;
    super(bindQuery(query, { dateOrder }), { dateOrder }, context, section);
    [this.#context, this.#origin, this.#scalarField] = [context, origin, field];
    const names = fieldsOf(this.engine.plan);
    this.#fields = names.map((name) => ({ name, paths: pathsOf(name), notation: { dateOrder } }));
    const isFlat = this.#fields.every(({ paths }) => paths.length === 1);
    this.#properties = isFlat ? names.map((name) => [name, `${JSON.stringify(name)}:`]) : undefined;
  }

  readonly stage: Stage = {
    push: (item) => this.#push(item),
    flush: () => this.spillIfFull(),
    end: async () => this.#send(),
  };

  override begin(file: ScannedFile, read: ReadOptions): Scanner {
    const { dialect } = (this.#file = file);
    const fields = [...new Set([...dialect.fields, ...this.#fields.map(({ name }) => name)])];
    const notations = fields.map((field) => this.#fields.find(({ name }) => name === field)?.notation);
    const [decimals, dateOrders] = [notations.map((each) => each?.decimal), notations.map((each) => each?.dateOrder)];
    const scanner = super.begin({ ...file, dialect: { ...dialect, fields, decimals, dateOrders } }, read);
    // Messages list the items' own fields.
    scanner.file = file;
    return scanner;
  }

  #push(item: unknown): void {
    const isRecord = typeof item === 'object' && item !== null && !(item instanceof Date);
    // An array's elements become the fields 0, 1 and so on, which suits Spark's pairs.
    const record = Array.isArray(item) ? { ...item } : isRecord ? item : { [this.#scalarField]: item };
    this.#followNotations(record);
    this.#text += `${this.#jsonOf(record as Record<string, unknown>)}\n`;
    if (this.#text.length >= CHUNK_CHARACTERS) this.#send();
  }

  #jsonOf(record: Record<string, unknown>): string {
    const properties = this.#properties;
    // The first goes whole, so that the message about an unknown field can list the real ones.
    if (this.#isFirst || !properties || record.constructor !== Object || 'toJSON' in record) {
      this.#isFirst = false;
      return toJson(record);
    }
    let members = '';
    for (const [name, label] of properties) {
      const value = record[name];
      if (value === undefined || !Object.hasOwn(record, name)) continue;
      if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) this.#noteRounding(name);
      const json = typeof value === 'string' && PLAIN_TEXT.test(value) ? `"${value}"` : toJson(value);
      members += members === '' ? label + json : `,${label}${json}`;
    }
    return `{${members}}`;
  }

  #noteRounding(name: string): void {
    if (!this.#origin.dialect?.format.startsWith('json')) return;
    const notice = `${name} has numbers past 2^53, which JSON.parse has rounded. After filter() alone, aggregate() reads every digit`;
    const { notes } = this.#context;
    if (!notes.notices?.includes(notice)) Object.assign(notes, mergeNotes(notes, { notices: [notice] }));
  }

  /** Text taken from a column is read as that column is. Text that a callback has made has a decimal point. */
  #followNotations(item: object): void {
    const columns = unusualColumns(this.#origin);
    if (columns.length === 0) return;
    for (const field of this.#fields) {
      const value = field.paths.map((path) => valueAt(item, path)).find((found) => found !== undefined);
      if (typeof value !== 'string' || !HAS_SEPARATOR.test(value)) continue;
      const { decimal, dateOrder = this.#origin.read.dateOrder } =
        columnOf(value, field.name, columns, this.#origin.record) ?? {};
      if (decimal === field.notation.decimal && dateOrder === field.notation.dateOrder) continue;
      this.#send();
      field.notation = { decimal, dateOrder };
      if (this.#file) this.begin(this.#file, {});
    }
  }

  #send(): void {
    if (this.#text === '') return;
    const { notes, request } = this.#context;
    const earlier = new Set(notes.samples);
    this.addJsonLines(this.#text);
    this.#text = '';
    notes.samples &&= notes.samples.map((sample) =>
      earlier.has(sample) ? sample : { ...sample, ...placeOf(request.partition) },
    );
  }
}

/** A column that has a decimal comma or a date order. Without a name, it is any part of a record. */
type UnusualColumn = Notation & { name?: string };

const columnsByDialect = new WeakMap<Dialect, UnusualColumn[]>();

function unusualColumns({ dialect, read }: ItemOrigin): UnusualColumn[] {
  if (dialect === undefined) return [];
  if (!columnsByDialect.has(dialect)) {
    const named = dialect.fields.map((name, index) => ({
      name,
      decimal: dialect.decimals[index],
      dateOrder: dialect.dateOrders[index],
    }));
    const all = [...named, { decimal: read.decimal, dateOrder: read.dateOrder }];
    columnsByDialect.set(
      dialect,
      all.filter(({ decimal, dateOrder }) => decimal === ',' || dateOrder !== undefined),
    );
  }
  return columnsByDialect.get(dialect)!;
}

/** The column that holds the text, a namesake first. Where the record is not known, the names decide alone. */
function columnOf(text: string, field: string, columns: UnusualColumn[], record: unknown): UnusualColumn | undefined {
  const holds = ({ name }: UnusualColumn): boolean => {
    if (record === undefined) return name === field || (name === undefined && text.includes(','));
    const values = name === undefined ? [toJson(record)] : pathsOf(name).map((path) => valueAt(record, path));
    return values.some((value) => typeof value === 'string' && value.includes(text));
  };
  return columns.find((column) => column.name === field && holds(column)) ?? columns.find(holds);
}

/** An item that a callback made lies in no file, so a sample of one points at where its partition starts. */
function placeOf({ id, slices: [first] }: Partition): { file: string; position: number } {
  const file = `an item of partition ${id}${first ? `, which starts in ${first.file.name}` : ''}`;
  return { file, position: first?.start ?? 0 };
}
