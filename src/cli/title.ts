import type { Command } from 'commander';
import { shellWord } from '../shell.js';

/** A shell's glob may have expanded to thousands. */
const MAX_TITLE_INPUTS = 3;

/** The command line as typed, by which lists of jobs tell one from another. */
export function titleOf(command: Command): string {
  const hidden = new Set(command.args.slice(MAX_TITLE_INPUTS));
  const words = process.argv.slice(2);
  const firstHidden = words.findIndex((word) => hidden.has(word));
  return words
    .flatMap((word, index) =>
      index === firstHidden ? `(+${hidden.size} more)` : hidden.has(word) ? [] : shellWord(word),
    )
    .join(' ');
}
