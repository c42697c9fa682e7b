// GROUP BY: its keys and aggregates, and what expressions mean once the rows are groups.
import { bindAggregate } from '../../functions/catalogue.js';
import { decimal } from '../../functions/coerce.js';
import { momentOf } from '../../functions/time-zone.js';
import { SqlError } from '../../parse/sql/errors.js';
import type { ExpressionSyntax, Identifier, Place } from '../../parse/sql/syntax.js';
import { Aggregates } from '../../plan/aggregates.js';
import { choose, type Expression, isIn, literal } from '../../plan/expression.js';
import { ANY_TEXT, columnSlot, isConstant, isSame, typedLike } from '../slots.js';
import { type JoinBlock, type Select, UnnestColumn } from '../tree.js';
import { groupKey } from './distinct.js';
import { newSource } from './environment.js';
import { contains, type ExpressionBinder, isAggregateCall, type PlacedCall, pointing } from './expressions.js';
import { keepingZone } from './nesting.js';
import { memberAt, type Scope } from './scope.js';

/** A key as the query wrote it, if it did, and its value for a row. */
export interface BoundKey {
  syntax?: ExpressionSyntax;
  value: Expression;
}

export class GroupBinder {
  readonly #aggregates = new Aggregates();
  /** Each once, over all the grouping sets. */
  readonly #keys: Expression[] = [];
  readonly #written: BoundKey[];
  /** The indexes of each grouping set's keys. */
  readonly #sets: number[][];
  readonly #rows: ExpressionBinder;
  readonly #planned: Expression[];

  /** `rows` binds expressions over single rows. */
  constructor(sets: BoundKey[][], rows: ExpressionBinder, block: JoinBlock, place: Place) {
    this.#rows = rows;
    this.#written = sets.flat();
    this.#sets = sets.map((set) =>
      set.map(({ value }) => (this.#indexOf(value) < 0 ? this.#keys.push(momentOf(value)) - 1 : this.#indexOf(value))),
    );
    this.#planned = sets.length > 1 ? this.#keysOfSets(block, place) : this.#keys;
  }

  finish(conditions: Expression[]): Select['grouping'] {
    return { keys: this.#planned, aggregates: this.#aggregates.list, conditions };
  }

  /** A row's value as a group's, if it is a key or a constant. */
  ofRow(value: Expression): Expression | undefined {
    if (isConstant(value)) return value;
    const index = this.#indexOf(value);
    return index < 0 ? undefined : keepingZone((moment) => groupKey(index, moment))(value);
  }

  /** The key that a whole expression is. */
  keyFor(syntax: ExpressionSyntax): Expression | undefined {
    if (
      this.#keys.length === 0 ||
      contains(syntax, (part) => isAggregateCall(part) || (part.kind === 'call' && !!part.over))
    )
      return undefined;
    const { text } = this.#rows.clause.environment.session;
    const sourceOf = ({ start, end }: Place): string => text.slice(start, end);
    // Binding a subquery again would make it another one.
    if (contains(syntax, (part) => 'query' in part)) {
      const written = this.#written.find((key) => key.syntax && sourceOf(key.syntax) === sourceOf(syntax));
      return written && this.ofRow(written.value);
    }
    try {
      const value = this.#rows.argument(syntax);
      return value.kind === 'interval' ? undefined : this.ofRow(value);
    } catch (error) {
      // It may name an alias. If it is wrong, binding its parts finds that again.
      if (error instanceof SqlError) return undefined;
      throw error;
    }
  }

  /** A column that is a key, or a path into one. */
  keyAt(path: Identifier[], scope: Scope): Expression | undefined {
    for (let length = path.length; length > 0; length--) {
      const value = scope.find(path.slice(0, length));
      const key = value && this.ofRow(value);
      if (key) return memberAt(key, path.slice(length));
    }
    return undefined;
  }

  aggregate(call: PlacedCall): Expression {
    if (call.name === 'grouping') return this.#groupingBits(call);
    const args = call.args.map((argument) =>
      // As in `count(distinct (a, b))`.
      this.#rows.argument(
        argument.kind === 'row' && call.name === 'count'
          ? { ...argument, kind: 'call', name: 'array', args: argument.items, distinct: false }
          : argument,
      ),
    );
    const options = { distinct: call.distinct, filter: call.filter && this.#rows.truth(call.filter) };
    const result = pointing(call, call.args, () => bindAggregate(call.name, args, options, this.#aggregates));
    return result.untyped && args[0]?.kind !== 'interval' && args[0]?.untyped ? typedLike(result, args[0]) : result;
  }

  #indexOf(value: Expression): number {
    return this.#keys.findIndex((key) => isSame(key, momentOf(value)));
  }

  /** One scan serves all the sets: each row is repeated for each, with null for the keys that the set lacks. */
  #keysOfSets(block: JoinBlock, place: Place): Expression[] {
    const base = newSource(this.#rows.clause.environment, 'the grouping sets', place);
    block.sources.push({ ...base, kind: 'unnest', value: literal('text', JSON.stringify([...this.#sets.keys()])) });
    const set = columnSlot(base.id, UnnestColumn.Value, ANY_TEXT);
    const setsWith = (key: number): string[] =>
      this.#sets.flatMap((keys, index) => (keys.includes(key) ? String(index) : []));
    return [...this.#keys.map((key, index) => choose([[isIn(set, setsWith(index)), key]])), set];
  }

  /** One bit for each argument, the last the lowest, which is set where the group's set lacks that key. */
  #groupingBits(call: PlacedCall): Expression {
    const keys = call.args.map((argument) => {
      const index = this.#indexOf(this.#rows.value(argument));
      if (index < 0) throw new SqlError(argument, 'grouping() takes only the keys of GROUP BY');
      return index;
    });
    if (this.#sets.length === 1) return decimal(0);
    const set = groupKey(this.#keys.length, ANY_TEXT);
    const bitsOf = (own: number[]): number => keys.reduce((bits, key) => 2 * bits + Number(!own.includes(key)), 0);
    return choose(this.#sets.map((own, index) => [isIn(set, [String(index)]), decimal(bitsOf(own))]));
  }
}

export function notGrouped(place: Place, name: string): SqlError {
  const hint = 'Add it to GROUP BY, or use an aggregate such as max() or arbitrary().';
  return new SqlError(place, `${JSON.stringify(name)} is neither grouped nor aggregated`, hint);
}
