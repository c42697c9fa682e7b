import type { Command } from 'commander';
import { startJob } from '../../driver/job.js';
import { buildSqlSpec, inputsIn, SQL_JOB } from '../../query/sql/job.js';
import * as flags from '../flags.js';
import { addExamples } from '../help.js';
import { runJob } from '../job-runner.js';
import { addResultFlags, printQueryResult, resultOutputOf } from '../query-result.js';
import { addTableFlag, queryTextOf, tablesOf } from '../sql-flags.js';
import { titleOf } from '../title.js';

export function define(command: Command): void {
  command
    .argument('[query]', "a SELECT in Athena's dialect; a table is a 'quoted input' or a name from --table")
    .optionsGroup('The query:')
    .option('--file <file>', 'read the query from this file; - for standard input');
  addTableFlag(command);
  flags.addReadFlags(command);
  flags.addExecutionFlags(command);
  flags.addDryRunFlag(command);
  addResultFlags(command);
  flags.addUiFlags(command);
  addExamples(command, [
    ['Revenue by product', `fanfold sql "select product, sum(price * quantity) from 'sales.csv' group by 1"`],
    ['The slowest requests', `fanfold sql "select * from 'logs/' order by target_processing_time desc limit 10"`],
    ['A query pasted from Athena', 'fanfold sql --file report.sql --table costs=s3://billing/cur/ --on lambda'],
    ['From a pipe', `cat events.jsonl | fanfold sql "select req.route, count(*) from '-' group by 1"`],
  ]);
  command.action((query: string | undefined) => sql(query, command));
}

async function sql(query: string | undefined, command: Command): Promise<void> {
  const source = { text: queryTextOf(query, command.opts().file), tables: tablesOf(command) };
  const output = resultOutputOf(command, inputsIn(source));
  const settings = flags.settingsOf(command);
  const title = titleOf(command).replace(/\s+/g, ' ');
  const spec = buildSqlSpec({ ...source, read: flags.readOptionsOf(command), title, details: output });
  if (command.opts().dryRun) return (await import('../plan.js')).dryRun(spec, SQL_JOB, settings, output.output);
  await runJob(
    command,
    (hooks) => startJob(spec, SQL_JOB, { ...settings, ...hooks }),
    (outcome) => printQueryResult(outcome, output),
  );
}
