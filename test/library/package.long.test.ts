// The packed package, as a user's own project meets it.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { pack, projectWith } from './outside-project.js';

const TSC = `${ROOT}node_modules/typescript/bin/tsc`;
const FANFOLD = 'node_modules/fanfold/dist/cli.cjs';

let tarball;
beforeAll(() => {
  const folder = mkdtempSync(join(tmpdir(), 'fanfold-pack-'));
  tarball = pack(folder);
  return () => rmSync(folder, { recursive: true, force: true });
});

/** What Node prints, run in the project. It must succeed. */
function node(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout.trim();
}

const valuesOf = (cwd, ...args) => JSON.parse(node(cwd, FANFOLD, ...args, '--output', 'json')).values;
const tsconfig = (options) =>
  JSON.stringify({ compilerOptions: { strict: true, module: 'nodenext', target: 'es2022', types: [], ...options } });

const PROGRAM = `
import { aggregate, defineJob, run, type Action, type LongAccumulator, type Row } from 'fanfold';
import customClass, { type WordCounts } from './custom-class.js';
import sales from './sales-validation.js';
import vector from './vector.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const is = <Expected>() => <Actual>(_: Actual, ..._same: Same<Actual, Expected> extends true ? [] : [never]) => {};

const { values, accumulators, metrics } = await run(sales, {
  params: { input: 'sales.txt' },
  on: 'lambda',
  signal: AbortSignal.timeout(1000),
  onProgress: (event) => is<bigint>()(event.values.invalid),
});
is<bigint>()(values.invalid);
is<number>()(values.revenue);
is<number>()(values.valid);
is<string>()(values.sales[0]!.product);
is<number | null>()(accumulators.revenue.avg);
is<bigint>()(metrics.bytes.sum);
is<number[]>()((await run(vector)).values.vector);
is<Map<string, number>>()((await run(customClass)).values.counts);
is<WordCounts>()((await run(customClass)).accumulators.counts);
is<Row[]>()((await aggregate('sales.csv', { by: 'product' })).rows);

interface Totals { count: Action<number>; when: Date; inner: { sum: LongAccumulator } }
const typed = defineJob(import.meta.url, (ctx): Totals => ({ count: ctx.range(1).count(), when: new Date(), inner: { sum: ctx.longAccumulator() } }));
is<{ count: number; when: Date; inner: { sum: bigint } }>()((await run(typed)).values);
const keyed = defineJob(import.meta.url, (ctx) => ctx.textFile('a').map((word) => [word, 1]).reduceByKey((a, b) => a + b));
is<Map<string, number>>()((await run(keyed)).values);

// @ts-expect-error The job needs its parameters.
await run(sales);
// @ts-expect-error A parameter has the wrong type.
await run(sales, { params: { input: 1 } });
// @ts-expect-error The job returns no such value.
values.missing;
defineJob(import.meta.url, (ctx) => {
  // @ts-expect-error A long takes no text.
  ctx.longAccumulator().add('1');
  // @ts-expect-error Internals are hidden.
  ctx.longAccumulator().state;
  is<number>()(ctx.task.attempt);
});
`;

test('the types work in a project that has no other types and emits declarations', () => {
  const project = projectWith(tarball, {
    'package.json': '{ "type": "module" }',
    'tsconfig.json': tsconfig({ declaration: true, outDir: 'out' }),
    'main.ts': PROGRAM,
  });
  for (const name of ['custom-class.ts', 'sales-validation.ts', 'vector.ts', 'convert.ts', 'browsers.ts']) {
    cpSync(`${project}/node_modules/fanfold/examples/${name}`, `${project}/${name}`);
  }
  expect(node(project, TSC)).toBe('');
});

test('the package exports what the manual lists and no more', () => {
  const names = node(projectWith(tarball, {}), '-p', "Object.keys(require('fanfold')).join(' ')");
  expect(names.split(' ')).toEqual([
    ...['Accumulator', 'ApproxDistinctAccumulator', 'CollectionAccumulator', 'DoubleAccumulator', 'FanfoldError'],
    ...['HistogramAccumulator', 'JobError', 'LongAccumulator', 'MapCounter', 'MaxAccumulator', 'MinAccumulator'],
    ...[
      'PercentilesAccumulator',
      'SetAccumulator',
      'aggregate',
      'checkAccumulatorLaws',
      'defineJob',
      'run',
      'sql',
      'watch',
    ],
  ]);
});

