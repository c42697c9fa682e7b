// Window functions. Those with the same partitions and order share a source, which sorts its input once.
import { isAggregate } from '../../functions/catalogue.js';
import { ArgumentError, asBoolean, asNumber, asOrdered, atArgument, decimal } from '../../functions/coerce.js';
import { SqlError, unsupported } from '../../parse/sql/errors.js';
import type { Place, SelectSyntax, WindowSyntax } from '../../parse/sql/syntax.js';
import { asText, choose, type Expression, literal } from '../../plan/expression.js';
import type { SortKey } from '../../plan/plan.js';
import type { WindowCall, WindowFrame } from '../program.js';
import { columnSlot, equalityText, isSame, type Rewriter, sourcesOf } from '../slots.js';
import { type Select, selectFrom, type SourceBase } from '../tree.js';
import { type Environment, newSource } from './environment.js';
import { type ExpressionBinder, type PlacedCall, pointing, unknownFunction } from './expressions.js';
import { nest } from './nesting.js';
import { inOneType, keepingUntyped, TRUE } from './operators.js';
import { sameName } from './scope.js';

const UP_TO_PEERS: WindowFrame = { unit: 'range', from: null, to: 0 };
const A_DOUBLE = literal('double', '0');

/** The fewest and the most arguments. */
const ARGUMENT_COUNTS = new Map<string, [number, number]>([
  ...['row_number', 'rank', 'dense_rank', 'percent_rank', 'cume_dist'].map((name): [string, [number, number]] => [
    name,
    [0, 0],
  ]),
  ...['ntile', 'first_value', 'last_value', 'sum', 'avg', 'min', 'max', 'count_if'].map(
    (name): [string, [number, number]] => [name, [1, 1]],
  ),
  ['count', [0, 1]],
  ['nth_value', [2, 2]],
  ['lag', [1, 3]],
  ['lead', [1, 3]],
]);

interface Window {
  base: SourceBase;
  partitionBy: Expression[];
  orderBy: SortKey[];
  calls: (Omit<WindowCall, 'args'> & { args: Expression[] })[];
}

export class WindowBinder {
  /** A call's arguments may be results of the windows before its own. */
  readonly #windows: Window[] = [];

  constructor(
    private readonly named: SelectSyntax['windows'],
    private readonly environment: Environment,
  ) {}

  get isEmpty(): boolean {
    return this.#windows.length === 0;
  }

  bind(call: PlacedCall, binder: ExpressionBinder): Expression {
    const { name, args, filter } = call;
    const [least, most] = ARGUMENT_COUNTS.get(name) ?? [];
    if (least === undefined || most === undefined) {
      if (!isAggregate(name)) throw unknownFunction(call);
      throw unsupported(
        call,
        `${name}() over a window`,
        `The window functions are ${[...ARGUMENT_COUNTS.keys()].join(', ')}.`,
      );
    }
    if (call.distinct) throw unsupported(call, 'DISTINCT in a window function');
    if (args.length < least || args.length > most) {
      throw new SqlError(
        call,
        `${name}() takes ${least}${most > least ? ` to ${most}` : ''} argument${most === 1 ? '' : 's'}, not ${args.length}`,
      );
    }
    if (filter && !isAggregate(name)) throw new SqlError(filter, `${name}() takes no FILTER`);
    const { partitionBy, orderBy, frame } = this.#resolved(call.over!, this.named);
    const window = {
      partitionBy: partitionBy.map((key) => binder.value(key)),
      orderBy: orderBy.map((key) => ({ ...key, value: asOrdered(binder.value(key.value)) })),
    };
    const kept = (value: Expression): Expression =>
      filter ? { ...choose([[binder.truth(filter), value]]), untyped: value.untyped } : value;
    const values = args.map((argument) => binder.value(argument));
    const bound = (rows: number): number | null => (Number.isFinite(rows) ? rows : null);
    const [bindings, like] = pointing(call, args, () => this.#lower(name, values, kept, call));
    const framed = frame ? { unit: frame.unit, from: bound(frame.from), to: bound(frame.to) } : UP_TO_PEERS;
    return this.#add(window, { ...bindings, frame: framed }, like, call);
  }

  /** Puts the windows' sources over a select. Gives the last, and what the select's expressions are over that. */
  apply(input: Select, overInput: Rewriter): [Select, Rewriter] {
    return this.#windows.reduce<[Select, Rewriter]>(
      ([select, over], { base, partitionBy, orderBy, calls }) => {
        const partitions = partitionBy.map((key) => equalityText(over(key)));
        const keys = orderBy.map((key) => ({ ...key, value: over(key.value) }));
        const sorted: Select = { ...select, columns: [], order: [...partitions.map((value) => ({ value })), ...keys] };
        const { indexOf, lift } = nest(sorted, base, calls.length);
        const window = {
          partitionBy: partitions.map(indexOf),
          orderBy: keys.map(({ value }) => indexOf(equalityText(value))),
          calls: calls.map((call) => ({ ...call, args: call.args.map((argument) => indexOf(over(argument))) })),
        };
        return [selectFrom({ ...base, kind: 'window', input: sorted, window }), (value) => lift(over(value))];
      },
      [input, overInput],
    );
  }

