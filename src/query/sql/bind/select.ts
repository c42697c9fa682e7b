// Binds one SELECT with its ORDER BY. What cannot happen in one pass, such as a window over groups, nests it in another.
import { asOrdered } from '../../functions/coerce.js';
import { momentOf } from '../../functions/time-zone.js';
import { SqlError } from '../../parse/sql/errors.js';
import type { ExpressionSyntax, Identifier, QuerySyntax, SelectItem, SelectSyntax } from '../../parse/sql/syntax.js';
import type { Expression } from '../../plan/expression.js';
import type { SortKey } from '../../plan/plan.js';
import { GROUPS, isSame, readsOnly, type Rewriter } from '../slots.js';
import { type JoinBlock, type Select, selectFrom } from '../tree.js';
import { Aliases, type ListItem, rowClause } from './clauses.js';
import { distinctRows } from './distinct.js';
import { type BoundQuery, type Environment, newSource, textOf } from './environment.js';
import { type Clause, contains, ExpressionBinder, isAggregateCall } from './expressions.js';
import { bindFrom } from './from.js';
import { type BoundKey, GroupBinder, notGrouped } from './grouping.js';
import { nest } from './nesting.js';
import { dotted, namedSo, placeOf, sameName, Scope } from './scope.js';
import { WindowBinder } from './windows.js';

export function bindSelect(
  syntax: SelectSyntax,
  orderBy: QuerySyntax['orderBy'],
  environment: Environment,
): BoundQuery {
  return new SelectBinder(syntax, orderBy, environment).bind();
}

class SelectBinder {
  readonly #block: JoinBlock;
  /** The subqueries that groups are looked up in, which needs a pass after the grouping. */
  readonly #afterGrouping: JoinBlock = { sources: [], conditions: [] };
  readonly #scope: Scope;
  readonly #items: ListItem[];
  readonly #aliases: Aliases;
  readonly #windows: WindowBinder;
  #groups: GroupBinder | undefined;

  constructor(
    private readonly syntax: SelectSyntax,
    private readonly orderBy: QuerySyntax['orderBy'],
    private readonly environment: Environment,
  ) {
    const { sources = [], conditions = [], relations = [] } = syntax.from ? bindFrom(syntax.from, environment) : {};
    this.#block = { sources, conditions };
    this.#scope = new Scope(relations);
    this.#items = syntax.items.flatMap((item) => this.#expand(item));
    this.#aliases = new Aliases(this.#items);
    this.#windows = new WindowBinder(syntax.windows, environment);
  }

