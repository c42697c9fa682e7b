// Where `run` reads from and writes to.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CLI, fanfold } from '../support/cli.js';
import { standIn } from '../support/stand-in/for-test.js';
import { workspace } from './support.js';

const SALES = 'k,v\ntea,1.5\nbun,4\ntea,2\n';
const CSV = 'k,count,sum(v)\ntea,2,3.5\nbun,1,4\n';
const QUERY = 'run a.csv --by k --sum v';

test.each([
  ['b.CSV', CSV],
  ['b.jsonl', '{"k":"tea","count":2,"sum(v)":3.5}\n{"k":"bun","count":1,"sum(v)":4}\n'],
  ['b.json --output csv', CSV],
  ['b.txt', 'k    count  sum(v)\n───  ─────  ──────\ntea      2    3.50\nbun      1    4.00\n'],
])('--out %s', async (flags, content) => {
  const { run, cwd } = workspace({ 'a.csv': SALES });
  expect(await run(`${QUERY} --out ${flags}`)).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(readFileSync(`${cwd}/${flags.split(' ')[0]}`, 'utf8')).toBe(content);
});

test('a job that fails leaves the old file, and a finished one does not write it again', async () => {
  const { run, cwd } = workspace({ 'a.csv': SALES, 'b.csv': 'old' });
  expect((await run('run a.csv --sum k --strict --out b.csv')).code).toBe(1);
  expect(readFileSync(`${cwd}/b.csv`, 'utf8')).toBe('old');
  await run(`${QUERY} --out b.csv`);
  rmSync(`${cwd}/b.csv`);
  expect((await run('resume last')).stdout).toContain('tea');
  expect(readdirSync(cwd).sort()).toEqual(['.state', 'a.csv']);
});

test('--out takes an S3 object', async () => {
  const aws = await standIn();
  aws.put('s3://data/a.csv', SALES);
  expect((await workspace().run('run s3://data/a.csv --by k --sum v --out s3://data/out/b.csv')).code).toBe(0);
  expect(String(aws.get('s3://data/out/b.csv'))).toBe(CSV);
});

test.skipIf(process.platform === 'win32')('--out writes to a named pipe instead of replacing it', () => {
  const { cwd, env } = workspace({ 'a.csv': SALES });
  const script = `mkfifo p.csv; cat p.csv & "$0" "$1" ${QUERY} --out p.csv; wait; test -p p.csv`;
  const options = { cwd, env: { ...process.env, ...env }, encoding: 'utf8' as const };
  expect(spawnSync('sh', ['-c', script, process.execPath, CLI], options)).toMatchObject({ status: 0, stdout: CSV });
});

test('a pipe is read without a dash, and an empty one is pointed out', async () => {
  const { run } = workspace();
  expect(await run('run --by k --sum v --output csv', SALES)).toEqual({ code: 0, stdout: CSV, stderr: '' });
  expect((await run('run')).stderr).toContain('standard input is empty');
});

test('with neither an input nor a pipe, the usage is wrong', () => {
  const { status, stderr } = spawnSync(process.execPath, [CLI, 'run'], { stdio: ['ignore', 'pipe', 'pipe'] });
  expect([status, String(stderr)]).toEqual([2, expect.stringContaining('missing required argument')]);
});

test('--chart follows --sort, within COLUMNS', async () => {
  const { cwd, env } = workspace({ 'a.csv': SALES });
  const { stdout } = await fanfold(`${QUERY} --chart --sort count`.split(' '), { cwd, env: { ...env, COLUMNS: '32' } });
  expect(stdout.split('\n').map((line) => line.slice(20))).toEqual([
    'count',
    '─'.repeat(12),
    '█'.repeat(12),
    '█'.repeat(6),
    '',
  ]);
});
