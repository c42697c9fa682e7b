import { SingleBar } from 'cli-progress';
import type { Progress } from '../driver/types.js';
import { fractionDone, millisecondsLeft } from '../format/progress.js';
import { formatBytes, formatCount, formatDollars, formatDuration, formatPercent } from '../format/units.js';

const BAR_CELLS = 20;
const GAP = '  ';
/** For a terminal that does not tell its width. */
const USUAL_COLUMNS = 80;

export interface ProgressBar {
  update(progress: Progress): void;
  /** Erases the bar. */
  close(): void;
}

/** Draws one line on standard error, which must be a terminal. */
export function openProgressBar(first: Progress): ProgressBar {
  let latest = first;
  const bar = new SingleBar({
    format: () => progressLine(latest, process.stderr.columns || USUAL_COLUMNS),
    stream: process.stderr,
    clearOnComplete: true,
    // These two leave the terminal's modes alone, so that a killed process has nothing to restore.
    linewrap: true,
    hideCursor: false,
  });
  bar.start(1, 0);
  return {
    update(progress) {
      latest = progress;
      bar.update(fractionDone(progress));
    },
    close: () => bar.stop(),
  };
}

/** As many of the facts as fit, the most useful first. */
export function progressLine(progress: Progress, columns: number): string {
  const fraction = fractionDone(progress);
  const drawn = '█'.repeat(Math.floor(fraction * BAR_CELLS)).padEnd(BAR_CELLS, '░');
  let line = `${drawn} ${formatPercent(fraction, 1).padStart(4)}`;
  for (const fact of factsOf(progress)) if (line.length + GAP.length + fact.length < columns) line += GAP + fact;
  return line;
}

function factsOf(progress: Progress): string[] {
  const { phase, bytesDone, bytesTotal, bytesPerSecond, partitionsDone, partitionsTotal, attempts, bill } = progress;
  const left = millisecondsLeft(progress);
  const facts: string[] = [];
  if (bytesTotal > 0)
    facts.push(`${formatBytes(bytesDone)} of ${formatBytes(bytesTotal)}`, `${formatBytes(bytesPerSecond)}/s`);
  if (phase === 'merge') facts.push('merging');
  else if (left !== undefined) facts.push(`${formatDuration(Math.ceil(left / 1000) * 1000)} left`);
  if (bill !== undefined) facts.push(formatDollars(bill.dollars));
  facts.push(`${formatCount(partitionsDone)}/${formatCount(partitionsTotal)} tasks`);
  if (attempts.failed > 0) facts.push(`${formatCount(attempts.failed)} retried`);
  return facts;
}
