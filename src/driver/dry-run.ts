import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { JobSpec, JobType } from '../protocol/job.js';
import { createStorage } from '../storage/storage.js';
import { openBackend } from './backend.js';
import { planSources } from './job-plan.js';
import { checkSettings } from './settings.js';
import type { JobOptions, PlanSummary } from './types.js';

/** What `startJob` would do, and on AWS its modelled time and cost. Nothing is run, uploaded or kept. */
export async function planJob(
  { work, sources }: Pick<JobSpec, 'work' | 'sources'>,
  type: Pick<JobType<unknown>, 'profile'>,
  options: JobOptions = {},
): Promise<PlanSummary> {
  const profile = type.profile(work);
  const backend = await openBackend(checkSettings(options), profile);
  let scratch: string | undefined;
  try {
    const spoolFolder = (): string => (scratch ??= mkdtempSync(join(tmpdir(), 'fanfold-')));
    const storage = createStorage(options.signal);
    return (await planSources(sources, { backend, profile, options, storage, spoolFolder })).plan;
  } finally {
    await backend.executor.close();
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
}
