import { compareIds } from '../../driver/partition.js';
import { runSteps, type Steps } from '../../steps.js';
import type { Codec } from '../accumulators/codec.js';
import { copyState, mergeEncoded, type AccumulatorKind } from '../accumulators/kind.js';

/**
 * Combines the states of one accumulator or action as they arrive. Where order matters it folds strictly from the left,
 * in partition order, so that even an inexact `merge` gives the same bits whichever task finishes first.
 */
export class OrderedMerge {
  readonly #kind: AccumulatorKind;
  readonly #codec: Codec;
  #folded: unknown;
  /** States that came ahead of their turn, by partition id. */
  readonly #early = new Map<string, Uint8Array | undefined>();
  /** Everything so far in order of arrival, kept only while some states are early and someone is looking. */
  #preview: { state: unknown } | undefined;
  #nextId = '0';

  constructor(kind: AccumulatorKind, codec: Codec) {
    this.#kind = kind;
    this.#codec = codec;
    this.#folded = kind.zero();
  }

  /** Every partition must be announced, also one that has no such state. */
  *add(id: string, bytes: Uint8Array | undefined): Steps {
    if (!this.#kind.ordered) return yield* this.#fold(bytes);
    if (this.#early.has(id)) this.settle();
    this.#early.set(id, bytes);
    for (let due; (due = this.#dueId()) !== undefined; this.#nextId = idAfter(due)) {
      const state = this.#early.get(due);
      this.#early.delete(due);
      yield* this.#fold(state);
      // A preview made meanwhile would lack the rest of that state.
      this.#preview = undefined;
    }
    if (this.#early.size === 0) this.#preview = undefined;
    else if (this.#preview) this.#preview.state = this.#combined(this.#preview.state, bytes);
  }

  /** Folds in all that is waiting. Whatever is added later comes after it. The state is not a copy. */
  settle(): unknown {
    for (const id of this.#earlyIds()) runSteps(this.#fold(this.#early.get(id)));
    this.#early.clear();
    this.#preview = undefined;
    this.#nextId = '0';
    return this.#folded;
  }

  /** The state of the first partitions, up to the first that has not come yet. */
  get prefix(): unknown {
    return this.#folded;
  }

  /** The state so far, in no promised order. It is not a copy. */
  peek(): unknown {
    if (this.#early.size === 0) return this.#folded;
    const combine = (state: unknown, id: string): unknown => this.#combined(state, this.#early.get(id));
    this.#preview ??= { state: this.#earlyIds().reduce(combine, copyState(this.#kind, this.#folded)) };
    return this.#preview.state;
  }

  release(): void {
    this.#kind.release?.(this.#folded);
  }

  *#fold(bytes: Uint8Array | undefined): Steps {
    if (bytes !== undefined) this.#folded = yield* mergeEncoded(this.#kind, this.#folded, bytes, this.#codec);
  }

  #combined(state: unknown, bytes: Uint8Array | undefined): unknown {
    return bytes === undefined ? state : runSteps(mergeEncoded(this.#kind, state, bytes, this.#codec));
  }

  #earlyIds(): string[] {
    return [...this.#early.keys()].sort(compareIds);
  }

  /** The next partition, or its first half, or that half's first half. */
  #dueId(): string | undefined {
    for (let id = this.#nextId, depth = 0; depth <= DEEPEST_SPLIT; id += '.0', depth++) {
      if (this.#early.has(id)) return id;
    }
    return undefined;
  }
}

/** A partition split more often than this only waits for `settle`. */
const DEEPEST_SPLIT = 8;

/** After `12.0` comes `12.1`; after `12`, `12.1` or `12.1.1` comes `13`. */
function idAfter(id: string): string {
  const parts = id.split('.');
  while (parts.length > 1 && parts.at(-1) === '1') parts.pop();
  return [...parts.slice(0, -1), Number(parts.at(-1)) + 1].join('.');
}
