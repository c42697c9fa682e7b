import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { JobSpec, JobType, SpecBuilder } from '../protocol/job.js';
import { createStorage } from '../storage/storage.js';
import { openBackend, type Backend } from './backend.js';
import { planSources } from './job-plan.js';
import { checkSettings } from './settings.js';
import { buildSpec } from './sources.js';
import type { JobOptions, PlanSummary } from './types.js';

/** What `startJob` would do, and on AWS its modelled time and cost. Nothing is run, uploaded or kept. */
export async function planJob(
  spec: Pick<JobSpec, 'work' | 'sources'> | SpecBuilder,
  type: Pick<JobType<unknown>, 'profile'>,
  options: JobOptions = {},
): Promise<PlanSummary> {
  const settings = checkSettings(options);
  let backend: Backend | undefined;
  let scratch: string | undefined;
  try {
    const spoolFolder = (): string => (scratch ??= mkdtempSync(join(tmpdir(), 'fanfold-')));
    const storage = createStorage(options.signal);
    const built = await buildSpec(spec, options, storage, spoolFolder);
    backend = await openBackend(settings, type.profile(built.work));
    return (await planSources(built, { backend, options, storage, spoolFolder })).plan;
  } finally {
    await backend?.executor.close();
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
}
