import type { Command } from 'commander';
import { startJob } from '../../driver/job.js';
import { buildQuerySpec, STREAMED_QUERY_JOB } from '../../query/job.js';
import * as flags from '../flags.js';
import { addExamples } from '../help.js';
import { runJob } from '../job-runner.js';
import { addResultFlags, printQueryResult, resultOutputOf } from '../query-result.js';
import { titleOf } from '../title.js';
import { warn } from '../warnings.js';

export function define(command: Command): void {
  command.argument('[input...]', 'files, folders, globs, s3://bucket/prefix or URLs; - or none for standard input');
  flags.addQueryFlags(command);
  flags.addReadFlags(command);
  flags.addExecutionFlags(command);
  flags.addDryRunFlag(command);
  addResultFlags(command);
  flags.addUiFlags(command);
  addExamples(command, [
    ['Revenue by product', 'fanfold run sales.csv --by product --sum price'],
    ['Server errors, hour by hour', "fanfold run logs/ --where 'status >= 500' --by 'hour(time)' --sort 'hour(time)'"],
    ['The ten commonest words', 'cat book.txt | fanfold run --format words --by word --top 10'],
    ['Latency by route, as JSON', "fanfold run 'events/*.jsonl' --by req.route --percentile ms:50,99 --output json"],
    ['Bars beside the table', 'fanfold run sales.csv --by product --sum price --chart'],
    ['Into a file', 'fanfold run sales.csv --by product --sum price --out revenue.csv'],
    ['What it would cost on Lambda', 'fanfold run s3://acme-data/sales/ --by product --on lambda --dry-run'],
  ]);
  command.action((inputs: string[]) => run(inputs, command).catch(withSqlHint(command)));
}

async function run(named: string[], command: Command): Promise<void> {
  const inputs = flags.inputsOrPipe(named);
  const output = resultOutputOf(command, inputs);
  const settings = flags.settingsOf(command);
  const job = {
    inputs,
    read: flags.readOptionsOf(command),
    query: flags.queryOf(command),
    title: titleOf(command),
    details: output,
  };
  if (command.opts().dryRun) {
    return (await import('../plan.js')).dryRun(buildQuerySpec(job), STREAMED_QUERY_JOB, settings, output.output);
  }
  await runJob(
    command,
    (hooks) => startJob(buildQuerySpec(job), STREAMED_QUERY_JOB, { ...settings, ...hooks }).catch(withSqlHint(command)),
    (outcome) => {
      if (named.length === 0 && outcome.plan.bytes === 0) warn('no input was named, and standard input is empty');
      return printQueryResult(outcome, output);
    },
  );
}

function withSqlHint(command: Command): (error: unknown) => Promise<never> {
  return async (error) => {
    (await import('../sql-hint.js')).suggestSql(error, command, command.args.length > 0 ? command.args : ['-']);
    throw error;
  };
}
