import { resumeJob } from '../../src/driver/resume.js';
import type { JobOptions } from '../../src/driver/types.js';
import { QUERY_JOB, runQuery } from '../../src/query/job.js';

export const QUERY = { by: ['k'], measures: [{ kind: 'sum' as const, field: 'v' }] };
/** Six partitions, whose boundaries are guessed. */
export const SALES = `k,v\n${'tea,0.1\n"two\nlines",2\nbun,-3\n'.repeat(4)}`;
export const SALES_ROWS = [
  ['bun', '4', '-12'],
  ['tea', '4', '0.4'],
  ['two\nlines', '4', '8'],
];

export const sumSales = (input: string, options: JobOptions = {}) =>
  runQuery({ inputs: [input], read: {}, query: QUERY }, { partitionSize: 20, concurrency: 1, ...options });

export const resumeSales = (id: string, options?: JobOptions) => resumeJob(id, QUERY_JOB, options);

/** Options that call `act` once so many partitions are committed. */
export function afterCommits(count: number, act: () => void): JobOptions {
  return {
    onEvent: (event) => event.type === 'attempt' && event.attempt.status === 'committed' && --count === 0 && act(),
  };
}

/** The id of a job that was interrupted after two partitions. */
export async function interruptedSales(input: string): Promise<string> {
  const stop = new AbortController();
  const error = await sumSales(input, { signal: stop.signal, ...afterCommits(2, () => stop.abort()) }).catch((e) => e);
  if (error.kind !== 'interrupted') throw new Error('the job was not interrupted', { cause: error });
  return error.job;
}
