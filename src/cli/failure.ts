import { JobError } from '../driver/job-error.js';
import { toFailure, type Failure, type FailureKind } from '../errors.js';
import { resumeCommand } from '../format/progress.js';
import { printable, printableLines } from '../format/text.js';
import { printBill } from './bill.js';
import { writeErr } from './streams.js';

export const EXIT_CODES = { done: 0, failed: 1, usage: 2, interrupted: 130 } as const;

/** For failures that bring no next step of their own. */
const GENERAL_HINTS: Partial<Record<FailureKind, string>> = {
  usage: 'fanfold help COMMAND lists the flags, with examples.',
  internal: 'This looks like a fault in Fanfold. Run it again with FANFOLD_DEBUG=1 and report what that prints.',
};

/** Prints the cause and the next step, and returns the exit code. */
export function reportError(error: unknown): number {
  const failure = toFailure(error);
  writeErr(describeFailure(failure));
  if (error instanceof JobError) {
    printBill(error.bill);
    if (error.resumable) writeErr(resumeAdvice(error.job, failure.kind));
  }
  if (process.env.FANFOLD_DEBUG && error instanceof Error) {
    for (const each of [error, error.cause])
      if (each instanceof Error) writeErr(`${printableLines(each.stack ?? '')}\n`);
  }
  return exitCodeOf(failure.kind);
}

export function describeFailure({ kind, message, hint = GENERAL_HINTS[kind], log }: Failure): string {
  const lines = [`${kind === 'interrupted' ? 'stopped' : 'error'}: ${printableLines(message)}`];
  if (hint !== undefined) lines.push(`hint: ${printableLines(hint)}`);
  if (log !== undefined) lines.push(`log: ${printable(log)}`);
  return `${lines.join('\n')}\n`;
}

export function resumeAdvice(job: string, kind?: FailureKind): string {
  return `Finished work is saved. To go on: ${resumeCommand(job, kind)}\n`;
}

function exitCodeOf(kind: FailureKind): number {
  return kind === 'usage' || kind === 'interrupted' ? EXIT_CODES[kind] : EXIT_CODES.failed;
}
