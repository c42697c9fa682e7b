// Seeded queries that mean the same in Fanfold and in DuckDB.
import { many } from '../reference/values-generator.js';
import type { Random } from '../support/random.js';
import { quoted, TEXTS } from './random-tables.js';

type Kind = 'number' | 'text' | 'time';
/** The columns in scope. */
type Columns = Record<Kind, string[]>;
interface Item {
  kind: Kind;
  text: string;
}

const T: Columns = { number: ['id', 'g', 'g', 'd', 'n'], text: ['k', 's'], time: ['ts'] };
const U: Columns = { number: ['uid', 'ug', 'ud'], text: ['uk'], time: [] };
const J: Columns = { number: ['jid', 'jg', 'place'], text: ['tag'], time: [] };
const COMPARISONS = ['=', '<>', '<', '<=', '>', '>='];

const both = (a: Columns, b: Columns): Columns => ({
  number: [...a.number, ...b.number],
  text: [...a.text, ...b.text],
  time: [...a.time, ...b.time],
});

export class QueryGenerator {
  #names = 0;

  constructor(readonly random: Random) {}

  /** Every query orders by all its exact columns, so that the rows can be compared in order. */
  query(): string {
    const { random } = this;
    const { text, items } = this.#select(2);
    const order = random
      .shuffled(items)
      .map((item) => item.text + random.pick(['', ' desc', ' nulls first', ' desc nulls first']));
    const limit = random.chance(0.3) ? ` limit ${random.below(12)}${random.pick(['', ' offset 2'])}` : '';
    const numbers = items.filter(({ kind }) => kind === 'number').map((item) => item.text);
    if (numbers.length === 0 || random.chance(0.7)) return `${text} order by ${order}${limit}`;
    return `with r as (${text}) select *, ${random.pick(numbers)} / nullif(${random.pick(numbers)} - 1, 0) from r order by ${order}${limit}`;
  }

