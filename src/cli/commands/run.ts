import type { Command } from 'commander';
import { QUERY_JOB, querySpec, runQuery } from '../../query/job.js';
import * as flags from '../flags.js';
import { addExamples } from '../help.js';
import { runJob } from '../job-runner.js';
import { printQueryResult } from '../query-result.js';
import { titleOf } from '../title.js';

export function define(command: Command): void {
  command.argument('<input...>', 'files, folders, globs, s3://bucket/prefix, or - for standard input');
  flags.addQueryFlags(command);
  flags.addReadFlags(command);
  flags.addExecutionFlags(command);
  flags.addDryRunFlag(command);
  flags.addOutputFlag(command);
  flags.addUiFlags(command);
  addExamples(command, [
    ['Revenue by product', 'fanfold run sales.csv --by product --sum price'],
    ['Server errors, hour by hour', "fanfold run logs/ --where 'status >= 500' --by 'hour(time)' --sort 'hour(time)'"],
    ['The ten commonest words', 'cat book.txt | fanfold run - --format words --by word --top 10'],
    ['Latency by route, as JSON', "fanfold run 'events/*.jsonl' --by req.route --percentile ms:50,99 --output json"],
    ['What it would cost on Lambda', 'fanfold run s3://acme-data/sales/ --by product --on lambda --dry-run'],
  ]);
  command.action((inputs: string[]) => run(inputs, command));
}

async function run(inputs: string[], command: Command): Promise<void> {
  const output = flags.outputOf(command);
  const settings = flags.settingsOf(command);
  const job = {
    inputs,
    read: flags.readOptionsOf(command),
    query: flags.queryOf(command),
    title: titleOf(command),
    details: { output } satisfies flags.PrintDetails,
  };
  if (command.opts().dryRun) {
    const [{ planJob }, { printPlan }] = await Promise.all([import('../../driver/dry-run.js'), import('../plan.js')]);
    printPlan(await planJob(querySpec(job), QUERY_JOB, settings), output);
    return;
  }
  await runJob(
    command,
    (hooks) => runQuery(job, { ...settings, ...hooks }),
    (outcome) => printQueryResult(outcome, output),
  );
}
