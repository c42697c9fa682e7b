// What a definition describes. The driver and every worker build it alike, each from its own evaluation.
import { FanfoldError } from '../errors.js';
import type { ReadOptions } from '../input/options.js';
import type { Query } from '../query/parse/types.js';
import type { AnyAccumulator } from './accumulators/accumulator.js';
import { Codec } from './accumulators/codec.js';
import type { AccumulatorKind } from './accumulators/kind.js';
import type { Slot } from './accumulators/slot.js';
import type { Callback, FoldingAction } from './actions/action.js';

/** The attempt that is running. */
export interface TaskInfo {
  readonly job: string;
  /** The partition's number within its source, from 0. The halves of a partition that was split keep it. */
  readonly partition: number;
  /** Unique within the job, as `12`, or `12.0` for a half: with `job`, the key for a side effect. */
  readonly partitionId: string;
  /** From 0. */
  readonly attempt: number;
  /** The name of the file that the current item comes from. Undefined for `parallelize` and `range`. */
  readonly file: string | undefined;
}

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

export type ActionStep = { operation: 'foreach'; callback: Callback } | FoldStep | SaveStep | AggregateStep;

export interface FoldStep extends Fold {
  operation: 'count' | 'collect' | 'take' | 'top' | 'takeSample' | 'reduce' | 'reduceByKey' | 'countByValue';
  kind: FoldingAction;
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
  { inputs: string[]; read: ReadOptions; shape: 'line' | 'record' } | { items: Items; partitions: number | undefined }
);

/** An array, or a range that makes only the numbers that are asked for. */
export interface Items {
  readonly length: number;
  slice(start: number, end: number): unknown[];
  /** For a range: all that decides its items. */
  readonly description?: string;
}

/** Whether any of these steps, or of those that follow them, takes a whole partition at once. */
export function hasPartitionCallback(steps: Step[]): boolean {
  return steps.some(
    (step) => 'next' in step && (step.operation.endsWith('Partitions') || hasPartitionCallback(step.next)),
  );
}

export class ModulePlan {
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

  /** Whether the first items may be enough. An accumulator would then count however much happened to be read. */
  get mayStopEarly(): boolean {
    return this.accumulators.length === 0 && this.actions.every(({ operation }) => operation === 'take');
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
