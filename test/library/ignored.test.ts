// Arguments, values and changes that must not be ignored.
import { utimesSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { LongAccumulator, MapCounter } from '../../src/index.js';
import { toUserError } from '../../src/module/user-error.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { failureOf, jobSource, loadBody, runBody, runFiles } from './jobs.js';

test.each([
  ['ctx.range(2, 6).reduce((sum, n) => sum + n * n, 0);', /reduce\(\) is not associative/],
  ['ctx.parallelize([{ n: 1 }, { n: 2 }], 2).reduce((sum, { n }) => sum + n, 0);', /reduce\(\) is not associative/],
  ['const { min, max } = ctx.range(2).reduce(Math.max); return min;', /reduce\(\) has no result inside a job/],
  ['return { ...ctx.range(2).countByValue() };', /countByValue\(\) has no result inside a job/],
  ['ctx.range(2).count((n) => n > 0);', /count\(\) takes no arguments/],
  ['ctx.range(2).filter(Boolean, {});', /filter\(\) takes one argument/],
  ['ctx.range(2).map((n, index) => n * index);', /"index" would be undefined/],
  ['ctx.range(2).foreach(function* () {});', /generator, whose body would never run/],
  ['ctx.range(1000, 50);', /cannot get from 1000 to 50/],
  ['ctx.range(2).take();', /take\(\) needs a whole number/],
  ['ctx.range(2).takeSample(false, 1);', /needs a number as its seed/],
  ['ctx.parallelize([{}, {}]).top(1);', /top\(\) cannot order/],
  ['ctx.range(2).top(1, (a, b) => a > b);', /returned (true|false), not a number/],
  ['ctx.parallelize([[1]]).countByValue();', /countByValue\(\) needs a string/],
  ['ctx.range(2).reduceByKey(Math.max);', /needs \[key, value\] pairs, but was given 0/],
  ["ctx.longAccumulator('n', 5);", /declared with one argument/],
  ["ctx.range(2).saveAsTextFile('x', { single: 'yes' });", /option single .* expected a boolean/],
  ['return new Set([ctx.range(2).count()]);', /returned inside a Set/],
  ['ctx.parallelize([BigInt(Math.floor(Math.random() * 2 ** 50))]).count();', /parallelize\(\) was given other items/],
  ['ctx.parallelize([new Map([[1, Math.random()]])]).count();', /parallelize\(\) was given other items/],
])('%s is refused', async (body, message) => {
  expect((await failureOf(runBody(body))).message).toMatch(message);
});

test('options of the wrong type are refused', async () => {
  for (const options of [{ onProgress: true }, { signal: new AbortController() }]) {
    expect((await failureOf(runBody('', options))).message).toContain(`the option ${Object.keys(options)} of run`);
  }
});

test('an accumulator refuses what would add nothing', () => {
  for (const value of [new Date(), new Set(['a']), new URL('https://example.com'), /a/, new (class {})()]) {
    expect(() => new MapCounter().add(value)).toThrow('takes a string as the key');
  }
  expect(() => new MapCounter().add({ a: 1 }, 2)).toThrow('a string as the key of an amount');
  expect(() => new LongAccumulator().add(1, 2)).toThrow('add() was given two');
});

test("V8's limit on a Map gets a hint", () => {
  const { kind, message, hint } = toUserError(new RangeError('Map maximum size exceeded'), () => []);
  expect([kind, message, hint]).toEqual([
    'limit',
    expect.stringContaining('16777216'),
    expect.stringContaining('aggregate('),
  ]);
});

describe('an add after its task has ended', () => {
  const job = (late: string) =>
    `const n = ctx.longAccumulator('n'); ctx.range(1).foreach(() => { ${late}; }); return n;`;
  const IMPORTS = "import { readFile } from 'node:fs/promises'; import * as timers from 'node:timers/promises';";

  test.each([
    'setTimeout(() => n.add(1), 30)',
    'setImmediate(() => n.add(1))',
    'timers.setTimeout(30).then(() => n.add(1))',
    'readFile(import.meta.filename).then(() => n.add(1))',
  ])('fails the job: %s', async (late) => {
    const error = await failureOf(runFiles({ 'job.ts': jobSource(job(late), IMPORTS) }));
    expect(error.message).toContain('accumulator "n" was added to after its task had ended');
  });

  test('is warned of if it is too far off to wait for, unless its timer is cleared', async () => {
    expect((await runBody(job('setTimeout(() => n.add(1), 60_000)'))).warnings).toEqual([
      expect.stringContaining('still pending'),
    ]);
    expect((await runBody(job('clearTimeout(setTimeout(() => n.add(1), 60_000))'))).warnings).toEqual([]);
  });
});

describe('a file that is edited after it was imported', () => {
  const load = () =>
    loadBody(
      'return ctx.range(1).map(() => K).collect();',
      { 'k.ts': 'export const K = 1;' },
      "import { K } from './k.js';",
    );

  test.each(['job.ts', 'k.ts'])('is refused before the first run: %s', async (name) => {
    const job = await load();
    await setTimeout(5);
    writeFileSync(`${job.folder}/${name}`, '// edited', { flag: 'a' });
    utimesSync(`${job.folder}/${name}`, new Date(), new Date());
    expect((await failureOf(job())).message).toContain(`${name} was edited after this program imported the job`);
  });

  test('goes on running as imported after it', async () => {
    const job = await load();
    await job();
    writeFileSync(`${job.folder}/k.ts`, 'export const K = 2;');
    expect((await job()).values).toEqual([1]);
  });
});

test('submit exits though the file left a timer, whether or not the job succeeds', async () => {
  for (const [body, code] of [
    ['return ctx.range(2).count();', 0],
    ["throw new Error('no');", 1],
  ]) {
    const cwd = folderWith({ 'job.ts': jobSource(body, 'setInterval(() => {}, 1000);') });
    expect((await fanfold(['submit', 'job.ts'], { cwd })).code).toBe(code);
  }
});

test('a job that is defined in a vitest file says what to do', async () => {
  const error = await failureOf(runFiles({ 'job.ts': jobSource('', "import { expect } from 'vitest'; void expect;") }));
  expect(error.hint).toContain('Move defineJob to a file of its own');
});
