import type { Command } from 'commander';
import type { Finding } from '../../aws/doctor.js';
import { printable } from '../../format/text.js';
import { EXIT_CODES } from '../failure.js';
import { accessOf, addAccessFlags, stageOption } from '../flags.js';
import { addExamples } from '../help.js';
import { writeOut } from '../streams.js';

const STATUS_WIDTH = 'skipped'.length + 2;
const CHECK_WIDTH = 'worker access'.length + 2;

export function define(command: Command): void {
  command.argument('[input...]', 'inputs to try, from here and from the worker').addOption(stageOption());
  addAccessFlags(command);
  addExamples(command, [
    ['Credentials, region, the stack and the worker', 'fanfold doctor'],
    ['Also whether the worker may read your data', 'fanfold doctor s3://my-logs/2026/'],
  ]);
  command.action(async (inputs: string[], { stage }: { stage?: string }) => {
    const { diagnose } = await import('../../aws/doctor.js');
    await diagnose({ stage, inputs, access: accessOf(command) }, printFinding);
  });
}

function printFinding({ check, status, detail, hint }: Finding): void {
  if (status === 'failed') process.exitCode = EXIT_CODES.failed;
  writeOut(`${status.padEnd(STATUS_WIDTH)}${check.padEnd(CHECK_WIDTH)}${printable(detail)}\n`);
  if (hint) writeOut(`${' '.repeat(STATUS_WIDTH + CHECK_WIDTH)}${printable(hint)}\n`);
}
