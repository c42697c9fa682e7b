import type { Command } from 'commander';
import { findJob, JobReader } from '../../driver/journal/history.js';
import type { Attempt, JobView } from '../../driver/types.js';
import { formatTable } from '../../format/output.js';
import { describeRows, hasFailed, shareDone } from '../../format/progress.js';
import { factList, textTable, type Fact } from '../../format/text-table.js';
import { jsonText, printable } from '../../format/text.js';
import { formatCount, formatDuration, formatPercent, formatTime, plural } from '../../format/units.js';
import type { Snapshot } from '../../protocol/merger.js';
import { describeBill } from '../bill.js';
import { describeFailure, resumeAdvice } from '../failure.js';
import { addOutputFlag, outputOf } from '../flags.js';
import { addExamples } from '../help.js';
import { jobFacts } from '../job-facts.js';
import { planFacts } from '../plan.js';
import { terminalWidth, writeOut } from '../streams.js';
import { printWarnings } from '../warnings.js';

const MAX_ROWS = 20;
const MAX_FAILED_ATTEMPTS = 10;

export function define(command: Command): void {
  command.argument('[id]', "a job's id, a unique start or end of it, or last", 'last');
  addOutputFlag(command, ['table', 'json']);
  addExamples(command, [
    ['How the latest job went', 'fanfold show'],
    ['One job, with every attempt', 'fanfold show k3f9 --output json'],
  ]);
  command.action(async (id: string) => {
    const job = new JobReader(findJob(id)).read();
    if (outputOf(command) === 'json') return writeOut(jsonReport(job));
    writeOut(report(job));
    await printWarnings(job.progress.metrics, job.notes);
  });
}

function jsonReport(job: JobView): Iterable<string> {
  const { plan, snapshot, notes, attempts } = job;
  const before = { ...jobFacts(job), plan };
  const after = {
    accumulators: snapshot?.accumulators,
    samples: notes.samples,
    notices: notes.notices,
    tasks: attempts,
  };
  const [result] = snapshot?.tables ?? [];
  if (result === undefined) return [`${jsonText({ ...before, ...after }, 2)}\n`];
  const complete = job.status === 'done' && !result.partial && result.table.rows.length === result.groups;
  return formatTable(result.table, 'json', { before: { ...before, groups: result.groups, complete }, after });
}

function* report(job: JobView): Generator<string> {
  const { id, status, failure, resumable, snapshot } = job;
  yield factList(facts(job));
  if (snapshot !== undefined) yield* values(snapshot, job);
  yield* failedAttempts(job.attempts);
  if (status === 'failed' && failure !== undefined) yield `\n${describeFailure(failure)}`;
  if (resumable) yield `\n${resumeAdvice(id, failure?.kind)}`;
}

function facts(job: JobView): Fact[] {
  const { partitionsDone, partitionsTotal, elapsedMilliseconds, metrics, attempts, bill, batches } = job.progress;
  const committed = `${formatCount(partitionsDone)} of ${plural(partitionsTotal, 'partition')} committed`;
  const counted = (counts: Record<string, number>): string =>
    Object.entries(counts)
      .filter(([, count], index) => count > 0 || index === 0)
      .map(([name, count]) => `${formatCount(count)} ${name}`)
      .join(', ');
  const { read, matched, malformed } = metrics;
  const all: Fact[] = [
    ['Job', job.id],
    ['Command', job.title],
    ['Status', `${job.status}, ${formatPercent(shareDone(job), 1)} (${committed})`],
    ['Started', formatTime(job.startedAt)],
    ['Time', formatDuration(elapsedMilliseconds)],
    ...planFacts(job.plan),
    ['Attempts', counted(attempts)],
    ['Records', counted({ read, matched, malformed })],
  ];
  if (batches !== undefined) all.push(['Batches', formatCount(batches)]);
  if (bill !== undefined) all.push(['Bill', describeBill(bill)]);
  return all;
}

function* values({ tables, accumulators }: Snapshot, { status }: JobView): Generator<string> {
  for (const result of tables) {
    const table = { ...result.table, rows: result.table.rows.slice(0, MAX_ROWS) };
    yield `\n${tables.length > 1 ? printable(result.name) : 'Result'}: ${describeRows({ ...result, table }, status)}\n`;
    yield* textTable(table, { width: terminalWidth() });
  }
  if (accumulators.length === 0) return;
  yield `\nAccumulators${status === 'done' ? '' : ' so far'}\n`;
  yield factList(accumulators.map(({ name, kind, value }) => [`  ${name}`, kind, value]));
}

function* failedAttempts(attempts: Attempt[]): Generator<string> {
  const failed = attempts.filter(hasFailed);
  if (failed.length === 0) return;
  yield `\nFailed attempts${failed.length > MAX_FAILED_ATTEMPTS ? ` (the last ${MAX_FAILED_ATTEMPTS})` : ''}\n`;
  for (const { partition, attempt, failure } of failed.slice(-MAX_FAILED_ATTEMPTS)) {
    const [cause] = (failure?.message ?? '').split('\n');
    yield `  partition ${partition}, attempt ${attempt}: ${printable(cause ?? '')}\n`;
    if (failure?.log !== undefined) yield `    log: ${printable(failure.log)}\n`;
  }
}
