import type { Codec } from './codec.js';
import { shortText } from './short-text.js';

/** How one kind of state starts, combines, travels and is presented. Accumulators and actions are all made of these. */
export interface AccumulatorKind<State = unknown, Value = unknown> {
  /** States combine only if their kinds have the same name. */
  name: string;
  /** Whether the result depends on the order in which states are combined. */
  ordered: boolean;
  zero(): State;
  isZero(state: State): boolean;
  /** May change and return `state`. Leaves `more` as it is. */
  combine(state: State, more: State): State;
  present(state: State): Value;
  /** Needed only where combining with zero does not make an independent copy. */
  copy?(state: State): State;
  /** Needed, with `decode`, only where the codec cannot take the state as it is or would not give canonical bytes. */
  encode?(state: State, codec: Codec): Uint8Array;
  decode?(bytes: Uint8Array, codec: Codec): State;
  /** Needed only where the whole value is costly to make or reads badly. */
  summarise?(state: State): string;
  /** Gives back kernel memory. The state can still be used. */
  release?(state: State): void;
}

export function copyState<State>(kind: AccumulatorKind<State>, state: State): State {
  return kind.copy ? kind.copy(state) : kind.combine(kind.zero(), state);
}

export function encodeState<State>(kind: AccumulatorKind<State>, state: State, codec: Codec): Uint8Array {
  return kind.encode ? kind.encode(state, codec) : codec.encode(state);
}

export function decodeState<State>(kind: AccumulatorKind<State>, bytes: Uint8Array, codec: Codec): State {
  return kind.decode ? kind.decode(bytes, codec) : (codec.decode(bytes) as State);
}

/** One short line, for the journal and the web view. */
export function summariseState<State>(kind: AccumulatorKind<State>, state: State): string {
  return kind.summarise ? kind.summarise(state) : shortText(kind.present(state));
}
