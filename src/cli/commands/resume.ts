import type { Command } from 'commander';
import { findJob, JobReader } from '../../driver/journal/history.js';
import { resumeJob } from '../../driver/resume.js';
import { QUERY_JOB } from '../../query/job.js';
import { addLimitFlags, addOutputFlag, addUiFlags, adoptingOutput, outputOf, settingsOf } from '../flags.js';
import { addExamples } from '../help.js';
import { runJob } from '../job-runner.js';
import { printQueryResult } from '../query-result.js';

export function define(command: Command): void {
  command.argument('<id>', "a job's id, a unique start or end of it, or last");
  addLimitFlags(command);
  addOutputFlag(command);
  command.options.at(-1)?.default('table', 'as the job was started');
  addUiFlags(command);
  addExamples(command, [
    ['Go on with the job that was just stopped', 'fanfold resume last'],
    ['Go on with a higher cost limit', 'fanfold resume 20260303-101500-k3f9 --max-cost 2'],
    ["Print a finished job's result in another format", 'fanfold resume k3f9 --output csv'],
  ]);
  command.action((id: string) => resume(findJob(id), command));
}

async function resume(id: string, command: Command): Promise<void> {
  if (new JobReader(id).read().kind === 'module') return (await import('./submit.js')).resumeModule(id, command);
  await runJob(
    command,
    (hooks) => resumeJob(id, adoptingOutput(command, QUERY_JOB), { ...settingsOf(command), ...hooks }),
    (outcome) => printQueryResult(outcome, outputOf(command)),
  );
}
