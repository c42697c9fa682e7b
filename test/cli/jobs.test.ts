import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { CLI } from '../support/cli.js';
import { longTest } from '../support/scale.js';
import { gatedJob } from './gated-job.js';
import { eventually, JOB_ID, numbered, UNSAFE, workspace } from './support.js';

const FILES = { 'a.csv': 'k,v\ntea,1.5\nbun,x\ntea,2\n' };
/** Lasts long enough for a progress bar on any machine. */
const SLOW_JOB = `
import { setTimeout as pause } from 'node:timers/promises';
import { defineJob } from 'fanfold';

export default defineJob(import.meta.url, (ctx) => ({
  lines: ctx.textFile('a.txt').mapPartitions((lines) => pause(2000, lines)).count(),
}));
`;
/** util-linux's `script` lends the command a terminal. */
const hasScript = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux');

test('jobs lists the newest first', async () => {
  const { run, json } = workspace(FILES);
  expect(await run('jobs')).toMatchObject({ code: 0, stdout: '', stderr: expect.stringContaining('No jobs yet') });
  const { job } = await json('run a.csv --by k');
  await run('run a.csv --sum v --strict');
  expect(await json('jobs')).toMatchObject([
    { status: 'failed', resumable: false, title: 'run a.csv --sum v --strict', failure: { kind: 'input' } },
    { job, status: 'done', on: 'local', records: { read: 3 } },
  ]);
  expect((await run('jobs')).stdout).toMatch(new RegExp(`failed .*\n${job} +done +100% .* run a.csv --by k`));
});

test("a job's title is short, quoted and safe to print", async () => {
  const names = ['a b.csv', '\x1b[2J.csv', 'c.csv', 'd.csv', 'e.csv'];
  const { run, json } = workspace(Object.fromEntries(names.map((name) => [name, FILES['a.csv']])));
  await run(['run', ...names, '--by', 'lower(k)']);
  expect((await json('show')).title).toBe("run 'a b.csv' $'\\x1b''[2J.csv' c.csv (+2 more) --by 'lower(k)'");
  for (const command of ['jobs', 'show']) expect((await run(command)).stdout).not.toMatch(UNSAFE);
});

test('show gives the facts, the result and the bad values of a past job', async () => {
  const { run, json } = workspace(FILES);
  const { job, rows, records } = await json('run a.csv --by k --sum v');
  const { stdout, stderr } = await run(`show ${job.slice(-4)}`);
  expect(stdout).toMatch(/Status +done, 100% \(1 of 1 partition committed\)[^]*Result: 2 rows\n[^]*tea +2 +3\.50\n/);
  expect(stderr).toContain('1 invalid value');
  expect(await json(`show ${job}`)).toMatchObject({
    job,
    complete: true,
    rows,
    records,
    tasks: [{ status: 'committed' }],
  });
});

test('resume prints a finished job as it was first printed, or in another format', async () => {
  const { run } = workspace(FILES);
  const first = await run('run a.csv --by k --sum v --output json');
  expect(await run('resume last')).toEqual(first);
  expect((await run('resume last --output csv')).stdout).toBe('k,count,sum(v)\ntea,2,3.5\nbun,1,0\n');
});

test('Ctrl-C exits with 130 and says how to resume, and that works', async () => {
  const { submit, openGate, run, json } = gatedJob();
  const { child, done } = submit('--output', 'json');
  await eventually(async () => expect((await json('show')).accumulators).toMatchObject([{ value: '1000' }]));
  child.kill('SIGINT');
  const { code, stdout, stderr } = await done;
  expect([code, stdout]).toEqual([130, '']);
  const [advice] = new RegExp(`resume ${JOB_ID.source}`).exec(stderr)!;
  expect((await run('show')).stdout).toMatch(/interrupted, 50%[^]*total +long +1000\n[^]*flaky[^]*fanfold resume/);
  openGate();
  expect(JSON.parse((await run(advice)).stdout).values).toEqual({ total: 3600, count: 8 });
});

(hasScript ? longTest : test.skip)('a terminal gets a progress bar, which is erased before the result', () => {
  const { cwd, env } = workspace({ 'a.txt': numbered(4000, () => 'tea,1'), 'slow.mjs': SLOW_JOB });
  const line = `'${process.execPath}' '${CLI}' submit slow.mjs`;
  const { stdout } = spawnSync('script', ['-qec', line, '/dev/null'], {
    cwd,
    env: { ...process.env, ...env, TERM: 'xterm' },
    encoding: 'utf8',
  });
  expect(stdout).toMatch(/[█░]{20} +\d+% .* of 23\.4 KB .*B\/s/);
  expect(stdout.split('\x1b[2K').at(-1)).toMatch(/^[^█░]*lines +4000\r\n$/);
});
