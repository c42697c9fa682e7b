// A planned query, as plain data: stages, each of which reads a table or the results of stages before it.
import type { ReadOptions } from '../../input/options.js';
import type { Cell } from '../../protocol/result-set.js';
import type { Place } from '../parse/sql/syntax.js';
import type { Plan } from '../plan/plan.js';

export const PROGRAM_VERSION = 1;

/** Bounds count rows from the current one, and null is unbounded. In a `range` frame, 0 takes in the row's peers. */
export interface WindowFrame {
  unit: 'rows' | 'range';
  from: number | null;
  to: number | null;
}

export interface WindowCall {
  name: string;
  args: number[];
  /** It sums doubles, and not decimals. */
  double?: boolean;
  frame: WindowFrame;
}

/** The numbers are columns of an input that is sorted by partition and then by order. */
export interface WindowSpec {
  partitionBy: number[];
  /** Rows that are equal in these are peers. */
  orderBy: number[];
  calls: WindowCall[];
}

/**
 * A plan here is not yet one that runs. Its look-up steps name a stage in place of a broadcast's hash, and it may have
 * parameters: slots for the columns of a stage that gives one row.
 */
export type SqlStage =
  /** Runs in tasks, over one of the job's sources. */
  (
    | { kind: 'scan'; source: number; plan: Plan; places: [field: string, place: Place][] }
    /** The others run in the driver. This one takes the rows of each input in turn. */
    | { kind: 'transform'; inputs: number[]; plan: Plan }
    | { kind: 'window'; input: number; window: WindowSpec }
    | { kind: 'rows'; rows: Cell[][] }
  ) & {
    /** Its result is a join's smaller side, which messages call so. */
    lookup?: string;
    /** Its result is the value of the subquery at this place. */
    scalar?: Place;
  };

export interface SqlWork {
  kind: 'sql';
  version: number;
  text: string;
  read: ReadOptions;
  /** The last gives the result. Scans are in the order of their sources. */
  stages: SqlStage[];
}
