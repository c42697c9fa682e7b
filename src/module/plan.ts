// What a definition describes. The driver and every worker build it alike, each from its own evaluation.
import { FanfoldError } from '../errors.js';
import type { ReadOptions } from '../input/options.js';
import type { Query } from '../query/parse/types.js';
import type { AnyAccumulator } from './accumulators/accumulator.js';
import { Codec } from './accumulators/codec.js';
import type { AccumulatorKind } from './accumulators/kind.js';
import type { Slot } from './accumulators/slot.js';

/** The attempt that is running. */
export interface TaskInfo {
  readonly job: string;
  /** The partition's number within its source, from 0. The halves of a partition that was split keep it. */
  readonly partition: number;
  /** Unique within the job, as `12`, or `12.0` for a half: with `job`, the key for a side effect. */
  readonly partitionId: string;
  /** From 0. */
  readonly attempt: number;
}

export type Callback = (...parameters: unknown[]) => unknown;

export interface Transformation {
  operation: 'map' | 'filter' | 'flatMap' | 'mapPartitions' | 'streamPartitions';
  callback: Callback;
  /** Holds the stack from which it was declared. */
  origin: { stack?: string };
  next: Step[];
}

/** State that each task builds up and sends as one section of its delta. */
export interface Fold {
  section: string;
  /** What messages call it, such as `accumulator "invalid"`. */
  label: string;
  /** What stands for it in the definition. */
  handle: object;
  kind: AccumulatorKind;
}

export interface AccumulatorFold extends Fold, Slot {
  handle: AnyAccumulator;
  name: string | undefined;
}

export type ActionStep =
  | { operation: 'foreach'; callback: Callback }
  | ({ operation: 'count' | 'collect' } & Fold)
  | ({ operation: 'reduce'; callback: Callback } & Fold)
  | SaveStep
  | AggregateStep;

export interface SaveStep extends Fold {
  operation: 'saveAsTextFile';
  destination: string;
  single: boolean;
  overwrite: boolean;
}

export interface AggregateStep extends Omit<Fold, 'kind'> {
  operation: 'aggregate';
  query: Query;
  /** The field under which an item that is not an object is found. */
  field: string;
}

export type Step = Transformation | ActionStep;

export type Source = { next: Step[] } & (
  | { inputs: string[]; read: ReadOptions; shape: 'line' | 'record' }
  | { items: readonly unknown[]; partitions: number | undefined }
);

export class Plan {
  /** Once the definition has returned, only those that lead to an action. */
  sources: Source[] = [];
  readonly accumulators: AccumulatorFold[] = [];
  readonly actions: ActionStep[] = [];
  /** The last of each chain of transformations that leads to no action. */
  readonly unused: Transformation[] = [];
  readonly codec = new Codec();
  returned: unknown;
  task: TaskInfo | undefined;
  #sealed = false;

  /** The accumulators, then the actions that have a state of their own. */
  get folds(): Fold[] {
    return [...this.accumulators, ...this.actions.filter((action) => 'kind' in action)];
  }

  checkOpen(call: string): void {
    if (!this.#sealed) return;
    throw new FanfoldError('user-code', `${call} was called after the job's definition had returned`, {
      hint: 'Declare sources, accumulators and actions in the definition itself, not in a callback.',
    });
  }

  /** Ends the definition and drops whatever no action needs. */
  seal(returned: unknown): void {
    this.#sealed = true;
    this.returned = returned;
    this.sources = this.sources.filter((source) => this.#prune(source));
  }

  #prune(parent: { next: Step[] }): boolean {
    parent.next = parent.next.filter((step) => {
      if (!('next' in step)) return true;
      if (step.next.length === 0) this.unused.push(step);
      return this.#prune(step);
    });
    return parent.next.length > 0;
  }
}
