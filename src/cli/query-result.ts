// The flags that say where a query's result goes and how it looks, and the printing itself.
import { existsSync, realpathSync } from 'node:fs';
import type { Command } from 'commander';
import type { JobView, Outcome } from '../driver/types.js';
import { FanfoldError, toFailure } from '../errors.js';
import { formatTable, recordsOf, type JsonMembers, type OutputFormat } from '../format/output.js';
import type { TableStyle } from '../format/text-table.js';
import type { RowStream } from '../protocol/result-set.js';
import type { QueryResult } from '../query/merge/result.js';
import { shellCommand } from '../shell.js';
import { printBill } from './bill.js';
import { addChartFlag, addOutputFlag, chartOf, outputOf } from './flags.js';
import { interruptible } from './interrupt.js';
import { checkDestination, encoderOfName, refuseUnsupportedName, textEncoder, writeFile } from './result-file.js';
import { terminalWidth, writeOut } from './streams.js';
import { printWarnings } from './warnings.js';

/** Plain JSON. It is a job's `details`, so that a resumed job prints as its first run would have. */
export interface ResultOutput {
  output: OutputFormat;
  /** `byName`: the format is the one that the file's extension selects. */
  out?: { path: string; byName: boolean };
  chart?: TableStyle['chart'];
}

export function addResultFlags(command: Command): void {
  addOutputFlag(command);
  command.option('--out <file>', 'write the result to this file or s3:// object; its extension sets the format');
  addChartFlag(command);
}

/** Checks the flags before the job runs, so that no work is wasted. */
export function resultOutputOf(command: Command, inputs: string[] = []): ResultOutput {
  const { out = '-' } = command.opts<{ out?: string }>();
  const output = outputOf(command);
  if (out === '-' || out === '/dev/stdout') return { output, chart: chartOf(command, output === 'table') };
  if (!isTyped(command, 'output')) refuseUnsupportedName(out);
  const byName = !isTyped(command, 'output') && encoderOfName(out) !== undefined;
  const path = checkDestination(out);
  if (inputs.some((input) => (existsSync(input) ? realPathOf(input) : input) === path)) {
    throw new FanfoldError('usage', `--out ${out} is also an input, which the result would replace`, {
      hint: 'Name another file.',
    });
  }
  return { output, out: { path, byName }, chart: chartOf(command, output === 'table' && !byName) };
}

/** As the job was started, unless flags say otherwise. A finished job's file is not written a second time. */
export function resumedOutput(command: Command, { details, status }: JobView): ResultOutput {
  if (['output', 'out', 'chart'].some((flag) => isTyped(command, flag))) return resultOutputOf(command);
  const { output = 'table', out, chart } = (details ?? {}) as Partial<ResultOutput>;
  if (out === undefined || status === 'done') return { output, chart };
  return { output, chart, out: { ...out, path: checkDestination(out.path) } };
}

export async function printQueryResult(outcome: Outcome<QueryResult>, destination: ResultOutput): Promise<void> {
  const { id, result, metrics, notes, bill } = outcome;
  const { output, out, chart } = destination;
  const members = { before: { job: id }, after: { records: recordsOf(metrics), bill } };
  try {
    if (out === undefined) writeOut(formatTable(result, output, members, { chart, width: terminalWidth() }));
    else await save(outcome, { ...destination, out }, members);
  } finally {
    // After the rows, where they are seen; and also for a reader that took only the first few.
    await printWarnings(metrics, { ...notes, notices: [...(notes.notices ?? []), ...(result.notices ?? [])] });
    printBill(bill);
  }
}

async function save(
  { id, result }: Outcome<RowStream>,
  { output, out, chart }: ResultOutput & Required<Pick<ResultOutput, 'out'>>,
  members: JsonMembers,
): Promise<void> {
  const encode = (out.byName && encoderOfName(out.path)) || textEncoder(output, { chart });
  try {
    await interruptible((signal) => writeFile(out.path, encode(result, members), signal));
  } catch (cause) {
    const { kind, message, hint = '' } = toFailure(cause);
    const again = shellCommand('fanfold', 'resume', id, '--out', out.path, ...(out.byName ? [] : ['--output', output]));
    throw new FanfoldError(kind, message, {
      hint: `${hint} The job has finished. To write it: ${again}`.trim(),
      cause,
    });
  }
}

function isTyped(command: Command, flag: string): boolean {
  return command.getOptionValueSource(flag) === 'cli';
}

/** A pipe such as `/dev/fd/63` has none. */
function realPathOf(input: string): string | undefined {
  try {
    return realpathSync.native(input);
  } catch {
    return undefined;
  }
}
