import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { bundlePath } from '../../src/module/bundle.js';
import { openJob } from '../../src/module/driver/open-job.js';
import { sha256 } from '../../src/protocol/broadcast.js';
import { PROTOCOL_VERSION } from '../../src/protocol/task.js';
import { createStorage } from '../../src/storage/storage.js';
import { runTask } from '../../src/worker/run-task.js';
import { fanfold, ROOT } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { jobSource, runFiles } from './jobs.js';

const SUM = `const sum = ctx.longAccumulator('sum');
  ctx.parallelize([1, 2, 3, 4], 2).foreach((x) => sum.add(x));
  return { sum };`;

const submit = (files, ...args) => fanfold(['submit', Object.keys(files)[0], ...args], { cwd: folderWith(files) });
const valuesOf = ({ stdout, stderr }) => (stdout === '' ? stderr : JSON.parse(stdout).values);

test('a job is shipped with its packages, JSON and own import.meta, where fanfold is not installed', async () => {
  const body = `const input = fileURLToPath(new URL('data.txt', import.meta.url));
    console.log('not a result');
    return ctx.textFile(input).map((line) => [shout(line), rates.tea, basename(here), params.note]).collect();`;
  const imports = `import { fileURLToPath } from 'node:url'; import { basename } from 'path';
    import shout from 'shout'; import rates from './rates.json'; import { here } from './here.mjs';`;
  const files = {
    'job.ts': jobSource(body, imports),
    'data.txt': 'tea\n',
    'rates.json': '{"tea": 2}',
    'here.mjs': 'export const here = await Promise.resolve(import.meta.filename);',
    'node_modules/shout/index.js': "/* no import.meta */ module.exports = (x) => require('util').format('%s!', x);",
  };
  const result = await submit(files, '--param', 'note=a=b', '--output', 'json');
  expect(valuesOf(result)).toEqual([['tea!', 2, 'here.mjs', 'a=b']]);
});

test('each CommonJS file has its own __filename and __dirname', async () => {
  const files = {
    'job.cjs': `#!/usr/bin/env node
      // There is no import.meta here.
      const { defineJob } = require('fanfold'), { basename } = require('path'), inner = require('inner');
      module.exports = defineJob(__filename, (ctx) => ctx.parallelize([__filename, inner]).map((x) => basename(x)).collect());`,
    'node_modules/inner/index.js': "'use strict'; module.exports = __dirname;",
  };
  expect(valuesOf(await submit(files, '--output', 'json'))).toEqual(['job.cjs', 'inner']);
});

test("the driver's arguments are stored only for a job that can read them", async () => {
  const headerOf = async (after) => {
    const { spec } = await openJob(`${folderWith({ 'job.ts': jobSource(SUM, after) })}/job.ts`, {});
    return String(Object.values(spec.files)[0]).split('\n')[0];
  };
  expect(await headerOf('')).not.toContain('"args"');
  expect(await headerOf('export const given = process.argv;')).toContain('"args"');
});

test('classes keep their names, also one that mentions itself or has a namesake', async () => {
  const errorClass = 'export class Bad extends Error { again() { return new Bad(); } }';
  const { values } = await runFiles({
    'job.ts': jobSource(
      'return ctx.parallelize([A, B]).map((type) => type.name).collect();',
      "import { Bad as A } from './a.js'; import { Bad as B } from './b.js';",
    ),
    'a.ts': errorClass,
    'b.ts': errorClass,
  });
  expect(values).toEqual(['Bad', 'Bad']);
});

test('the bundle is small, is named by its hash, and is refused if it does not match', async () => {
  const { spec } = await openJob(`${folderWith({ 'job.ts': jobSource(SUM) })}/job.ts`, {});
  const [[path, bytes]] = Object.entries(spec.files);
  expect([path, bytes.length < 10_000]).toEqual([bundlePath(sha256(bytes)), true]);

  const attemptWith = (stored, work = spec.work) => {
    const partition = { id: '0', index: 0, source: 0, slices: [], items: { start: 0, end: 4 } };
    const request = { protocol: PROTOCOL_VERSION, job: 'j', attempt: 0, partition, work, seed: 1, inlineLimit: 1e6 };
    return runTask({ ...request, workFolder: folderWith({ [path]: stored }) }, { storage: createStorage() });
  };
  const changed = Buffer.from(bytes).toString().replace('sum.add(x)', 'sum.add(0)');
  expect((await attemptWith(changed)).failure.message).toMatch(/does not match its hash/);
  expect((await attemptWith(bytes, { ...spec.work, bundle: '../x' })).failure.message).toMatch(/not a SHA-256/);
  expect((await attemptWith(bytes)).failure).toBeUndefined();
});

