import { pathToFileURL } from 'node:url';
import { run } from '../../src/index.js';
import { folderWith } from '../support/files.js';

/** A job file whose definition has the given body, which starts on line 3. */
export function jobSource(body: string, after = '') {
  const imports = "import { Accumulator, defineJob, run } from 'fanfold';";
  return `${imports}\nexport default defineJob(import.meta.url, (ctx, params) => {\n${body}\n});\n${after}\n`;
}

/** Writes the files, imports job.ts as a user's program would, and runs it. `params.folder` is where they are. */
export async function runFiles(files: Record<string, string | Uint8Array>, options = {}) {
  const folder = folderWith(files);
  const { default: job } = await import(pathToFileURL(`${folder}/job.ts`).href);
  const params = { folder, ...options.params };
  return { folder, ...(await run(job, { concurrency: 1, onWarning() {}, ...options, params })) };
}

export const runBody = (body: string, options = {}, files = {}) =>
  runFiles({ 'job.ts': jobSource(body), ...files }, options);

/** A job that can be run again and again, as a program's would be. */
export async function loadBody(body: string, files = {}, after = '') {
  const folder = folderWith({ 'job.ts': jobSource(body, after), ...files });
  const { default: job } = await import(pathToFileURL(`${folder}/job.ts`).href);
  const start = (options = {}) =>
    run(job, { concurrency: 1, onWarning() {}, ...options, params: { folder, ...options.params } });
  return Object.assign(start, { folder });
}

export const failureOf = (running: Promise<unknown>) =>
  running.then(
    () => Promise.reject(new Error('the job did not fail')),
    (error) => error,
  );

/** A sound accumulator class, as source, for tests to extend. */
export const SUM_CLASS = `class Sum extends Accumulator { total = 0; get value() { return this.total; } \
isZero() { return this.value === 0; } copy() { return Object.assign(new this.constructor(), { total: this.total }); } \
reset() { this.total = 0; } add(x) { this.total += x; } merge(other) { this.total += other.total; } }`;
