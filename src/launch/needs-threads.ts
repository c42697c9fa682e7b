// Guesses from a command line, before it is parsed, whether its job will use worker threads. Only speed depends on it.
const { statSync } = process.getBuiltinModule('node:fs');

/** A smaller file is done before a second thread could help. */
const LARGE_FILE_BYTES = 32 * 2 ** 20;
const FLAGS_THAT_DECIDE = ['--on', '--concurrency', '--dry-run', '--help'];
/** Such a file is one task. */
const COMPRESSED_ENDINGS = ['.gz', '.zst'];
/** Enough to meet the inputs, which come first. */
const MAX_CANDIDATES = 16;

export function needsThreads([command, ...words]: string[]): boolean {
  if (command !== 'run' && command !== 'sql') return false;
  if (words.some((word) => FLAGS_THAT_DECIDE.includes(word.split('=')[0]!))) return false;
  const candidates = command === 'run' ? words : words.flatMap(tablesIn);
  return (
    candidates.slice(0, MAX_CANDIDATES).some(isLargeInput) &&
    process.getBuiltinModule('node:os').availableParallelism() > 1
  );
}

/** The texts in single quotes, or the input of `NAME=INPUT`. */
function tablesIn(word: string): string[] {
  const parts = word.split("'");
  return parts.length > 1 ? parts.filter((_, index) => index % 2 === 1) : word.split('=').slice(1, 2);
}

function isLargeInput(path: string): boolean {
  try {
    const found = statSync(path, { throwIfNoEntry: false });
    if (found === undefined || COMPRESSED_ENDINGS.some((ending) => path.endsWith(ending))) return false;
    return found.isDirectory() || found.size >= LARGE_FILE_BYTES;
  } catch {
    return false;
  }
}
