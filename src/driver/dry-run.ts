import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { JobSpec, JobType } from '../protocol/job.js';
import { openBackend, summarisePlan } from './backend.js';
import { planPartitions } from './planner.js';
import { checkSettings } from './settings.js';
import { resolveSources } from './sources.js';
import type { PlanSummary, Settings } from './types.js';

/** What `startJob` would do, and on Lambda its modelled time and cost. Nothing is run, uploaded or kept. */
export async function planJob(
  { work, sources }: Pick<JobSpec, 'work' | 'sources'>,
  type: Pick<JobType<unknown>, 'profile'>,
  options: Settings = {},
): Promise<PlanSummary> {
  const settings = checkSettings(options);
  const backend = await openBackend(settings, type.profile(work));
  let scratch: string | undefined;
  try {
    const spoolFolder = (): string => (scratch ??= mkdtempSync(join(tmpdir(), 'fanfold-')));
    const resolved = await resolveSources(sources, { spoolFolder });
    const sizing = backend.size(resolved, settings);
    return summarisePlan(backend, sizing, planPartitions(resolved, sizing));
  } finally {
    await backend.executor.close();
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
}
