import { InvalidArgumentError, type Command } from 'commander';
import { FanfoldError } from '../../errors.js';
import type { OutputFormat } from '../../format/output.js';
import * as flags from '../flags.js';
import { addExamples } from '../help.js';
import { runJob } from '../job-runner.js';
import type { ResultOutput } from '../query-result.js';
import { titleOf } from '../title.js';

/** A job's values are not one table, so they have no form as rows. */
const FORMATS: OutputFormat[] = ['table', 'json'];

type Param = [name: string, value: string];

export function define(command: Command): void {
  command
    .argument('<job>', 'a TypeScript or JavaScript file whose default export comes from defineJob')
    .option('--param <name=value>', "one of the job's parameters, as text; repeat for more", parseParam);
  flags.addExecutionFlags(command);
  flags.addDryRunFlag(command);
  flags.addOutputFlag(command, FORMATS);
  flags.addUiFlags(command);
  addExamples(command, [
    ['On local threads', 'fanfold submit job.ts --param input=sales.txt'],
    ['On Lambda, with no redeploy', 'fanfold submit job.ts --param input=s3://acme-data/sales/ --on lambda'],
  ]);
  command.action((file: string) => submit(file, command).finally(exitSoon));
}

/** The job's file may have left a timer or a socket open. Output is written synchronously, so none is lost. */
function exitSoon(): void {
  setTimeout(() => process.exit(), 0).unref();
}

function parseParam(text: string, earlier: Param[] = []): Param[] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError('Write it as name=value.');
  if (earlier.some(([other]) => other === name)) throw new InvalidArgumentError('That name already has a value.');
  return [...earlier, [name, value]];
}

async function submit(file: string, command: Command): Promise<void> {
  const output = flags.outputOf(command);
  const settings = flags.settingsOf(command);
  const { param = [], dryRun } = command.opts<{ param?: Param[]; dryRun?: boolean }>();
  const [{ openJob }, { startJob }, { printModuleResult, keepConsoleOffResults }] = await Promise.all([
    import('../../module/driver/open-job.js'),
    import('../../driver/job.js'),
    import('../module-result.js'),
  ]);
  keepConsoleOffResults();
  const { spec, type } = await openJob(file, Object.fromEntries(param));
  if (dryRun) return (await import('../plan.js')).dryRun(spec, type, settings, output);
  const titled = { ...spec, title: titleOf(command), details: { output } };
  await runJob(
    command,
    (hooks) => startJob(titled, type, { ...settings, ...hooks }),
    (outcome) => printModuleResult(outcome, output),
  );
}

/** `fanfold resume`, for a job that was submitted. */
export async function resumeModule(id: string, command: Command, { output, out, chart }: ResultOutput): Promise<void> {
  if (!FORMATS.includes(output) || out || chart) {
    const flag = out ? '--out' : chart ? '--chart' : `--output ${output}`;
    throw new FanfoldError('usage', `a job module's values are not one table, so ${flag} does not apply`, {
      hint: `Use --output ${FORMATS.join(' or ')}.`,
    });
  }
  const [{ STORED_MODULE_JOB }, { resumeJob }, { printModuleResult, keepConsoleOffResults }] = await Promise.all([
    import('../../module/driver/open-job.js'),
    import('../../driver/resume.js'),
    import('../module-result.js'),
  ]);
  keepConsoleOffResults();
  await runJob(
    command,
    (hooks) => resumeJob(id, STORED_MODULE_JOB, { ...flags.settingsOf(command), ...hooks }),
    (outcome) => printModuleResult(outcome, output),
  ).finally(exitSoon);
}
