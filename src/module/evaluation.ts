// Runs a bundle's top level and finds its job. All of the bundle's state is local to one call of its function.
import { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { FanfoldError } from '../errors.js';
import * as authoring from './authoring.js';
import { HOST, type Bundle } from './bundle.js';
import { isJob, JobRegistry, type AnyJob, type Definition } from './job.js';
import { toUserError, bundleLocator, BUNDLE_NAME, type Locator } from './user-error.js';

export interface LoadedJob {
  job: AnyJob;
  locate: Locator;
}

/** What the bundle's glue code calls. */
interface Host {
  load(name: string): unknown;
  metaOf(file: string): object;
  exports?: { default?: unknown };
}

/** Replacements for the functions of `node:timers`, which are also globals, and of `node:timers/promises`. */
export interface TimerFunctions {
  callbacks: Record<string, unknown>;
  promises: Record<string, unknown>;
}

const TIMER_GLOBALS = [
  'setTimeout',
  'setInterval',
  'setImmediate',
  'clearTimeout',
  'clearInterval',
  'clearImmediate',
] as const;

type TopLevel = (host: Host, require: Host['load'], ...timers: unknown[]) => Promise<void>;

/** Compiles once. Each call of the result evaluates the job's file and its imports afresh. */
export function compileBundle(bundle: Bundle): (timers?: TimerFunctions) => Promise<LoadedJob> {
  const locate = bundleLocator(bundle);
  const source = `'use strict'; return (async () => {\n${bundle.code}\n})();`;
  const topLevel = compileFunction(source, [HOST, 'require', ...TIMER_GLOBALS], {
    filename: BUNDLE_NAME,
    lineOffset: -1,
  }) as TopLevel;
  return async (timers) => {
    try {
      return { job: await evaluate(topLevel, bundle, timers), locate };
    } catch (error) {
      throw toUserError(error, locate);
    }
  };
}

async function evaluate(topLevel: TopLevel, bundle: Bundle, timers?: TimerFunctions): Promise<AnyJob> {
  const registry = new JobRegistry();
  const defined: AnyJob[] = [];
  const started: unknown[] = [];
  let onStart: () => void;
  const halted = new Promise<void>((resolve) => (onStart = resolve));

  /** Starts nothing and never settles, so that the code which waits for the result stays behind too. */
  const halt = (job: unknown): Promise<never> => {
    started.push(job);
    onStart();
    return new Promise(() => {});
  };
  const defineJob = (url: string, definition: Definition<never, unknown>): AnyJob => {
    defined.push(registry.define(url, definition));
    return defined.at(-1)!;
  };
  const fanfold = { ...authoring, defineJob, run: halt, watch: halt, aggregate: halt };
  const host: Host = { load: (name) => (name === 'fanfold' ? fanfold : loadBuiltin(name, timers)), metaOf };

  const timerGlobals = TIMER_GLOBALS.map((name) => timers?.callbacks[name] ?? globalThis[name]);
  await Promise.race([topLevel(host, host.load, ...timerGlobals), halted]);

  const job =
    bundle.ordinal === undefined
      ? [host.exports?.default, ...started, defined.length === 1 && defined[0]].find(isJob)
      : defined.find(({ file, ordinal }) => file === bundle.file && ordinal === bundle.ordinal);
  if (job !== undefined) return job;
  if (bundle.ordinal === undefined && started.length === 0) {
    throw new FanfoldError('usage', `${bundle.file} has no job as its default export`, {
      hint: 'Write: export default defineJob(import.meta.url, (ctx, params) => { … }).',
    });
  }
  throw new FanfoldError('usage', `evaluating ${bundle.file} again did not define the job`, {
    hint: 'Call defineJob at the top level of its file, before any call of run, watch or aggregate. Pass what varies as run(job, { params }).',
  });
}

/** A script that reads `process.argv` must see the same wherever it is evaluated. */
export async function withArguments<T>({ args }: Bundle, call: () => Promise<T>): Promise<T> {
  if (args === undefined) return call();
  const own = process.argv;
  process.argv = [...own.slice(0, 2), ...args];
  try {
    return await call();
  } finally {
    process.argv = own;
  }
}

function loadBuiltin(name: string, timers?: TimerFunctions): unknown {
  if (isBuiltin(name)) {
    const builtin = createRequire(process.execPath)(name) as object;
    if (!timers || !/^(node:)?timers\b/.test(name)) return builtin;
    return { ...builtin, ...(name.endsWith('/promises') ? timers.promises : timers.callbacks) };
  }
  throw Object.assign(new Error(`Cannot find module '${name}': only modules named in the code are bundled`), {
    code: 'MODULE_NOT_FOUND',
  });
}

function metaOf(file: string): object {
  return { url: pathToFileURL(file).href, filename: file, dirname: dirname(file), main: false };
}
