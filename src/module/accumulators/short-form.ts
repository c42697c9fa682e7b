import { isDeepStrictEqual } from 'node:util';
import { FanfoldError } from '../../errors.js';
import { BuiltinAccumulator } from './builtin.js';
import { Codec } from './codec.js';
import type { AccumulatorKind } from './kind.js';

/** A custom accumulator in the style of Spark's `AccumulatorParam`. */
export interface ShortForm<State> {
  /** The empty state. */
  zero(): State;
  /** Returns the sum of the two. It may change `state`, but not `more`. */
  addInPlace(state: State, more: State): State;
  initial?: State;
}

/** The short form for a state whose zero takes its shape, such as a vector's length, from the initial value. */
export interface ShapedShortForm<State> extends Omit<ShortForm<State>, 'zero'> {
  zero(initial: State): State;
  initial: State;
}

function shortFormKind<State>(form: ShortForm<State> | ShapedShortForm<State>): AccumulatorKind<State, State> {
  // Cloned on both sides: `zero` may well change its argument, or return the same object every time.
  const zero = (): State => Codec.clone(form.zero(Codec.clone(form.initial as State)));
  return {
    name: 'short-form',
    ordered: true,
    zero,
    isZero: (state) => isDeepStrictEqual(state, zero()),
    combine(state, more) {
      const sum = form.addInPlace(state, more);
      if (sum === undefined && state !== undefined) throw new FanfoldError('user-code', 'addInPlace returned nothing');
      return sum;
    },
    present: (state) => state,
    copy: (state) => Codec.clone(state),
  };
}

export class ShortFormAccumulator<State> extends BuiltinAccumulator<State, State, State> {
  constructor(form: ShortForm<State> | ShapedShortForm<State>) {
    if (typeof form?.zero !== 'function' || typeof form.addInPlace !== 'function') {
      throw new FanfoldError('usage', 'an accumulator in the short form needs the functions zero and addInPlace', {
        hint: 'Write: ctx.accumulator({ initial: 5, zero: () => 0, addInPlace: (a, b) => a + b }).',
      });
    }
    super(shortFormKind(form));
    if (form.initial !== undefined) this.state = Codec.clone(form.initial);
  }

  add(more: State): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    this.state = this.kind.combine(this.state, more);
  }
}
