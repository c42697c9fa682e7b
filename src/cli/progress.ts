// Shows the progress bar for work that takes long enough to need one.
import type { ProgressBar, ProgressState } from './progress-bar.js';
import { isTerminal, STANDARD_ERROR } from './streams.js';

/** Work that ends sooner shows no bar, and does not pay for loading one. */
const BAR_DELAY_MILLISECONDS = 250;

export interface ProgressDisplay {
  /** Cheap enough to call for every file listed. */
  show(state: ProgressState): void;
  /** Erases the bar until the next `show`, so that a message gets a line of its own. */
  clear(): void;
}

export async function withProgress<Value>(work: (display: ProgressDisplay) => Promise<Value>): Promise<Value> {
  const dueAt = Date.now() + BAR_DELAY_MILLISECONDS;
  let loading: Promise<void> | undefined;
  let bar: ProgressBar | undefined;
  const load = async (): Promise<void> => {
    if (process.env.TERM === 'dumb' || !(await isTerminal(STANDARD_ERROR))) return;
    bar = (await import('./progress-bar.js')).openProgressBar();
  };
  const show = (state: ProgressState): void => {
    if (!loading && Date.now() >= dueAt) loading = load();
    bar?.update(state);
  };
  try {
    return await work({ show, clear: () => bar?.clear() });
  } finally {
    await loading;
    bar?.clear();
  }
}
