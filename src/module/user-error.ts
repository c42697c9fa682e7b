// Turns whatever the user's code throws into a failure that points at the user's own file and line.
import { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FanfoldError } from '../errors.js';
import { shortText } from './accumulators/short-text.js';
import type { Bundle } from './bundle.js';

/** What stacks call the bundle. */
export const BUNDLE_NAME = 'fanfold-job-bundle';

const SHOWN_FRAMES = 4;
const FRAME = /^\s+at (?:.*? \()?(?:async )?(.+):(\d+):(\d+)\)?$/gm;

/** Gives the places in a stack that lie in the user's code, innermost first, as `file:line:column`. */
export type Locator = (stack: string) => string[];

function framesOf(stack: string): { file: string; line: number; column: number }[] {
  return [...stack.matchAll(FRAME)].map(([, file, line, column]) => ({ file: file!, line: +line!, column: +column! }));
}

export function bundleLocator(bundle: Bundle): Locator {
  let map: SourceMap | undefined;
  return (stack) =>
    framesOf(stack).flatMap(({ file, line, column }) => {
      if (file !== BUNDLE_NAME) return [];
      map ??= new SourceMap(JSON.parse(bundle.sourceMap) as SourceMap['payload']);
      const entry = map.findEntry(line - 1, column - 1);
      // The bundler's own helpers have no entry, so the nearest one is of another line.
      if (!('originalSource' in entry) || entry.generatedLine !== line - 1) return [];
      if (entry.originalSource.startsWith('fanfold-')) return [];
      const source = resolve(dirname(bundle.file), decodeURIComponent(entry.originalSource));
      return [`${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}`];
    });
}

/** For a job that the driver's own program loaded. */
export function fileLocator(jobFile: string): Locator {
  return (stack) =>
    framesOf(stack).flatMap(({ file, line, column }) =>
      (file.startsWith('file:') ? fileURLToPath(file) : file) === jobFile ? [`${jobFile}:${line}:${column}`] : [],
    );
}

/** Failures that have their place already, and pass through outer calls as they are. */
const converted = new WeakSet<object>();

/** `context` says what was being done, as in `merging accumulator "words"`. */
export function toUserError(thrown: unknown, locate: Locator, context?: string): FanfoldError {
  if (thrown instanceof FanfoldError && converted.has(thrown)) return thrown;
  const known = thrown instanceof FanfoldError ? thrown : undefined;
  const isError = thrown instanceof Error;
  const what = known?.message ?? (isError ? `${thrown.name}: ${thrown.message}` : `${shortText(thrown)} was thrown`);
  const places = locate((isError && thrown.stack) || '').slice(0, SHOWN_FRAMES);
  const message = [context === undefined ? what : `${context}: ${what}`, ...places.map((place) => `    at ${place}`)];
  const error = new FanfoldError(known?.kind ?? 'user-code', message.join('\n'), { hint: known?.hint, cause: thrown });
  converted.add(error);
  return error;
}

export function withUserErrors<T>(locate: Locator, context: string | undefined, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw toUserError(error, locate, context);
  }
}
