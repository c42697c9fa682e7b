import type { ReadOptions } from '../src/input/options.js';
import type { AggregateOptions } from '../src/query/parse/types.js';
import type { InputName } from './data/generators.js';

export interface Workload {
  name: WorkloadName;
  input: InputName;
  query: AggregateOptions;
  read?: ReadOptions;
  /** Fanfold's names for the answer's columns, in the order in which the peers give them: key, count, measures. */
  columns: string[];
}

export type WorkloadName = 'stations' | 'sales' | 'customers' | 'words' | 'events' | 'access';

export const WORKLOADS: Record<WorkloadName, Workload> = {
  stations: {
    name: 'stations',
    input: 'stations.csv',
    query: { by: 'station', min: 'temp', max: 'temp', mean: 'temp' },
    columns: ['station', 'count', 'min(temp)', 'max(temp)', 'mean(temp)'],
  },
  sales: {
    name: 'sales',
    input: 'sales.csv',
    query: { by: 'product', sum: 'price', where: 'quantity > 2', top: 10 },
    columns: ['product', 'count', 'sum(price)'],
  },
  customers: {
    name: 'customers',
    input: 'sales.csv',
    query: { by: 'customer', top: 10 },
    columns: ['customer', 'count'],
  },
  words: {
    name: 'words',
    input: 'words.txt',
    query: { by: 'word', top: 10 },
    read: { format: 'words' },
    columns: ['word', 'count'],
  },
  events: {
    name: 'events',
    input: 'events.jsonl',
    query: { by: 'browser', sum: 'ms', where: 'status = 200' },
    columns: ['browser', 'count', 'sum(ms)'],
  },
  access: {
    name: 'access',
    input: 'access.log',
    query: { by: 'path', sum: 'bytes', where: 'status = 200', top: 10 },
    columns: ['path', 'count', 'sum(bytes)'],
  },
};

/** What follows `fanfold run INPUT`. */
export function flagsOf({ read, query }: Pick<Workload, 'read' | 'query'>): string[] {
  return Object.entries({ ...read, ...query }).flatMap(([name, value]) => [`--${name}`, String(value)]);
}
