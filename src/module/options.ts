import { FanfoldError } from '../errors.js';
import { shortText } from './accumulators/short-text.js';

/** Plain JavaScript has no compiler to catch a misspelt option, and ignoring one would change the answer. */
export function checkOptionNames(call: string, options: unknown, names: readonly string[]): void {
  const hint = `Its options are: ${names.join(', ')}.`;
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new FanfoldError('usage', `${call} takes its options as an object`, { hint });
  }
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined) throw new FanfoldError('usage', `${call} has no option "${unknown}"`, { hint });
}

export function checkInputs(call: string, input: unknown): string[] {
  const inputs: unknown[] = Array.isArray(input) ? input : [input];
  if (inputs.length > 0 && inputs.every((path) => typeof path === 'string' && path !== '')) return inputs as string[];
  throw new FanfoldError('usage', `${call} needs a path or a list of paths, but was given ${JSON.stringify(input)}`, {
    hint: 'If the path is a parameter, pass it with --param name=value, or in the params of run().',
  });
}

/** An argument past those that a function takes is most likely one of Spark's or of an array's, and must not be ignored. */
export function checkArgumentCount(call: string, given: ArrayLike<unknown>, most: number, hint?: string): void {
  const extra = Array.from(given).find((argument, index) => index >= most && argument !== undefined);
  if (extra === undefined) return;
  const taken = most === 0 ? 'no arguments' : most === 1 ? 'one argument' : `at most ${most} arguments`;
  throw new FanfoldError('usage', `${call} takes ${taken}, but was also given ${shortText(extra)}`, { hint });
}

export function checkOptionTypes(call: string, options: object, types: Record<string, 'boolean' | 'function'>): void {
  for (const [name, type] of Object.entries(types)) {
    const value = (options as Record<string, unknown>)[name] ?? undefined;
    if (value === undefined || typeof value === type) continue;
    throw new FanfoldError('usage', `the option ${name} of ${call} is ${shortText(value)}; expected a ${type}`);
  }
}

export function checkCount(call: string, what: string, count: unknown, least: number): number {
  if (Number.isSafeInteger(count) && (count as number) >= least) return count as number;
  throw new FanfoldError('usage', `${call} needs a whole number of ${what} from ${least}, not ${shortText(count)}`);
}
