// Lowers aggregate functions to the kernel's kinds of state. Functions of one argument share a state where they can.
import { SortOption, Statistic } from '../../../wasm/core/abi.js';
import {
  asText,
  call,
  cast,
  choose,
  type Expression,
  fromCanonical,
  isNull,
  not,
  presentedResult,
  resultOf,
  tuple,
} from './expression.js';
import type { PlanAggregate } from './plan.js';

export interface AggregateUse {
  distinct?: boolean;
  /** Uses with the same name share a state. By default, those with the same argument. */
  shareAs?: string;
}

/** Each method returns the expression that gives its result for a group. */
export class Aggregates {
  /** In order of first use, which is the order of the states in a delta. */
  readonly list: PlanAggregate[] = [];
  readonly #indexes = new Map<string, number>();

  /** Registers a state of any kind, and returns its index. */
  add(aggregate: PlanAggregate, shareAs?: string): number {
    const name = JSON.stringify([aggregate.kind, aggregate.option, aggregate.distinct, shareAs ?? aggregate.argument]);
    if (!this.#indexes.has(name)) this.#indexes.set(name, this.list.push(aggregate) - 1);
    return this.#indexes.get(name)!;
  }

  /** The values that are not null. */
  count(argument: Expression, { distinct, shareAs }: AggregateUse = {}): Expression {
    return resultOf(this.add({ kind: 'count', argument, distinct }, shareAs), 'decimal');
  }

  /** The same for an argument that is also summed, at no cost for each row. */
  countSummed(argument: Expression, use: AggregateUse = {}): Expression {
    const isFree = argument.type === 'decimal' && !use.distinct;
    return isFree ? this.#statistic(argument, Statistic.Count, use) : this.count(argument, use);
  }

  /** Of decimals or doubles. The sum of nothing is 0. */
  sum(argument: Expression, use: AggregateUse = {}): Expression {
    if (argument.type !== 'double') return this.#statistic(argument, Statistic.Sum, use);
    return presentedResult(this.#doubleSum(argument, use), 'double', 'doubleSum');
  }

  /** A double, rounded once. */
  mean(argument: Expression, use: AggregateUse = {}): Expression {
    if (argument.type !== 'double')
      return call('divide', 'double', [this.sum(argument, use), this.countSummed(argument, use)]);
    const exactSum = presentedResult(this.#doubleSum(argument, use), 'text', 'exactDoubleSum');
    const args = [exactSum, asText(this.count(argument, use))];
    return fromCanonical({ kind: 'host', name: 'doubleMean', type: 'text', args }, 'double');
  }

  /** Of any type. */
  extreme(which: 'min' | 'max', argument: Expression, { shareAs }: AggregateUse = {}): Expression {
    const option = which === 'min' ? Statistic.Min : Statistic.Max;
    if (argument.type === 'text' || argument.type === 'boolean') return this.extremeBy(which, argument, argument);
    if (argument.type !== 'double') return this.#statistic(argument, option, { shareAs });
    return resultOf(this.add({ kind: 'doubleExtreme', argument, option }, shareAs), 'double');
  }

  /** The value of the row whose key is the least or the greatest. Rows with a null key are left out. */
  extremeBy(which: 'min' | 'max', value: Expression, key: Expression): Expression {
    const sortKey = call('sortKey', 'text', [key], which === 'max' ? SortOption.Descending : 0);
    const argument = choose([[not(isNull(key)), tuple([sortKey, value])]]);
    return fromCanonical(resultOf(this.add({ kind: 'firstByKey', argument }), 'text'), value.type);
  }

  approxDistinct(argument: Expression, { shareAs }: AggregateUse = {}): Expression {
    return presentedResult(
      this.add({ kind: 'hyperLogLog', argument: asText(argument) }, shareAs),
      'decimal',
      'estimate',
    );
  }

  /** Of decimals or doubles. `percent` is decimal text, from 0 to 100. */
  percentile(argument: Expression, percent: string, { distinct, shareAs }: AggregateUse = {}): Expression {
    const values = argument.type === 'double' ? argument : cast(argument, 'decimal');
    const index = this.add({ kind: 'quantiles', argument: values, distinct }, shareAs);
    return presentedResult(index, 'decimal', 'percentile', percent);
  }

  #doubleSum(argument: Expression, { distinct, shareAs }: AggregateUse): number {
    return this.add({ kind: 'doubleSum', argument, distinct }, shareAs);
  }

  #statistic(argument: Expression, statistic: Statistic, { distinct, shareAs }: AggregateUse): Expression {
    const index = this.add({ kind: 'numbers', argument, distinct }, shareAs);
    const state = this.list[index]!;
    state.option = (state.option ?? 0) | statistic;
    return resultOf(index, statistic === Statistic.Count ? 'decimal' : argument.type, statistic);
  }
}
