// What a query's tasks are asked to do.
import type { ReadOptions } from '../../input/options.js';
import type { Query } from '../parse/types.js';

export interface QueryWork {
  kind: 'query';
  read: ReadOptions;
  query: Query;
}

/** Merges some hash shards of stored deltas and returns only the rows that the result needs. */
export interface ReduceWork {
  kind: 'reduce';
  query: Query;
  /** The file in the work folder that lists the stored segments. */
  manifest: string;
}
