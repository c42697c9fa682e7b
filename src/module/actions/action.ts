// An action that folds items into a state, which then travels and merges as an accumulator's does.
import { FanfoldError } from '../../errors.js';
import type { AccumulatorKind } from '../accumulators/kind.js';

export type Callback = (...parameters: unknown[]) => unknown;

/** Where the source's item that is being processed lies. A task changes it in place. */
export interface ItemPlace {
  /** Undefined for a source that is not files. */
  file: { name: string; size: number } | undefined;
  /** A record's place in its file, or an element's index: the same however the source is partitioned. */
  position: number;
}

/** One task's part of an action. */
export interface PartialFold<State> {
  push: (item: unknown) => void;
  state(): State;
}

export interface FoldingAction<State = unknown, Value = unknown> extends AccumulatorKind<State, Value> {
  start(place: Readonly<ItemPlace>): PartialFold<State>;
  /** For an action that needs only the first items: whether later ones can no longer change the state. */
  isFull?(state: State): boolean;
}

/** Nothing would wait for an async callback, so what it added after its first `await` would be lost. */
export function synchronous(result: unknown, operation: string): unknown {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw new FanfoldError('user-code', `the callback of ${operation}() returned a promise`, {
    hint: 'It must be synchronous. Do asynchronous work in streamPartitions() or mapPartitions().',
  });
}
