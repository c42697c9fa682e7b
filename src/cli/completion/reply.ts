// Reads the words that a shell's script sends, and writes the candidates as that shell wants them.
import { printable } from '../../format/text.js';
import type { CommandEntry } from '../types.js';
import { candidatesFor, type Candidate } from './candidates.js';
import type { Shell } from './scripts.js';

/** The last of `typed` is the word under the cursor. */
export async function completionReply(commands: CommandEntry[], shell: Shell, typed: string[]): Promise<string> {
  const raw = shell === 'bash' ? rejoined(typed) : typed;
  // Zsh has removed the quotes from every word, fish from all but the last, and bash from none.
  const isQuoted = (index: number): boolean => shell === 'bash' || (shell === 'fish' && index === raw.length - 1);
  const words = raw.map((word, index) => (isQuoted(index) ? unquoted(word) : word));
  const flagPrefix = /^--[a-z-]+=/.exec(words.at(-1)!)?.[0] ?? '';
  const before = words.flatMap((word) => /^(--[a-z-]+)=(.*)$/s.exec(word)?.slice(1) ?? word);
  const current = before.pop()!;

  // An input that cannot be read is for the command to report, not for the Tab key.
  const completion = await candidatesFor(commands, before, current).catch(() => []);
  if (completion === 'files') return 'files\n';
  const lines = completion
    .filter(({ value }) => value.startsWith(current) && printable(value) === value)
    .map((candidate) => {
      if (shell === 'bash') return forBash(candidate.value, current, typed.at(-1)!);
      return shell === 'zsh' ? forZsh(candidate) : forFish(candidate, flagPrefix);
    });
  return ['words', ...lines, ''].join('\n');
}

/** Bash cuts words at `=` and `:`. */
function rejoined(pieces: string[]): string[] {
  const isBreak = (piece = ''): boolean => /^[=:]+$/.test(piece);
  const words: string[] = [];
  pieces.forEach((piece, index) => {
    const joins = index > 0 && (isBreak(piece) || (isBreak(pieces[index - 1]) && piece !== ''));
    words.push(joins ? words.pop()! + piece : piece);
  });
  return words;
}

/** The last quote may still be open. */
function unquoted(word: string): string {
  return word.replace(
    /'([^']*)'?|"((?:\\.|[^"])*)"?|\\(.)/gs,
    (_, single?: string, double?: string, escaped?: string) => {
      return single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped!;
    },
  );
}

/** Bash inserts a candidate as it is: after any opening quote, and otherwise in place of the piece after a colon. */
function forBash(value: string, current: string, piece: string): string {
  if (piece.startsWith("'")) return value.replaceAll("'", "'\\''");
  if (piece.startsWith('"')) return value.replace(/["\\$`]/g, '\\$&').replaceAll('!', '"\\!"');
  return value.slice(current.lastIndexOf(':') + 1).replace(/[^\w@%+=:,./\u00a0-\uffff-]/g, '\\$&');
}

function forZsh({ value, description }: Candidate): string {
  return value.replace(/[\\:]/g, '\\$&') + (description ? `:${printable(description)}` : '');
}

function forFish({ value, description }: Candidate, flagPrefix: string): string {
  return flagPrefix + value + (description ? `\t${printable(description)}` : '');
}
