import type { Command } from 'commander';
import { findJob, JobReader } from '../../driver/journal/history.js';
import { resumeJob } from '../../driver/resume.js';
import { STREAMED_QUERY_JOB } from '../../query/job.js';
import { addLimitFlags, addUiFlags, settingsOf } from '../flags.js';
import { addExamples } from '../help.js';
import { runJob } from '../job-runner.js';
import { addResultFlags, printQueryResult, resumedOutput } from '../query-result.js';

export function define(command: Command): void {
  command.argument('<id>', "a job's id, a unique start or end of it, or last");
  addLimitFlags(command);
  addResultFlags(command);
  command.options.find(({ long }) => long === '--output')?.default('table', 'as the job was started');
  addUiFlags(command);
  addExamples(command, [
    ['Go on with the job that was just stopped', 'fanfold resume last'],
    ['Go on with a higher cost limit', 'fanfold resume 20260303-101500-k3f9 --max-cost 2'],
    ["Print a finished job's result in another format", 'fanfold resume k3f9 --output csv'],
  ]);
  command.action((id: string) => resume(findJob(id), command));
}

async function resume(id: string, command: Command): Promise<void> {
  const job = new JobReader(id).read();
  const output = resumedOutput(command, job);
  if (job.kind === 'module') return (await import('./submit.js')).resumeModule(id, command, output);
  const type = job.kind === 'sql' ? (await import('../../query/sql/job.js')).SQL_JOB : STREAMED_QUERY_JOB;
  await runJob(
    command,
    (hooks) => resumeJob(id, type, { ...settingsOf(command), ...hooks }),
    (outcome) => printQueryResult(outcome, output),
  );
}
