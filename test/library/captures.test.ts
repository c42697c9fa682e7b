// Variables that a job captures. Each program is bundled and analysed, and a few are also run.
import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bundleJob } from '../../src/module/driver/bundler.js';
import { analyseJob } from '../../src/module/driver/scopes/captures.js';
import { ROOT } from '../support/cli.js';
import { folderWith } from '../support/files.js';

const IMPORTS = "import { aggregate, defineJob, run, watch } from 'fanfold';";

/** `JOB{x}JOB` stands for a job whose callback evaluates `x`. */
const expanded = (code: string) =>
  code.replace(
    /JOB\{(.*?)\}JOB/g,
    'defineJob(import.meta.url, (ctx, params) => ctx.range(3).map((n) => $1).collect())',
  );

async function refusalOf(code: string, files = {}, ordinal = 0, name = 'job.mjs') {
  const source = name === 'job.mjs' ? `${IMPORTS}\n${expanded(code)}` : code;
  const { bundle } = await bundleJob(`${folderWith({ [name]: source, ...files })}/${name}`, ordinal);
  return analyseJob(bundle, '').refusal;
}

const TWICE = (between: string) => `await run(job); ${between}; await run(job);`;

describe('is refused', () => {
  test.each([
    ['a result of an earlier run', 'const job = JOB{n > w}JOB; const w = (await aggregate("a")).rows; await run(job);'],
    ['a destructured result', 'const job = JOB{w}JOB; const { rows: w } = await aggregate("a"); await run(job);'],
    ['a constant after the first run', 'const job = JOB{w}JOB; await aggregate("a"); const w = 3; await run(job);'],
    ['an assignment between runs', `let w = 1; const job = JOB{w}JOB; ${TWICE('w = 2')}`],
    ['an assignment of the result', 'let w = 1; const job = JOB{w}JOB; while (w < 9) w = (await run(job)).values[0];'],
    [
      'one before the run in a loop',
      'let w; const job = JOB{w}JOB; for (const v of [1, 2]) { w = v; await run(job); }',
    ],
    ["a loop's counter", 'for (let w = 0; w < 2; w++) await run(JOB{w}JOB);'],
    ['a Set filled later', `const w = new Set(); const job = JOB{w.has(n)}JOB; ${TWICE('w.add(1)')}`],
    [
      'one filled in a callback',
      `const w = new Set(); const job = JOB{w.has(n)}JOB; ${TWICE('[1].forEach((x) => w.add(x))')}`,
    ],
    ['an element', `const w = [[0]]; const job = JOB{w[0][0]}JOB; ${TWICE('w[0][0] += 1')}`],
    ['an element in a loop', `const w = [{}]; const job = JOB{w[0].x}JOB; ${TWICE('for (const c of w) c.x = 1')}`],
    ['an element in forEach', `const w = [{}]; const job = JOB{w[0].x}JOB; ${TWICE('w.forEach((c) => (c.x = 1))')}`],
    ['Object.assign', `const w = {}; const job = JOB{w.x}JOB; ${TWICE('Object.assign(w, { x: 1 })')}`],
    ['an alias', `const w = []; const job = JOB{w.length}JOB; ${TWICE('const same = w; same.push(1)')}`],
    ['an object that holds it', `const w = [], all = { w }; const job = JOB{all.w[0]}JOB; ${TWICE('w.push(1)')}`],
    [
      'a read through helpers',
      `let w = 1; const a = () => b(); function b() { return w; } const job = JOB{a()}JOB; ${TWICE('w++')}`,
    ],
    [
      'a read through a method',
      `let w = 1; class M { a() { return this.b(); } b() { return w; } } const m = new M(); const job = JOB{m.a()}JOB; ${TWICE('w++')}`,
    ],
    [
      'a read through a closure',
      `let w = 1; const make = () => () => w, f = make(); const job = JOB{f()}JOB; ${TWICE('w++')}`,
    ],
    ['a write through a helper', `let w; function set(v) { w = v; } set(1); const job = JOB{w}JOB; ${TWICE('set(2)')}`],
    [
      'a write through a method',
      `let w; const o = { get: () => w, put(v) { w = v; } }; const job = JOB{o.get()}JOB; ${TWICE('o.put(2)')}`,
    ],
    [
      'a helper that changes its argument',
      `const w = []; const grow = (list) => list.push(1); const job = JOB{w[0]}JOB; ${TWICE('grow(w)')}`,
    ],
    [
      'a method that changes its object',
      `class M { k = 1; train() { this.k++; } at(n) { return n * this.k; } } const w = new M(); const job = JOB{w.at(n)}JOB; ${TWICE('w.train()')}`,
    ],
    [
      'a helper that runs the job',
      'let w; const job = JOB{w}JOB; async function step(v) { w = v; await run(job); } await step(1); await step(2);',
    ],
    ['a local of main', `async function main() { let w = 1; const job = JOB{w}JOB; ${TWICE('w = 2')} } main();`],
    ['a write in then()', 'let w = 1; const job = JOB{w}JOB; run(job).then(() => { w = 2; return run(job); });'],
    ['a write in onBatch', 'let w = 1; const job = JOB{w}JOB; await watch(job, { onBatch() { w++; } });'],
    ['an exported setter', 'let w = 1; export const setW = (v) => (w = v); export default JOB{w}JOB;'],
    [
      'a definition given by name',
      `let w = 1; const body = (ctx) => ctx.range(w).count(); const job = defineJob(import.meta.url, body); ${TWICE('w++')}`,
    ],
  ])('%s', async (_, code) => {
    const { message, hint } = (await refusalOf(code)) ?? {};
    expect(message).toMatch(/^the job uses the variable "w", which .*job\.mjs:2/);
    expect(hint).toContain('run(job, { params: { w } })');
  });

  test('a variable of another file, under its own name', async () => {
    const files = { 'a.mjs': 'export const w = 0;', 'b.mjs': 'export const w = [];' };
    const code = `import { w as v } from './a.mjs'; import { w } from './b.mjs'; const job = JOB{w[v]}JOB; ${TWICE('w.push(1)')}`;
    expect((await refusalOf(code, files)).message).toContain('variable "w",');
  });

  test('in CommonJS, with run renamed', async () => {
    const code = `const { defineJob, run: go } = require('fanfold'); let w = 1;
      const job = defineJob(__filename, (ctx) => ctx.range(w).count()); (async () => { await go(job); w++; await go(job); })();`;
    expect((await refusalOf(code, {}, 0, 'job.cjs')).message).toContain('variable "w",');
  });

  test('but only the job that captures it', async () => {
    const code = 'const first = JOB{n}JOB, second = JOB{w}JOB; const w = await run(first); await run(second);';
    expect([await refusalOf(code), (await refusalOf(code, {}, 1)).kind]).toEqual([undefined, 'usage']);
  });
});

