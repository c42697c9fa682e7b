import type { Steps } from '../../steps.js';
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
  /** For a state that may be large: parts that combine to it, each quick to decode and to combine. */
  decodeParts?(bytes: Uint8Array, codec: Codec): Iterable<State>;
  /** For a kind whose `combine` puts work off: does that work, with `ifDue` only if enough of it has gathered. */
  compact?(state: State, options: { ifDue: boolean }): Steps;
  /** For a value that may be large: the same as `present`. */
  presentInSteps?(state: State): Steps<Value>;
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

export function* mergeEncoded<State>(
  kind: AccumulatorKind<State>,
  state: State,
  bytes: Uint8Array,
  codec: Codec,
): Steps<State> {
  for (const part of kind.decodeParts?.(bytes, codec) ?? [decodeState(kind, bytes, codec)]) {
    state = kind.combine(state, part);
    yield;
  }
  if (kind.compact) yield* kind.compact(state, { ifDue: true });
  return state;
}

export function* presentState<State, Value>(kind: AccumulatorKind<State, Value>, state: State): Steps<Value> {
  return kind.presentInSteps ? yield* kind.presentInSteps(state) : kind.present(state);
}

/** One short line, for the journal and the web view. */
export function summariseState<State>(kind: AccumulatorKind<State>, state: State): string {
  return kind.summarise ? kind.summarise(state) : shortText(kind.present(state));
}
