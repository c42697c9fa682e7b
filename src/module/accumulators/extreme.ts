import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';

/** `Math.min` and `Math.max` order NaN and the two zeros, which `<` does not, so any order gives the same bits. */
function extremeKind(name: 'min' | 'max'): AccumulatorKind<number | null, number | null> {
  const pick = Math[name];
  return {
    name,
    ordered: false,
    zero: () => null,
    isZero: (state) => state === null,
    combine: (state, more) => (state === null || more === null ? (state ?? more) : pick(state, more)),
    present: (state) => state,
  };
}

/** The least number added, or null. */
export class MinAccumulator extends BuiltinAccumulator<number, number | null, number | null> {
  constructor(initial?: number) {
    super(extremeKind('min'));
    if (initial !== undefined) this.add(initial);
  }

  add(input: number): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    if (typeof input !== 'number') throw this.refusal(input, 'a number');
    this.state = this.kind.combine(this.state, input);
  }
}

/** The greatest number added, or null. */
export class MaxAccumulator extends BuiltinAccumulator<number, number | null, number | null> {
  constructor(initial?: number) {
    super(extremeKind('max'));
    if (initial !== undefined) this.add(initial);
  }

  add(input: number): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    if (typeof input !== 'number') throw this.refusal(input, 'a number');
    this.state = this.kind.combine(this.state, input);
  }
}