describe('is accepted', () => {
  test.each([
    [
      'constants and a hoisted helper',
      `const K = 2; const job = JOB{twice(n)}JOB; ${TWICE('twice(1)')} function twice(x) { return K * x; }`,
    ],
    [
      'a table filled before the first run',
      `const w = new Map(); for (const k of [1]) w.set(k, k); const job = JOB{w.get(n)}JOB; ${TWICE('w.get(1)')}`,
    ],
    [
      'a parameter of the same name',
      'const job = defineJob(import.meta.url, (ctx, { w }) => ctx.range(w).count()); let w = 1; while (w < 3) await run(job, { params: { w: w++ } });',
    ],
    ['a local of the same name', `const w = 1; const job = JOB{w}JOB; ${TWICE('{ let w = 1; w++; }')}`],
    [
      'a cache that both sides fill',
      `const seen = new Map(); const f = (x) => seen.set(x, x).size; const job = JOB{f(n)}JOB; ${TWICE('f(1)')}`,
    ],
    ['another property', `const o = { limit: 1 }; const job = JOB{o.limit}JOB; ${TWICE('o.done = true')}`],
    [
      'a constant made from a variable',
      `let w = 1; const scaled = [1].map((x) => x * w), k = w * 2; const job = JOB{scaled[0] + k}JOB; ${TWICE('w++')}`,
    ],
    [
      'a copy that is changed',
      `const w = [2, 1]; const job = JOB{w[0]}JOB; ${TWICE('[...w].sort(); w.map((x) => x).sort()')}`,
    ],
    [
      'a sorted slice',
      `const w = [2, 1]; const job = JOB{w[0]}JOB; ${TWICE('w.slice().sort(); w.filter(Boolean).reverse()')}`,
    ],
    ['a change after the last run', 'const w = [2, 1]; const job = JOB{w[0]}JOB; await run(job); w.sort();'],
    [
      'a path, which only the driver reads',
      `let path = 'a'; const job = defineJob(import.meta.url, (ctx) => ctx.textFile(path).count()); ${TWICE("path = 'b'")}`,
    ],
    ['a constant after a run that is not awaited', 'const job = JOB{w}JOB; run(job).then(console.log); const w = 1;'],
    [
      'a constant after an await of something else',
      'const w = await Promise.resolve(1); const job = JOB{w}JOB; await run(job);',
    ],
    ["another object's run()", 'const w = await { run: () => 1 }.run(); export default JOB{w}JOB;'],
  ])('%s', async (_, code) => {
    expect(await refusalOf(code)).toBeUndefined();
  });
});

test('a program is refused at the job that uses the mean, and runs in the form that the hint gives', () => {
  const program = (second: string, options: string) => {
    const code = `${IMPORTS} const first = JOB{n}JOB; ${second}
      const mean = (await run(first)).values[1]; LATER console.log((await run(second${options})).values.join());`;
    const later = second ? '' : 'const second = JOB{n > mean}JOB;';
    const folder = folderWith({ 'main.mjs': expanded(code.replace('LATER', later)) });
    mkdirSync(`${folder}/node_modules`);
    symlinkSync(ROOT, `${folder}/node_modules/fanfold`, 'junction');
    return spawnSync(process.execPath, ['main.mjs'], { cwd: folder, encoding: 'utf8' });
  };
  expect(program('', '').stderr).toContain('the job uses the variable "mean"');
  expect(program('const second = JOB{n > params.mean}JOB;', ', { params: { mean } }').stdout).toBe(
    'false,false,true\n',
  );
});
