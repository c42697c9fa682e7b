// Settles each column's decimal mark and order of day and month from the values that can be read only one way.
import type { Decision, Evidence, Structure } from './dialect.js';
import { excerpt } from './lines.js';
import type { DateOrder, DecimalSeparator } from './options.js';
import type { SplitRow } from './rows.js';

/** What one column's values show. */
interface Signs<Choice> {
  /** For each choice, a value that proves it. */
  proofs: Map<Choice, string>;
  /** A value that could be read either way. */
  doubtful?: string;
  /** Some value is digits alone. */
  hasIntegers?: boolean;
}

type Reader<Choice> = (cell: string) => Choice | 'doubtful' | undefined;
type Conventions = Pick<Structure, 'decimals' | 'dateOrders' | 'numberDoubts' | 'unsettled' | 'decisions'>;

const MARKED_NUMBER =
  /^[^\w.,]*(?:(?:[A-Z]{1,3}|kr|Fr|Rs)\W+)?([\d.,' \xa0\xc2\xe2\x80\xaf\x99]*[.,]\d+)(?:[eE][-+]?\d+)?[^\w.,]*(?:[A-Z]{3}|kr\.?|[zK]\W\W|Ft)?$/;
const NUMERIC_DATE = /^ *(\d\d?)([-/.])(\d\d?)\2(?:\d{4}|\d\d)(?:$|[ T,])/;
const SHORTEST_DATE = '1/1/26';
const GROUP_DIGITS = 3;
const MARK_NAMES = { '.': 'point', ',': 'comma' };
const ORDER_NAMES = { dmy: 'day first', mdy: 'month first' };

function decimalMarkOf(cell: string): DecimalSeparator | 'doubtful' | undefined {
  const lastPoint = cell.lastIndexOf('.');
  const lastComma = cell.lastIndexOf(',');
  if (lastPoint === lastComma) return undefined;
  const last = lastPoint > lastComma ? '.' : ',';
  const digits =
    Number.isFinite(Number(cell)) && !cell.toLowerCase().includes('e')
      ? unsigned(cell.trim())
      : MARKED_NUMBER.exec(cell)?.[1];
  if (digits === undefined || digits.endsWith(last)) return undefined;
  const [whole = '', fraction = '', ...more] = digits.split(last);
  if (more.length === 0) {
    const grouped = whole.lastIndexOf(last === '.' ? ',' : '.');
    if (grouped >= 0) return whole.length - grouped - 1 === GROUP_DIGITS ? last : undefined;
    const couldBeGroup = fraction.length === GROUP_DIGITS && whole.length <= GROUP_DIGITS && whole >= '1';
    return couldBeGroup ? 'doubtful' : last;
  }
  // A mark that comes twice groups thousands, unless this is an IP address.
  if (!/^\d{1,3}(?:[.,]\d{3}){2,}$/.test(digits) || /^(?:[012]?\d?\d\.){3}[012]\d\d$/.test(digits)) return undefined;
  return last === '.' ? ',' : '.';
}

function unsigned(number: string): string {
  return number.startsWith('-') || number.startsWith('+') ? number.slice(1) : number;
}

function dateOrderOf(cell: string): DateOrder | 'doubtful' | undefined {
  const match = cell.length >= SHORTEST_DATE.length && parseInt(cell) <= 31 ? NUMERIC_DATE.exec(cell) : null;
  if (!match) return undefined;
  const [first, second] = [Number(match[1]), Number(match[3])];
  if (Math.min(first, second) < 1 || Math.min(first, second) > 12 || Math.max(first, second) > 31) return undefined;
  return first > 12 ? 'dmy' : second > 12 ? 'mdy' : 'doubtful';
}

function gather<Choice>(rows: Pick<SplitRow, 'cells'>[], width: number, read: Reader<Choice>): Signs<Choice>[] {
  const columns = Array.from({ length: width }, (): Signs<Choice> => ({ proofs: new Map() }));
  for (const { cells } of rows) {
    columns.forEach((signs, column) => {
      const sign = read(cells[column]!);
      if (sign === undefined) signs.hasIntegers ||= cells[column] !== '' && Number.isInteger(Number(cells[column]));
      else if (sign === 'doubtful') signs.doubtful ??= cells[column];
      else if (!signs.proofs.has(sign)) signs.proofs.set(sign, cells[column]!);
    });
  }
  return columns;
}

function agreed<Choice>(columns: Signs<Choice>[]): [choice: Choice, proof: string] | undefined {
  const proofs = new Map(columns.flatMap((signs) => [...signs.proofs]));
  return proofs.size === 1 ? [...proofs][0] : undefined;
}

/** `moreRows` gives every row of the head. It is asked only when `rows` leave a doubt that matters. */
export function detectConventions(
  evidence: Evidence,
  fields: string[],
  delimiter: string,
  rows: SplitRow[],
  moreRows: () => SplitRow[],
): Conventions {
  const { options } = evidence;
  const signsOf = <Choice>(
    read: Reader<Choice>,
    matters: (signs: Signs<Choice>, all: Signs<Choice>[]) => boolean,
  ): Signs<Choice>[] => {
    const columns = gather(rows, fields.length, read);
    const open = columns.some((signs) => signs.proofs.size === 0 && matters(signs, columns));
    return open ? gather(moreRows(), fields.length, read) : columns;
  };
  const result: Conventions = {
    decimals: fields.map(() => options.decimal),
    dateOrders: fields.map(() => options.dateOrder),
    decisions: [],
  };
  if (options.decimal) {
    result.decisions.push({ topic: 'decimal mark', choice: MARK_NAMES[options.decimal], reason: 'set by --decimal' });
  } else {
    let commasFollow: boolean | undefined;
    const columns = signsOf(decimalMarkOf, ({ doubtful, hasIntegers }, all) => {
      if (doubtful !== undefined && (delimiter === ';' || doubtful.includes(',') || hasIntegers)) return true;
      if (doubtful === undefined && !hasIntegers) return false;
      return (commasFollow ??=
        all.every(({ proofs }) => proofs.size === 0) && hasCommaInNumber(evidence.text, delimiter));
    });
    settleDecimals(evidence, fields, delimiter, columns, result);
  }
  if (options.dateOrder) {
    result.decisions.push({
      topic: 'date order',
      choice: ORDER_NAMES[options.dateOrder],
      reason: 'set by --date-order',
    });
  } else {
    settleDateOrders(
      evidence,
      fields,
      signsOf(dateOrderOf, ({ doubtful }) => doubtful !== undefined),
      result,
    );
  }
  return result;
}

function hasCommaInNumber(text: string, delimiter: string): boolean {
  if (delimiter !== ',') return text.includes(',') && /\d,\d/.test(text);
  return text.includes('"') && /\d,\d+[^",\n]{0,8}"/.test(text);
}

/** For JSON's strings, whose fields have no neighbours to vouch for them: only what each proves by itself. */
export function provenConventions({ options, decode }: Evidence, fields: string[], rows: string[][]): Conventions {
  const decisions: Decision[] = [];
  const unsettled: string[] = [];
  const settle = <Choice extends string>(
    what: string,
    read: Reader<Choice>,
    names: Record<Choice, string>,
    given?: Choice,
  ): (Choice | undefined)[] =>
    gather(
      rows.map((cells) => ({ cells })),
      fields.length,
      read,
    ).map((signs, column) => {
      if (!given && signs.proofs.size === 0 && signs.doubtful !== undefined) unsettled.push(fields[column]!);
      if (given || signs.proofs.size === 0) return given;
      const choice = agreed([signs])?.[0];
      decisions.push(provenDecision(`${what} of ${fields[column]}`, choice && names[choice], signs, decode));
      return choice;
    });
  return {
    decimals: settle('decimal mark', decimalMarkOf, MARK_NAMES, options.decimal),
    dateOrders: settle('date order', dateOrderOf, ORDER_NAMES, options.dateOrder),
    unsettled,
    decisions,
  };
}

function settleDecimals(
  { fileName, decode }: Evidence,
  fields: string[],
  delimiter: string,
  columns: Signs<DecimalSeparator>[],
  result: Conventions,
): void {
  const usual: DecimalSeparator = delimiter === ';' ? ',' : '.';
  const fileWide = agreed(columns);
  columns.forEach((signs, column) => {
    const topic = `decimal mark of ${fields[column]}`;
    if (signs.proofs.size > 0) {
      const own = agreed([signs]);
      result.decimals[column] = own?.[0];
      result.decisions.push(provenDecision(topic, own && MARK_NAMES[own[0]], signs, decode));
      return;
    }
    // Where commas part the columns, `"1,200"` nearly always has a thousands separator.
    const assumed = delimiter === ',' && signs.doubtful?.includes(',') ? '.' : undefined;
    const mark = fileWide?.[0] ?? assumed;
    if (signs.doubtful === undefined) {
      // Lists such as `1,2` also look like decimals, so the unusual mark does not spread to columns of integers.
      if (mark === usual || delimiter !== ',') result.decimals[column] = mark;
      return;
    }
    result.decimals[column] = mark;
    const value = excerpt(decode(signs.doubtful));
    const refused = mark === undefined && signs.doubtful.includes(',');
    const choice = refused ? 'unsettled' : MARK_NAMES[mark ?? '.'];
    const reason = fileWide ? `another column has ${excerpt(decode(fileWide[1]))}` : `${value} can be read both ways`;
    result.decisions.push({ topic, choice, reason });
    // `12` beside `2.500` is how thousands are written: three fixed decimals would make it `12.000`.
    const safe = fileWide ? mark === usual : usual === '.' && !signs.doubtful.includes(',') && !signs.hasIntegers;
    if (refused) (result.unsettled ??= []).push(fields[column]!);
    if (refused || safe) return;
    (result.numberDoubts ??= [])[column] =
      `${fileName}: ${value} in ${fields[column]} can be read both ways, and was read with a decimal ${choice}; ` +
      '--decimal settles it';
  });
}

function settleDateOrders(
  { decode }: Evidence,
  fields: string[],
  columns: Signs<DateOrder>[],
  result: Conventions,
): void {
  // Only dates spelled alike can vouch for each other.
  const separatorOf = (signs: Signs<DateOrder>): string | undefined =>
    NUMERIC_DATE.exec(signs.doubtful ?? [...signs.proofs.values()][0] ?? '')?.[2];
  const dated = columns.filter((signs) => signs.proofs.size > 0);
  columns.forEach((signs, column) => {
    const topic = `date order of ${fields[column]}`;
    if (signs.proofs.size > 0) {
      const own = agreed([signs]);
      result.dateOrders[column] = own?.[0];
      result.decisions.push(provenDecision(topic, own && ORDER_NAMES[own[0]], signs, decode));
    } else if (signs.doubtful !== undefined) {
      const alike = agreed(dated.filter((other) => separatorOf(other) === separatorOf(signs)));
      result.dateOrders[column] = alike?.[0];
      if (!alike) (result.unsettled ??= []).push(fields[column]!);
      result.decisions.push(
        alike
          ? { topic, choice: ORDER_NAMES[alike[0]], reason: `another column has ${excerpt(alike[1])}` }
          : {
              topic,
              choice: 'unsettled',
              reason: `${excerpt(signs.doubtful)} can be read both ways; give --date-order`,
            },
      );
    }
  });
}

function provenDecision(
  topic: string,
  choice: string | undefined,
  signs: Signs<unknown>,
  decode: Evidence['decode'],
): Decision {
  const proofs = [...signs.proofs.values()].map((value) => excerpt(decode(value)));
  return { topic, choice: choice ?? 'mixed', reason: `it has ${proofs.join(' and ')}` };
}
