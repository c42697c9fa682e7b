import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FanfoldError } from '../errors.js';
import type { Context } from './context.js';
import { checkArgumentCount } from './options.js';

/** Describes a job's work, and returns the accumulators and actions whose values are wanted. */
export type Definition<Params, Returned> = (ctx: Context, params: Params) => Returned;

/** What `defineJob` returns, to be given to `run` or exported as its file's default. */
export interface Job<Params = unknown, Returned = unknown> {
  /** The file that defines it. */
  readonly file: string;
  readonly definition: Definition<Params, Returned>;
  /** @internal How many jobs that file had defined before it: how a worker finds it again. */
  readonly ordinal: number;
}

export type AnyJob = Job<never, unknown>;

/** The jobs of one evaluation of the user's code. */
export class JobRegistry {
  readonly #counts = new Map<string, number>();

  define<Params, Returned>(url: string | URL, definition: Definition<Params, Returned>): Job<Params, Returned> {
    if (typeof definition !== 'function' || !(typeof url === 'string' || url instanceof URL)) {
      throw new FanfoldError('usage', "defineJob takes its file's URL and a function", {
        hint: 'Write: export default defineJob(import.meta.url, (ctx, params) => { … }).',
      });
    }
    const address = String(url);
    const ordinal = this.#counts.get(address) ?? 0;
    this.#counts.set(address, ordinal + 1);
    return { file: address.startsWith('file:') ? fileURLToPath(address) : resolve(address), definition, ordinal };
  }
}

const registry = new JobRegistry();

/** When a job was defined in this program, and what its file held then. */
export interface JobOrigin {
  definedAt: number;
  source: string | undefined;
}

const origins = new WeakMap<object, JobOrigin>();

export function originOf(job: AnyJob): JobOrigin | undefined {
  return origins.get(job);
}

export function readSource(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    // Bundling it will say why.
    return undefined;
  }
}

/**
 * Defines a job, at the top level of its file. Every worker evaluates that file again and calls the definition with
 * the same parameters, so closures and imports work and no function is serialised.
 *
 * @param url `import.meta.url`, or `__filename` in CommonJS.
 */
export function defineJob<Params = void, Returned = void>(
  url: string | URL,
  definition: Definition<Params, Returned>,
): Job<Params, Returned> {
  const job = registry.define(url, definition);
  checkArgumentCount('defineJob()', arguments, 2, 'Give options and parameters to run().');
  origins.set(job, { definedAt: Date.now(), source: readSource(job.file) });
  return job;
}

export function isJob(value: unknown): value is AnyJob {
  const job = value as Partial<AnyJob> | undefined;
  return typeof job?.file === 'string' && typeof job.definition === 'function';
}