  #select(depth: number): { text: string; items: Item[] } {
    const { random } = this;
    const { from, columns } = this.#from(depth);
    const where = random.chance(0.6) ? ` where ${this.#condition(columns, 2, depth > 0)}` : '';
    const grouped = random.chance(0.55);
    const keys = many(random.between(grouped ? 0 : 1, 3), () => this.#item(columns));
    const measures = grouped ? many(random.between(1, 3), () => this.#aggregate(columns)) : [];
    const windows = random.chance(0.25) ? many(random.between(1, 2), () => this.#window([...keys, ...measures])) : [];
    const values = [...keys, ...measures, ...windows];
    const items = values.map(({ kind }) => ({ kind, text: `c${this.#names++}` }));
    const list = values.map(({ text }, index) => `${text} as ${items[index]!.text}`).join(', ');
    const by = random.pick([
      keys.map((_, index) => index + 1),
      keys.map(({ text }) => text),
      items.slice(0, keys.length).map(({ text }) => text),
    ]);
    const groupBy = grouped && keys.length > 0 ? ` group by ${by}` : '';
    const having =
      grouped && random.chance(0.3)
        ? ` having count(${random.pick(columns.number)}) ${random.pick(COMPARISONS)} 2`
        : '';
    const text = `select ${random.chance(0.15) ? 'distinct ' : ''}${list} from ${from}${where}${groupBy}${having}`;
    if (depth === 0 || !random.chance(0.12)) return { text, items };
    // DuckDB would round to the scale of a sum, whose type has no digit to spare.
    const exact = (kind: Kind, value: string) => (kind === 'number' ? `cast(${value} as decimal(38, 8))` : value);
    const others = items.map(({ kind }) => exact(kind, this.#value(kind, T, 1)));
    const operator = random.pick(['union all', 'union all', 'union', 'except', 'intersect']);
    const own = items.map(({ kind, text }) => `${exact(kind, text)} as ${text}`);
    return {
      text: `select ${own} from (${text}) ${operator} select ${others} from t where ${this.#condition(T, 1, false)}`,
      items,
    };
  }

  #from(depth: number): { from: string; columns: Columns } {
    const { random } = this;
    const form = random.pick(
      depth > 0 ? ['table', 'table', 'join', 'join', 'unnest', 'derived', 'joined query'] : ['table', 'join'],
    );
    if (form === 'table') return { from: 't', columns: T };
    if (form === 'unnest') return { from: 'j cross join unnest(tags) with ordinality as e(tag, place)', columns: J };
    const join = random.pick(['join', 'left join', 'right join']);
    if (form === 'join') {
      const keys = random.pick(['g = ug', 'uk = k', 'g = ug and s = uk', 'g + 1 = uid', 'id = uid']);
      const more = random.chance(0.5) ? ` and ${this.#condition(random.pick([T, U, both(T, U)]), 1, false)}` : '';
      return { from: `t ${join} u on ${keys}${more}`, columns: both(T, U) };
    }
    const { text, items } = this.#select(depth - 1);
    const of = (kind: Kind) => items.filter((item) => item.kind === kind).map((item) => item.text);
    const columns = { number: of('number'), text: of('text'), time: of('time') };
    if (columns.number.length === 0)
      return { from: `(${text}) q cross join (select max(ug) m from u) x`, columns: { ...columns, number: ['m'] } };
    if (form === 'derived') return { from: `(${text}) q`, columns };
    return { from: `u ${join} (${text}) q on ug + 0 = ${random.pick(columns.number)}`, columns: both(U, columns) };
  }

  #item(columns: Columns): Item {
    const kinds = (['number', 'text', 'time'] as const).filter((kind) => columns[kind].length > 0);
    const kind = this.random.pick(kinds);
    return { kind, text: this.#value(kind, columns, this.random.below(3)) };
  }

  #literal(kind: Kind): string {
    const { random } = this;
    if (kind === 'text') return quoted(random.pick(TEXTS));
    if (kind === 'time') return `timestamp '2024-02-${random.between(26, 29)} 1${random.below(10)}:00:00'`;
    return random.pick(['0', '1', '3', '7', '(-2)', '0.5', '12.25', '1000']);
  }

  /** Its first operand is always a column. `typed`: a number is not left as the text that it was read from. */
  #value(kind: Kind, columns: Columns, depth: number, typed = false): string {
    const { random } = this;
    if (columns[kind].length === 0) return this.#literal(kind);
    if (typed && kind === 'number') return `(${this.#value(kind, columns, depth)} + 0)`;
    if (depth === 0) return random.pick(columns[kind]);
    const first = () => this.#value(kind, columns, depth - 1);
    const other = () => (random.chance(0.5) ? this.#literal(kind) : this.#value(kind, columns, depth - 1, true));
    const common = [
      () => `case when ${this.#condition(columns, depth - 1, false)} then ${first()} else ${other()} end`,
      () => `case when ${this.#condition(columns, 0, false)} then ${first()} end`,
      () => `coalesce(${first()}, ${other()})`,
      () => `nullif(${first()}, ${other()})`,
    ];
    const own = {
      number: [
        () => `(${first()} ${random.pick(['+', '-'])} ${other()})`,
        () => `(${first()} * ${this.#literal(kind)})`,
        () => `(${first()} % ${random.pick(['3', '2.5'])})`,
        () => `(- ${first()})`,
        () => `abs(${first()})`,
        () => `cast(${first()} as decimal(30, 1))`,
      ],
      text: [() => `(${first()} || ${other()})`, () => `substr(${first()}, 1, 2)`],
      time: [
        () => `date_trunc('${random.pick(['hour', 'minute'])}', ${first()})`,
        () => `(${first()} + interval '${random.below(40)}' hour)`,
      ],
    };
    return random.pick([...common, ...own[kind], ...own[kind]])();
  }

  #condition(columns: Columns, depth: number, subqueries: boolean): string {
    const { random } = this;
    if (depth > 0 && random.chance(0.6)) {
      const part = () => this.#condition(columns, depth - 1, subqueries);
      return random.chance(0.2) ? `not (${part()})` : `(${part()} ${random.pick(['and', 'or'])} ${part()})`;
    }
    const { kind } = this.#item(columns);
    const value = this.#value(kind, columns, depth);
    const not = random.pick(['', 'not ']);
    const literal = () => this.#literal(kind);
    const forms = [
      () => `${value} ${random.pick(COMPARISONS)} ${literal()}`,
      () => `${value} ${random.pick(COMPARISONS)} ${this.#value(kind, columns, 0, true)}`,
      () => `${value} is ${not}null`,
      () => `${value} is ${not}distinct from ${literal()}`,
      () => `${value} ${not}between ${literal()} and ${literal()}`,
      () => `${value} ${not}in (${many(3, literal)}${random.pick(['', '', ', null'])})`,
    ];
    if (kind === 'text') forms.push(() => `${value} ${not}like ${random.pick(["'%a%'", "'_ea'", "'%é'", "'t%'"])}`);
    if (subqueries && kind !== 'time' && random.chance(0.4)) {
      const inner = this.#value(kind, { ...U, number: U.number.map((name) => `w.${name}`), text: ['w.uk'] }, 0, true);
      const rest = `from u w where ${random.pick(['w.uid > 2', 'w.ug < 5', 'w.uid < 0', 'w.ud is not null'])}`;
      const outer = random.pick(columns[kind]);
      return random.pick([
        `${value} ${not}in (select ${inner} ${rest})`,
        `${value} ${random.pick(COMPARISONS)} (select max(${inner}) ${rest})`,
        `${not}exists (select 1 ${rest} and ${inner} = ${outer.startsWith('u') ? `u.${outer}` : outer})`,
        `(select ${random.pick(['count(*)', 'sum(w.ud)'])} ${rest} and ${inner} = ${outer.startsWith('u') ? `u.${outer}` : outer}) < 2`,
      ]);
    }
    return random.pick(forms)();
  }

  #aggregate(columns: Columns): Item {
    const { random } = this;
    const { kind, text } = this.#item(columns);
    const filter = random.chance(0.25) ? ` filter (where ${this.#condition(columns, 1, false)})` : '';
    const distinct = random.pick(['', '', 'distinct ']);
    return random.pick<Item>([
      { kind: 'number', text: `count(*)${filter}` },
      { kind: 'number', text: `count(${distinct}${text})${filter}` },
      { kind: 'number', text: `sum(${distinct}${this.#value('number', columns, 1)})${filter}` },
      { kind, text: `${random.pick(['min', 'max'])}(${text})${filter}` },
    ]);
  }

