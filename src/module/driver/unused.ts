import type { AccumulatorFold, Transformation } from '../plan.js';
import type { Locator } from '../user-error.js';

/** A closure does not tell what it captures, so every accumulator to which nothing was added is named. */
export function unusedWarnings(unused: Transformation[], idle: AccumulatorFold[], locate: Locator): string[] {
  const consequence = idle.length > 0 ? `, and ${idle.map(({ label }) => label).join(' and ')} stayed at zero` : '';
  return unused.map(({ operation, origin }) => {
    const [place] = locate(origin.stack ?? '');
    const subject = `the ${operation}()${place === undefined ? '' : ` at ${place}`}`;
    return `no action uses ${subject}, so it never ran${consequence}. Follow it with an action, or use foreach()`;
  });
}
