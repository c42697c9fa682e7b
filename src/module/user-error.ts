// Turns whatever the user's code throws into a failure that points at the user's own file and line.
import { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { FanfoldError } from '../errors.js';
import type { Steps } from '../steps.js';
import { tooManyKeys } from './accumulators/misuse.js';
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

/** What V8 throws when a Map or a Set would pass 2^24 entries. */
const COLLECTION_FULL = /^(Map|Set) maximum size exceeded/;

/** `context` says what was being done, as in `merging accumulator "words"`; `detail` is a last line. */
export function toUserError(thrown: unknown, locate: Locator, context?: string, detail?: string): FanfoldError {
  if (thrown instanceof FanfoldError && converted.has(thrown)) return thrown;
  // An error from one of Node's own modules fails `instanceof` under Jest.
  const {
    name,
    message,
    stack = '',
  } = thrown instanceof Error || types.isNativeError(thrown) ? thrown : ({} as Partial<Error>);
  const known =
    thrown instanceof FanfoldError ? thrown : COLLECTION_FULL.test(message ?? '') ? tooManyKeys() : undefined;
  const what = known?.message ?? (name === undefined ? `${shortText(thrown)} was thrown` : `${name}: ${message}`);
  const places = locate(stack).slice(0, SHOWN_FRAMES);
  const lines = [context === undefined ? what : `${context}: ${what}`, ...places.map((place) => `    at ${place}`)];
  if (detail !== undefined) lines.push(`    ${detail}`);
  const error = new FanfoldError(known?.kind ?? 'user-code', lines.join('\n'), { hint: known?.hint, cause: thrown });
  converted.add(error);
  return error;
}

export function* stepsWithUserErrors<T>(locate: Locator, context: string, steps: Steps<T>): Steps<T> {
  try {
    return yield* steps;
  } catch (error) {
    throw toUserError(error, locate, context);
  }
}

export function withUserErrors<T>(locate: Locator, context: string | undefined, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw toUserError(error, locate, context);
  }
}
