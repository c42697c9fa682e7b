import { resolve } from 'node:path';
import { FanfoldError } from '../errors.js';
import type { ModuleWork } from '../module/work.js';
import { sha256 } from '../protocol/broadcast.js';
import type { JobSpec } from '../protocol/job.js';
import type { QueryWork } from '../query/plan/work.js';
import { isStandardInput } from '../storage/local-inputs.js';
import { isLocal, isUrl } from '../storage/uri.js';
import type { WatchState } from './state.js';

const DIGEST_DIGITS = 16;

/** The inputs of each source. */
export function inputsOf({ sources }: JobSpec): string[][] {
  return sources.map((source) => ('inputs' in source ? source.inputs : []));
}

export function streamInputError(name: string): FanfoldError {
  return new FanfoldError('usage', `${name} is a stream, which cannot be watched`, {
    hint: 'Send it to a file, and watch that.',
  });
}

/** All that decides what the totals hold. `top` and `sort` only choose what is shown of them. */
export async function definitionOf(spec: JobSpec<QueryWork | ModuleWork>): Promise<WatchState['definition']> {
  const { work } = spec;
  if (inputsOf(spec).flat().some(isStandardInput)) throw streamInputError('standard input');
  if (inputsOf(spec).flat().some(isUrl)) {
    throw new FanfoldError('usage', 'a URL cannot be watched', { hint: 'Watch a file, a folder or an S3 prefix.' });
  }
  const absolute = (input: string): string => (isLocal(input) ? resolve(input) : input);
  const inputs = JSON.stringify(inputsOf(spec).map((each) => [...new Set(each.map(absolute))].sort()));
  if (work.kind === 'module') {
    return { inputs, ...(await (await import('../module/driver/identity.js')).identityOf(work, spec.files)) };
  }
  // Strictness stops a watch or lets it go on, but never changes what a record adds.
  const read = JSON.stringify({ ...work.read, strict: undefined }, Object.keys(work.read).sort());
  if (work.query === undefined) {
    const { steps, grouping } = work.plan!;
    const tally = JSON.stringify([steps, grouping!.keys, grouping!.aggregates]);
    return { inputs, query: sha256(Buffer.from(tally)).slice(0, DIGEST_DIGITS), 'read options': read };
  }
  const { by, measures, where } = work.query;
  return {
    inputs,
    columns: JSON.stringify([
      ...by,
      ...measures.map(({ kind, field, percent }) => `${kind}${percent ?? ''}(${field})`),
    ]),
    filters: where ?? 'none',
    'read options': read,
  };
}