describe('a job runs with run() and with fanfold submit', () => {
  const definition = `(ctx) => {
    const sum = ctx.doubleAccumulator('sum');
    ctx.parallelize(['a.txt', 'b.csv', 'c.txt'], 2).foreach((name) => sum.add(picomatch('*.txt')(name) ? 5 : 0));
    return { sum };
  }`;
  const report = 'run(job).then(({ values }) => console.log(JSON.stringify(values)));';
  const esm = {
    job: `import { defineJob } from 'fanfold';\n// @ts-ignore\nimport picomatch from 'picomatch';
      export default defineJob(import.meta.url, ${definition});`,
    main: `import { run } from 'fanfold'; import job from './job.js'; ${report}`,
  };
  const commonJs = {
    job: `const { defineJob } = require('fanfold'), picomatch = require('picomatch');
      require('./other.js');
      module.exports = defineJob(__filename, ${definition});`,
    main: `const { run } = require('fanfold'), job = require('./job.js'); ${report}`,
  };
  const other = "module.exports = require('fanfold').defineJob(__filename, () => 'the wrong job');";
  const compiledToCommonJs = {
    ...esm,
    job: `declare const __filename: string; ${esm.job.replace('import.meta.url', '__filename')}`,
  };

  test.each([
    ['JavaScript', 'module', 'js', esm],
    ['JavaScript', 'commonjs', 'js', commonJs],
    ['TypeScript', 'module', 'ts', esm],
    ['TypeScript', 'commonjs', 'ts', compiledToCommonJs],
  ])('in %s, in a project of the type %s', (_, type, extension, { job, main }) => {
    const project = projectWith(tarball, {
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': tsconfig({ skipLibCheck: true }),
      'other.js': other,
      [`job.${extension}`]: job,
      [`main.${extension}`]: main,
    });
    expect(valuesOf(project, 'submit', `job.${extension}`)).toEqual({ sum: 10 });
    if (extension === 'ts') {
      node(project, TSC);
      expect(valuesOf(project, 'submit', 'job.js')).toEqual({ sum: 10 });
    }
    expect(JSON.parse(node(project, 'main.js'))).toEqual({ sum: 10 });
  });
});

test('the package loads from CommonJS Jest, which is told what to do about a job in a test file', () => {
  const define =
    'defineJob(__filename, (ctx, { table }) => ctx.range(3).map((n) => table.get(n)).reduce((a, b) => a + b))';
  const project = projectWith(tarball, {
    'package.json': '{ "jest": { "transform": {}, "watchman": false, "cache": false } }',
    'job.js': `const { defineJob } = require('fanfold'); module.exports = ${define};`,
    'a.csv': 'k\nx\n',
    'job.test.js': `const { aggregate, defineJob, run } = require('fanfold');
      const table = new Map(Array.from({ length: 9000 }, (_, n) => [n, 10 * n]));
      test('a job', async () => expect((await run(require('./job.js'), { params: { table } })).values).toBe(30), 60_000);
      test('a query', async () => expect((await aggregate('a.csv', { by: 'k' })).rows).toEqual([{ k: 'x', count: 1 }]), 60_000);
      test('a job here', () => expect(run(${define})).rejects.toThrow('is defined in the test file'), 60_000);`,
  });
  node(project, `${ROOT}node_modules/jest/bin/jest.js`, '--runInBand');
});

test("a script's arguments reach its tasks, and a resume finishes it without its file, redoing nothing", () => {
  const script = `#!/usr/bin/env node
    import { existsSync } from 'node:fs';
    import { defineJob, JobError, run } from 'fanfold';
    const [factor, gate] = process.argv.slice(2);
    const job = defineJob(import.meta.url, (ctx) => {
      const sum = ctx.longAccumulator({ initial: 100 });
      const attempts = ctx.parallelize([1, 2], 2).map((x) => {
        sum.add(x * Number(factor));
        if (x === 2 && !existsSync(gate)) throw new Error('closed');
        return ctx.task.attempt;
      });
      return { sum, attempts: attempts.collect() };
    });
    await run(job, { concurrency: 1 }).catch((error) => error instanceof JobError && console.log(error.job));`;
  const project = projectWith(tarball, { 'script.mjs': script });
  const id = node(project, 'script.mjs', '3', `${project}/gate`);
  writeFileSync(`${project}/gate`, '');
  rmSync(`${project}/script.mjs`);
  expect(valuesOf(project, 'resume', id)).toEqual({ sum: 109, attempts: [0, 4] });
});