  #resolved(window: WindowSyntax, earlier: SelectSyntax['windows']): WindowSyntax {
    const { base } = window;
    if (!base) return window;
    const index = earlier.findIndex(({ name }) => sameName(name.text, base.text));
    if (index < 0) throw new SqlError(base, `no window is named ${JSON.stringify(base.text)}`);
    const inherited = this.#resolved(earlier[index]!.window, earlier.slice(0, index));
    return {
      partitionBy: [...inherited.partitionBy, ...window.partitionBy],
      orderBy: [...inherited.orderBy, ...window.orderBy],
      frame: window.frame ?? inherited.frame,
    };
  }

  /** The call as the driver runs it, and a value of its result's type. */
  #lower(
    name: string,
    values: Expression[],
    kept: Rewriter,
    place: Place,
  ): [Omit<Window['calls'][number], 'frame'>, Expression] {
    const [first, second, third] = values as [Expression, Expression?, Expression?];
    const count = (value: Expression, index: number): Expression => atArgument(index, () => wholeNumber(value));
    switch (name) {
      case 'count':
      case 'count_if':
        return [
          { name: 'count', args: [kept(name === 'count' ? (first ?? TRUE) : choose([[asBoolean(first), TRUE]]))] },
          decimal(0),
        ];
      case 'sum':
      case 'avg': {
        const number = kept(asNumber(first));
        return [{ name, args: [number], double: number.type === 'double' }, name === 'avg' ? A_DOUBLE : number];
      }
      case 'min':
      case 'max': {
        // The kernel alone orders values, so a window of its own ranks them first.
        const value = kept(asOrdered(first));
        const ranking = { partitionBy: [], orderBy: [{ value, descending: name === 'max' }] };
        const rank = this.#add(ranking, { name: 'row_number', args: [], frame: UP_TO_PEERS }, decimal(0), place);
        return [{ name: 'best_ranked', args: [value, rank] }, value];
      }
      case 'lag':
      case 'lead': {
        const given = [first, third ?? literal('text', null)];
        const [value, fallback] = inOneType(given) as [Expression, Expression];
        return [{ name, args: [value, count(second ?? decimal(1), 1), fallback] }, keepingUntyped(given, value)];
      }
      case 'first_value':
      case 'nth_value':
        return [{ name: 'nth_value', args: [first, count(second ?? decimal(1), 1)] }, first];
      case 'last_value':
        return [{ name, args: [first] }, first];
      default:
        return [
          { name, args: values.map(count) },
          name === 'percent_rank' || name === 'cume_dist' ? A_DOUBLE : decimal(0),
        ];
    }
  }

  #add(
    wanted: Pick<Window, 'partitionBy' | 'orderBy'>,
    call: Window['calls'][number],
    like: Expression,
    place: Place,
  ): Expression {
    const inputs = [...call.args, ...wanted.partitionBy, ...wanted.orderBy.map(({ value }) => value)];
    const needed = this.#windows.findLastIndex(({ base }) => inputs.some((input) => sourcesOf(input).has(base.id)));
    let window = this.#windows.slice(needed + 1).find((other) => isSameWindow(other, wanted));
    if (!window)
      this.#windows.push((window = { ...wanted, base: newSource(this.environment, 'the window', place), calls: [] }));
    return columnSlot(window.base.id, window.calls.push(call) - 1, like);
  }
}

function wholeNumber(value: Expression): Expression {
  const number = asNumber(value);
  if (number.kind !== 'literal' || /^\d+$/.test(number.text ?? '')) return asText(number);
  throw new ArgumentError('expected a whole number that is not negative');
}

function isSameWindow(a: Pick<Window, 'partitionBy' | 'orderBy'>, b: typeof a): boolean {
  const directionsOf = ({ orderBy }: typeof a): string =>
    orderBy.map((key) => `${!key.descending} ${!key.nullsFirst}`).join();
  const [ours, theirs] = [a, b].map(({ partitionBy, orderBy }) => [
    ...partitionBy,
    ...orderBy.map(({ value }) => value),
  ]);
  return (
    directionsOf(a) === directionsOf(b) &&
    ours!.length === theirs!.length &&
    ours!.every((value, index) => isSame(value, theirs![index]!))
  );
}