  /** Only what gives the same rows however ties fall. */
  #window(items: Item[]): Item {
    const { random } = this;
    const { kind, text } = random.pick(items);
    const partition = random.chance(0.5) ? `partition by ${random.pick(items).text} ` : '';
    const order = `order by ${random.pick(items).text}${random.pick(['', ' desc'])}`;
    const totalOrder = `order by ${items.map((item) => item.text)}`;
    const frame = random.pick([
      '',
      ' rows between 2 preceding and current row',
      ' rows between 1 following and unbounded following',
    ]);
    const summed = kind === 'number' ? 'sum' : 'count';
    const unique = [
      { kind: 'number', text: `row_number() over (${partition}${totalOrder})` },
      {
        kind,
        text: `${random.pick(['lag', 'lead'])}(${text}${random.pick(['', ', 2'])}) over (${partition}${totalOrder})`,
      },
      { kind: 'number', text: `${summed}(${text}) over (${partition}${totalOrder}${frame})` },
      {
        kind,
        text: `${random.pick(['min', 'max', 'first_value', 'last_value'])}(${text}) over (${partition}${totalOrder}${frame})`,
      },
    ] as Item[];
    return random.pick<Item>([
      { kind: 'number', text: `${random.pick(['rank', 'dense_rank'])}() over (${partition}${order})` },
      { kind: 'number', text: `${summed}(${text}) over (${partition}${random.pick(['', order])})` },
      ...(this.#names % 2 === 0 ? unique : []),
    ]);
  }
}
