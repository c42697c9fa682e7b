import { SingleBar } from 'cli-progress';
import type { Preparation, Progress } from '../driver/types.js';
import { fractionDone, millisecondsLeft } from '../format/progress.js';
import { formatBytes, formatCount, formatDollars, formatDuration, formatPercent, plural } from '../format/units.js';

const BAR_CELLS = 20;
const GAP = '  ';
/** For a terminal that does not tell its width. */
const USUAL_COLUMNS = 80;

export type ProgressState = Progress | Preparation;

export interface ProgressBar {
  update(state: ProgressState): void;
  /** Erases the bar, until the next update. */
  clear(): void;
}

/** Draws one line on standard error, which must be a terminal. */
export function openProgressBar(): ProgressBar {
  let latest: ProgressState;
  let shown = false;
  const bar = new SingleBar({
    format: () => progressLine(latest, process.stderr.columns || USUAL_COLUMNS),
    stream: process.stderr,
    clearOnComplete: true,
    // These two leave the terminal's modes alone, so that a killed process has nothing to restore.
    linewrap: true,
    hideCursor: false,
  });
  return {
    update(state) {
      latest = state;
      // From then on it draws itself, ten times a second.
      if (!shown) bar.start(1, 0);
      shown = true;
    },
    clear() {
      if (shown) bar.stop();
      shown = false;
    },
  };
}

/** As many of the facts as fit, the most useful first. */
export function progressLine(state: ProgressState, columns: number): string {
  const [start, ...facts] = partsOf(state);
  let line = start;
  for (const fact of facts) if (line.length + GAP.length + fact.length < columns) line += GAP + fact;
  return line;
}

function partsOf(state: ProgressState): [string, ...string[]] {
  // A listing does not know its total.
  if (state.phase === 'list') return ['Listing', plural(state.files, 'file'), formatBytes(state.bytes)];
  if (state.phase !== 'upload') return [drawBar(fractionDone(state)), ...factsOf(state)];
  const { bytesDone, bytesTotal } = state;
  return [
    drawBar(bytesDone / Math.max(1, bytesTotal)),
    'uploading',
    `${formatBytes(bytesDone)} of ${formatBytes(bytesTotal)}`,
  ];
}

function drawBar(fraction: number): string {
  const drawn = '█'.repeat(Math.floor(fraction * BAR_CELLS)).padEnd(BAR_CELLS, '░');
  return `${drawn} ${formatPercent(fraction, 1).padStart(4)}`;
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