  bind(): BoundQuery {
    const { syntax } = this;
    // Where any name may be a key of the JSON, an alias must not hide one.
    const seesAliases = !this.#scope.isOpen;
    this.#block.conditions.push(...this.#overRows('WHERE', seesAliases).conditions(syntax.where));
    if (this.#isGrouped()) this.#groups = this.#bindGrouping();
    const having = this.#overResult('HAVING', true, false).conditions(syntax.having);
    const list = this.#overResult('the select list', seesAliases);
    const values = this.#items.map((item) => this.#valueOf(item, list));
    const qualify = this.#overResult('QUALIFY', true, true, list).conditions(syntax.qualify);
    const order = this.#bindOrder(values, this.#overResult('ORDER BY', true, true, list));

    let [select, over] = this.#windows.apply(...this.#withGrouping(having));
    select = {
      ...select,
      conditions: [...select.conditions, ...(select.grouping ? [] : qualify.map(over))],
      grouping: select.grouping && { ...select.grouping, conditions: [...select.grouping.conditions, ...qualify] },
    };
    if (syntax.distinct && select.grouping) {
      const { source, expose } = nest(select, newSource(this.environment, 'the groups', syntax));
      [select, over] = [selectFrom(source), expose];
    }
    select.columns = this.#items.map((item, index) => ({
      name: item.name,
      value: over(values[index]!),
      approximate: isApproximate(item),
    }));
    select.order = order.map((key) => ({ ...key, value: over(syntax.distinct ? key.value : momentOf(key.value)) }));
    if (syntax.distinct) select = this.#distinct(select);
    select.order = select.order.map((key) => ({ ...key, value: asOrdered(key.value) }));
    return { select, guess: this.#guess(over) };
  }

  #expand(item: SelectItem): ListItem[] {
    if (item.kind === 'value') {
      const { value, alias } = item;
      const own = value.kind === 'name' ? value.parts.at(-1) : value.kind === 'member' ? value.key : undefined;
      return [
        {
          name: (alias ?? own)?.text ?? textOf(this.environment, value),
          place: value,
          syntax: value,
          aliased: !!alias,
        },
      ];
    }
    const columns = this.#scope.expand(item.qualifier).flatMap((relation) => relation.columns);
    const unknown = item.except.find(({ text }) => namedSo(columns, text).length === 0);
    if (unknown) throw new SqlError(unknown, `* has no column named ${JSON.stringify(unknown.text)}`);
    if (this.#scope.relations.length === 0) throw new SqlError(item, '* needs a FROM clause');
    const kept = columns.filter(({ name }) => !item.except.some(({ text }) => sameName(text, name)));
    return kept.map(({ name, value }) => ({ name, place: item, value: value(item) }));
  }

  #isGrouped(): boolean {
    const { syntax, orderBy } = this;
    const windows = syntax.windows.flatMap(({ window }) => [
      ...window.partitionBy,
      ...window.orderBy.map(({ value }) => value),
    ]);
    const sorted = orderBy === 'all' ? [] : orderBy.map(({ value }) => value);
    const listed = this.#items.flatMap((item) => ('syntax' in item ? item.syntax : []));
    const all = [...listed, ...sorted, ...windows, ...(syntax.qualify ? [syntax.qualify] : [])];
    return !!(syntax.groupBy ?? syntax.having) || all.some((part) => contains(part, isAggregateCall));
  }

  /** `aliasBinder` is the one that has bound the select list, if an alias is to have that same value. */
  #overRows(
    name: string,
    seesAliases: boolean,
    more: Partial<Clause> = {},
    aliasBinder?: ExpressionBinder,
  ): ExpressionBinder {
    const alias = {
      names: this.#aliases.names,
      find: (path: Identifier[]) => this.#aliases.find(path, aliasBinder ?? binder),
    };
    const clause = rowClause(name, this.#scope, this.#block, this.environment, seesAliases ? alias : undefined);
    const binder: ExpressionBinder = new ExpressionBinder({ ...clause, ...more });
    return binder;
  }

  /** Over groups, if there are any. */
  #overResult(name: string, seesAliases: boolean, hasWindows = true, aliasBinder?: ExpressionBinder): ExpressionBinder {
    const window: Clause['window'] = hasWindows ? (call, binder) => this.#windows.bind(call, binder) : undefined;
    const groups = this.#groups;
    if (!groups) return this.#overRows(name, seesAliases, { window }, aliasBinder);
    const rows = rowClause(name, this.#scope, this.#block, this.environment, {
      names: this.#aliases.names,
      find: () => undefined,
    });
    const binder: ExpressionBinder = new ExpressionBinder({
      name,
      window,
      environment: this.environment,
      block: this.#afterGrouping,
      key: (syntax) => groups.keyFor(syntax),
      aggregate: (call) => groups.aggregate(call),
      outerColumn: (path) => groups.keyAt(path, this.#scope),
      column: (path) => {
        const value = this.#aliases.find(path, aliasBinder ?? binder) ?? groups.keyAt(path, this.#scope);
        if (value) return value;
        rows.column(path);
        throw notGrouped(placeOf(path), dotted(path));
      },
    });
    return binder;
  }

  #bindGrouping(): GroupBinder {
    const { groupBy = [[]] } = this.syntax;
    const binder = this.#overRows('GROUP BY', true);
    const ofItem = (item: ListItem): BoundKey =>
      'value' in item ? item : { syntax: item.syntax, value: this.#aliases.inside(item.syntax, binder) };
    const ofSyntax = (syntax: ExpressionSyntax): BoundKey => {
      const isField = syntax.kind === 'name' && this.#scope.find(syntax.parts) !== undefined;
      const [item] = isField ? [] : this.#itemsNamedBy(syntax);
      return item ? ofItem(item) : { syntax, value: binder.value(syntax) };
    };
    const isKey = (item: ListItem): boolean =>
      'value' in item ||
      (contains(item.syntax, ({ kind }) => kind === 'name') &&
        !contains(item.syntax, (part) => isAggregateCall(part) || ('over' in part && !!part.over)));
    const sets = groupBy === 'all' ? [this.#items.filter(isKey).map(ofItem)] : groupBy.map((set) => set.map(ofSyntax));
    return new GroupBinder(sets, this.#overRows('an aggregate', !this.#scope.isOpen), this.#block, this.syntax);
  }

  /** By its position, or by its name alone. */
  #itemsNamedBy(syntax: ExpressionSyntax): ListItem[] {
    if (syntax.kind === 'name') return syntax.parts.length === 1 ? namedSo(this.#items, syntax.parts[0]!.text) : [];
    if (syntax.kind !== 'number') return [];
    const item = this.#items[Number(syntax.value) - 1];
    if (item) return [item];
    throw new SqlError(syntax, `there is no column ${syntax.value}: the select list has ${this.#items.length}`);
  }

  #valueOf(item: ListItem, binder: ExpressionBinder): Expression {
    if ('syntax' in item) return this.#aliases.inside(item.syntax, binder);
    const value = this.#groups ? this.#groups.ofRow(item.value) : item.value;
    if (value) return value;
    throw notGrouped(item.place, item.name);
  }

  #bindOrder(values: Expression[], binder: ExpressionBinder): SortKey[] {
    if (this.orderBy === 'all') return values.map((value) => ({ value }));
    return this.orderBy.map(({ value: syntax, descending, nullsFirst }) => {
      const [value = binder.value(syntax), ...others] = this.#itemsNamedBy(syntax).map(
        (item) => values[this.#items.indexOf(item)]!,
      );
      if (others.every((other) => isSame(other, value))) return { value, descending, nullsFirst };
      throw new SqlError(syntax, 'more than one column has this name', 'Give each an alias.');
    });
  }

  #withGrouping(having: Expression[]): [Select, Rewriter] {
    const ownGroups = new Set([GROUPS]);
    const early = having.filter((condition) => readsOnly(condition, ownGroups));
    const select: Select = { ...this.#block, grouping: this.#groups?.finish(early), columns: [], order: [] };
    if (this.#afterGrouping.sources.length === 0) return [select, (value) => value];
    const { source, lift } = nest(select, newSource(this.environment, 'the groups', this.syntax));
    const joined = this.#afterGrouping.sources.map((other) => ({
      ...other,
      outer: { ...other.outer, on: other.outer!.on.map(lift) },
    }));
    const conditions = having.filter((condition) => !early.includes(condition)).map(lift);
    return [{ sources: [source, ...joined], conditions, columns: [], order: [] }, lift];
  }

  #distinct(select: Select): Select {
    const distinct = distinctRows(select);
    const stray = distinct.order.findIndex(({ value }) => !readsOnly(value, new Set([GROUPS])));
    if (stray < 0 || this.orderBy === 'all') return distinct;
    throw new SqlError(this.orderBy[stray]!.value, 'with DISTINCT, ORDER BY can use only what is selected');
  }

  #guess(over: Rewriter): BoundQuery['guess'] {
    if (this.#groups || this.syntax.distinct) return undefined;
    const starred = this.syntax.items.flatMap((item) =>
      item.kind === 'star' && item.except.length === 0 ? this.#scope.expand(item.qualifier) : [],
    );
    const [guess, another] = starred.flatMap((relation) => relation.guess ?? []);
    return guess && !another ? (path) => over(guess(path)) : undefined;
  }
}

function isApproximate(item: ListItem): true | undefined {
  return ('syntax' in item && item.syntax.kind === 'call' && item.syntax.name.startsWith('approx_')) || undefined;
}
