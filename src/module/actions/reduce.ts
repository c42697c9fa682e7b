import { inspect } from 'node:util';
import { FanfoldError } from '../../errors.js';
import { Codec } from '../accumulators/codec.js';
import { shortText } from '../accumulators/short-text.js';
import { synchronous, type Callback, type FoldingAction } from './action.js';

/** Empty until there is a first item, which may itself be undefined. */
type Reduction = [] | [unknown];

/** How many of the first calls, in each task and in the driver, are checked when there is an initial value. */
const CHECKED_CALLS = 16;
/** Sums of doubles may differ by this share with their grouping. */
const TOLERANCE = 1e-6;

/** `initial` holds the initial value, if there is one. It counts once, on the left of the result. */
export function reduceAction(callback: Callback, initial: Reduction = []): FoldingAction<Reduction> {
  let uncheckedCalls = initial.length === 0 ? 0 : CHECKED_CALLS;
  function add(state: Reduction, item: unknown): Reduction {
    // Cloned, because a callback that adds in place would otherwise change an item that other actions see.
    if (state.length === 0) return [Codec.clone(item)];
    if (uncheckedCalls > 0) {
      uncheckedCalls--;
      checkAssociative(callback, initial[0], state[0], item);
    }
    state[0] = synchronous(callback(state[0], item), 'reduce');
    return state;
  }
  return {
    name: 'reduce',
    ordered: true,
    zero: () => [],
    isZero: (state) => state.length === 0,
    combine: (state, more) => (more.length === 0 ? state : add(state, more[0])),
    present(state) {
      if (initial.length === 0) return state[0];
      return state.length === 0 ? Codec.clone(initial[0]) : callback(Codec.clone(initial[0]), state[0]);
    },
    start() {
      let state: Reduction = [];
      return { push: (item) => void (state = add(state, item)), state: () => state };
    },
  };
}

/** With an initial value, `Array.prototype.reduce` also takes callbacks that cannot combine two partial results. */
function checkAssociative(callback: Callback, initial: unknown, first: unknown, second: unknown): void {
  const combine = (a: unknown, b: unknown): unknown => synchronous(callback(Codec.clone(a), Codec.clone(b)), 'reduce');
  const inTurn = combine(combine(initial, first), second);
  let grouped: unknown;
  try {
    grouped = combine(initial, combine(first, second));
    if (isNearlyEqual(inTurn, grouped)) return;
  } catch (error) {
    grouped = String(error);
  }
  const difference = `f(f(initial, a), b) is ${shortText(inTurn)}, but f(initial, f(a, b)) is ${shortText(grouped)}`;
  throw new FanfoldError('usage', `the callback of reduce() is not associative: ${difference}`, {
    hint: 'It also combines the results of partitions, so map() the items to the type of the result first.',
  });
}

function isNearlyEqual(a: unknown, b: unknown): boolean {
  const tokensOf = (value: unknown): string[] =>
    inspect(value, { depth: null, breakLength: Infinity, compact: true, sorted: true }).split(
      /(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)/,
    );
  const [left, right] = [tokensOf(a), tokensOf(b)];
  const isNear = (x: number, y: number): boolean => Math.abs(x - y) <= TOLERANCE * Math.max(1, Math.abs(x));
  return left.length === right.length && left.every((token, at) => token === right[at] || isNear(+token, +right[at]!));
}
