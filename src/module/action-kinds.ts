// Actions fold their results as accumulators do.
import { Codec } from './accumulators/codec.js';
import type { AccumulatorKind } from './accumulators/kind.js';
import type { Callback } from './plan.js';

export const COUNT: AccumulatorKind<number, number> = {
  name: 'count',
  ordered: false,
  zero: () => 0,
  isZero: (count) => count === 0,
  combine: (count, more) => count + more,
  present: (count) => count,
};

/** Empty until there is a first item, which may itself be undefined. */
export type Reduction = [] | [unknown];

export function reduceKind(callback: Callback): AccumulatorKind<Reduction> {
  return {
    name: 'reduce',
    ordered: true,
    zero: () => [],
    isZero: (state) => state.length === 0,
    combine(state, more) {
      if (more.length === 0) return state;
      // Cloned, because a callback that adds in place would otherwise change an item that other actions see.
      return [state.length === 0 ? Codec.clone(more[0]) : callback(state[0], more[0])];
    },
    present: (state) => state[0],
  };
}

/** Some of the text that one attempt saved, waiting in the work folder. */
export interface StagedPiece {
  /** The partition's number, which names its part. */
  part: number;
  /** Below the work folder. Absent for a partition that gave no lines. */
  path?: string;
  checksum: number;
  lines: number;
}
