import type { Command } from 'commander';
import { listJobs } from '../../driver/journal/history.js';
import type { JobSummary } from '../../driver/types.js';
import type { OutputFormat } from '../../format/output.js';
import { shareDone } from '../../format/progress.js';
import { textTable } from '../../format/text-table.js';
import { jsonText } from '../../format/text.js';
import { formatBytes, formatDollars, formatDuration, formatPercent, formatTime } from '../../format/units.js';
import { addOutputFlag, outputOf } from '../flags.js';
import { addExamples } from '../help.js';
import { jobFacts } from '../job-facts.js';
import { writeErr, writeOut } from '../streams.js';

const HEADINGS = ['job', 'status', 'done', 'started', 'time', 'input', 'on', 'command'];
/** `show` has it whole. */
const MAX_TITLE_CHARACTERS = 60;

export function define(command: Command): void {
  addOutputFlag(command, ['table', 'json', 'jsonl']);
  addExamples(command, [
    ['Live and past jobs, newest first', 'fanfold jobs'],
    ['Those that could be resumed', "fanfold jobs --output jsonl | jq -r 'select(.resumable) | .job'"],
  ]);
  command.action(() => printJobs(listJobs(), outputOf(command)));
}

function printJobs(jobs: JobSummary[], format: OutputFormat): void {
  if (format === 'json') writeOut(`${jsonText(jobs.map(jobFacts), 2)}\n`);
  else if (format === 'jsonl') writeOut(jobs.map((job) => `${jsonText(jobFacts(job))}\n`));
  else if (jobs.length === 0) writeErr('No jobs yet. Start one with fanfold run.\n');
  else writeOut(textTable({ columns: HEADINGS.map((name) => ({ name, type: 'key' })), rows: jobs.map(toRow) }));
}

function toRow(job: JobSummary): string[] {
  const { id, status, startedAt, on, progress } = job;
  const title = [...job.title];
  return [
    id,
    status,
    formatPercent(shareDone(job), 1),
    formatTime(startedAt),
    formatDuration(progress.elapsedMilliseconds),
    formatBytes(progress.bytesTotal),
    progress.bill ? `${on} ${formatDollars(progress.bill.dollars)}` : on,
    title.length > MAX_TITLE_CHARACTERS ? `${title.slice(0, MAX_TITLE_CHARACTERS - 1).join('')}…` : job.title,
  ];
}
