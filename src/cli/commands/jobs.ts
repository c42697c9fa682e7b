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
import { terminalWidth, writeErr, writeOut } from '../streams.js';

const HEADINGS = ['job', 'status', 'done', 'started', 'time', 'input', 'on', 'command'];
/** `show` has it whole. */
const TITLE_WIDTH = { least: 20, most: 60 };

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
  else writeOut(jobTable(jobs));
}

/** Only the command is shortened to fit the terminal: an id has to be whole. */
function jobTable(jobs: JobSummary[]): Iterable<string> {
  const table = (titleWidth: number): Generator<string> =>
    textTable({
      columns: HEADINGS.map((name) => ({ name, type: 'key' })),
      rows: jobs.map((job) => toRow(job, titleWidth)),
    });
  const [heading = ''] = table(0);
  const room = (terminalWidth() ?? Infinity) - heading.lastIndexOf(' ') - 1;
  return table(Math.max(TITLE_WIDTH.least, Math.min(TITLE_WIDTH.most, room)));
}

function toRow(job: JobSummary, titleWidth: number): string[] {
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
    title.length > titleWidth ? `${title.slice(0, Math.max(0, titleWidth - 1)).join('')}…` : job.title,
  ];
}
