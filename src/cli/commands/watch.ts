import type { Command } from 'commander';
import { FanfoldError } from '../../errors.js';
import type { ResultSet } from '../../protocol/result-set.js';
import { QUERY_JOB, querySpec } from '../../query/job.js';
import { startWatch } from '../../watch/start.js';
import type { WatchSettings, WatchTarget } from '../../watch/types.js';
import * as flags from '../flags.js';
import { addExamples } from '../help.js';
import { interruptible } from '../interrupt.js';
import { addTableFlag, tablesOf } from '../sql-flags.js';
import { ClosedOutput } from '../streams.js';
import { titleOf } from '../title.js';
import { openUi } from '../ui-flag.js';
import { parseDuration } from '../values.js';
import { WatchOutput } from '../watch-output.js';

export function define(command: Command): void {
  command
    .argument('[input...]', "files, folders, 'globs' in quotes or s3://bucket/prefix; they need not exist yet")
    .optionsGroup('How to watch:')
    .option('--interval <time>', 'from one poll for new input to the next (default: 5s)', parseDuration)
    .option('--name <name>', 'keep the totals under this name, and go on from them after a restart')
    .option('--out <file>', 'replace this file with the totals after each batch; .json, .jsonl and .csv set its format')
    .option('--once', 'take what is new, then exit')
    .option('--settle <time>', 'count a last record that has no line end once its file is this old', parseDuration);
  flags.addQueryFlags(command);
  command.option('--sql <query>', 'in place of the flags above: a SELECT that aggregates one table');
  addTableFlag(command);
  flags.addReadFlags(command);
  flags.addExecutionFlags(command);
  flags.addOutputFlag(command);
  flags.addChartFlag(command);
  flags.addUiFlags(command);
  addExamples(command, [
    ['Requests by status, as they are logged', "fanfold watch 'logs/access.log*' --by status --interval 2s"],
    ['Totals that survive restarts', 'fanfold watch incoming/ --by product --sum price --name sales --out sales.csv'],
    ['With SQL', `fanfold watch --sql "select host, avg(ms) from 'events/' group by 1 having count(*) > 10"`],
    ['New objects, on Lambda', 'fanfold watch s3://acme-data/logs/ --by status --on lambda --output jsonl'],
  ]);
  command.action((inputs: string[]) => watch(inputs, command));
}

async function targetOf(inputs: string[], command: Command): Promise<WatchTarget<ResultSet>> {
  const { sql: text, table } = command.opts<{ sql?: string; table?: unknown }>();
  const [query, read, title] = [flags.queryOf(command), flags.readOptionsOf(command), titleOf(command)];
  if (text === undefined) {
    if (table !== undefined) throw new FanfoldError('usage', '--table names a table of --sql, which was not given');
    if (inputs.length === 0) throw new FanfoldError('usage', "missing required argument 'input'");
    return { spec: querySpec({ inputs, read, query, title }), type: QUERY_JOB };
  }
  if (Object.values(query).flat().length > 0) {
    throw new FanfoldError('usage', '--sql cannot be given with --by, --where, --top, --sort or a measure', {
      hint: 'Put them in the query.',
    });
  }
  return (await import('../../query/sql/watch.js')).watchedQuery(
    { text, tables: tablesOf(command), read, title },
    inputs,
  );
}

async function watch(inputs: string[], command: Command): Promise<void> {
  const { interval, name, once, settle, out } = command.opts<WatchSettings & { out?: string }>();
  const settings = { ...flags.settingsOf(command), interval, name, once, settle };
  const target = await targetOf(inputs, command);
  const format = flags.outputOf(command);
  const output = await WatchOutput.open(format, { out, once, chart: flags.chartOf(command, format === 'table') });
  const ui = await openUi(command);
  try {
    await interruptible(async (signal) => {
      const watched = { ...target, outputs: output.paths };
      const status = await startWatch(
        watched,
        { ...settings, signal },
        {
          onStart(start) {
            ui?.announce(start.job);
            return output.start(start);
          },
          onBatch: (batch, totals) => output.batch(batch, totals),
          onWarning: (warning) => output.warn(warning),
        },
      );
      output.end(status);
    });
  } catch (error) {
    if (!(error instanceof ClosedOutput)) throw error;
  } finally {
    ui?.close();
  }
}