test('a warm worker carries no state into the next task', async () => {
  const body = `return ctx.parallelize([1, 2, 3], 3).map(() => {
      process.env.LEFT_BEHIND = (process.env.LEFT_BEHIND ?? '') + 'x';
      const replaced = globalThis.escape;
      globalThis.escape = 'replaced';
      return [typeof replaced, ++calls, next(), (globalThis.calls = (globalThis.calls ?? 0) + 1), process.env.LEFT_BEHIND, threadId];
    }).collect();`;
  const after = "let calls = 0; import { next } from './counter.js'; import { threadId } from 'node:worker_threads';";
  const { values } = await runFiles({
    'job.ts': jobSource(body, after),
    'counter.ts': 'let count = 0; export const next = () => ++count;',
  });
  expect(values).toEqual(new Array(3).fill(['function', 1, 1, 1, 'x', values[0].at(-1)]));
});

describe('a file that calls run at its top level', () => {
  const source = `import { appendFileSync } from 'node:fs';
    import { defineJob, run } from 'fanfold';
    const other = defineJob(import.meta.url, () => 'the wrong job');
    const job = defineJob(import.meta.url, (ctx) => { ${SUM} });
    const { values } = await run(job);
    appendFileSync(new URL('runs.txt', import.meta.url), values.sum + '\\n');`;
  const jobsIn = async (env) => JSON.parse((await fanfold(['jobs', '--output', 'json'], { env })).stdout);

  test.each([
    ['node', 'job.mjs', []],
    ['tsx', 'job.mts', [`${ROOT}node_modules/tsx/dist/cli.mjs`]],
  ])('does not fan out again from the workers under %s', async (_, name, loader) => {
    const cwd = folderWith({ [name]: source });
    mkdirSync(`${cwd}/node_modules`);
    symlinkSync(ROOT, `${cwd}/node_modules/fanfold`);
    const env = { ...process.env, FANFOLD_HOME: folderWith() };
    await promisify(execFile)(process.execPath, [...loader, name], { cwd, env });
    expect(readFileSync(`${cwd}/runs.txt`, 'utf8')).toBe('10\n');
    expect(await jobsIn(env)).toHaveLength(1);
  });

  test('runs once when submitted', async () => {
    expect(valuesOf(await submit({ 'job.mjs': source }, '--output', 'json'))).toEqual({ sum: 10 });
  });
});

describe('fanfold submit', () => {
  test('prints short values as a list and maps as tables, safely', async () => {
    const body = `const keys = ctx.mapCounter('keys'), sum = ctx.doubleAccumulator();
      ctx.parallelize(['a', 'a', '\\x1b[2J']).foreach((key) => (keys.add(key), sum.add(0.5)));
      return { sum };`;
    const { stdout } = await submit({ 'job.ts': jobSource(body) });
    expect(stdout).toMatch(/^sum +1\.5\n\nkeys\nkey +value\n.*\na +2\n"\\u001b\[2J" +1\n$/);
  });

  test.each([
    ['no default export', { 'job.ts': 'export const x = 1;' }, [], 2, /has no job as its default export/],
    ['a syntax error', { 'job.ts': '\nlet = = 1;' }, [], 1, /job\.ts:2:\d+: Unexpected/],
    ['a missing import', { 'job.ts': "import 'absent';" }, [], 1, /job\.ts:1:8: Could not resolve "absent"/],
    ['an error at the top level', { 'job.ts': '\n\nnull.x.y();' }, [], 1, /TypeError.*\n.*job\.ts:3:/],
    ['a malformed parameter', { 'job.ts': '' }, ['--param', 'input'], 2, /name=value/],
  ])('explains %s', async (_, files, args, code, message) => {
    expect(await submit(files, ...args)).toMatchObject({ code, stderr: expect.stringMatching(message) });
  });
});
