import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CLI } from '../support/cli.js';
import { JOB_ID, keysAsJson, lines, numbered, UNSAFE, workspace } from './support.js';

const FORMATS = ['table', 'json', 'jsonl', 'csv'];
const MANY_ROWS = 60_000;
const manyKeys = () => ({ 'a.csv': `k,v\n${numbered(MANY_ROWS, (index) => `key${index},1`)}` });

test('the table lines up wide characters and decimal points, and tells null from text', async () => {
  const records = [{ k: '緑茶', v: 1200.5 }, { k: 'tea', v: 0.25 }, { k: 'null', v: -3 }, { k: '', v: 7 }, {}];
  const { run } = workspace({ 'a.jsonl': lines(...records.map((record) => JSON.stringify(record))) });
  expect(await run('run a.jsonl --by k --max v')).toEqual({
    code: 0,
    stderr: '',
    stdout: lines(
      'k       count   max(v)',
      '──────  ─────  ───────',
      '""          1     7.00',
      '"null"      1    -3.00',
      'tea         1     0.25',
      '緑茶        1  1200.50',
      'null        1     null',
    ),
  });
});

test('JSON has the job, the rows and the records', async () => {
  const { json } = workspace({ 'a.csv': 'k,v\ntea,1.5\ntea,2.25\nbun,x\nstray\njam,1\n' });
  expect(await json('run a.csv --by k --sum v --where k!="jam"')).toEqual({
    job: expect.stringMatching(JOB_ID),
    rows: [
      { k: 'tea', count: 2, 'sum(v)': 3.75 },
      { k: 'bun', count: 1, 'sum(v)': 0 },
    ],
    records: { read: 5, malformed: 1, matched: 3, invalid: 1, legacy: 0, repeatedHeaders: 0 },
  });
});

test('JSON is the same bytes for any split, apart from the job', async () => {
  const { run } = workspace({
    'a.csv': `k,v\n${numbered(30, (index) => `"k\n${index % 4}",${index % 9 ? index / 8 : 'x'}`)}`,
  });
  const outputs = new Set();
  for (const size of ['1MB', '100', '7']) {
    const { stdout } = await run(`run a.csv --by k --mean v --output json --partition-size ${size}`);
    expect(JSON.parse(stdout).rows).toHaveLength(4);
    outputs.add(stdout.replace(JOB_ID, ''));
  }
  expect(outputs.size).toBe(1);
});

test('jsonl has a row a line, and csv quotes what needs it and leaves null empty', async () => {
  const { run } = workspace({ 'a.jsonl': keysAsJson('a,"b"', '', null) });
  expect((await run('run a.jsonl --by k --output jsonl')).stdout).toBe(
    lines('{"k":"","count":1}', '{"k":"a,\\"b\\"","count":1}', '{"k":null,"count":1}'),
  );
  expect((await run('run a.jsonl --by k --output csv')).stdout).toBe(lines('k,count', '"",1', '"a,""b""",1', ',1'));
});

test('a result with no rows is still well formed', async () => {
  const { run, json } = workspace({ 'a.csv': 'k,v\n' });
  expect((await json('run a.csv --by k')).rows).toEqual([]);
  expect((await run('run a.csv --by k --output csv')).stdout).toBe('k,count\n');
});

test.each(FORMATS)('%s keeps every digit of a number', async (format) => {
  const { run } = workspace({ 'a.csv': 'k,v\na,9223372036854775807\na,5.000000000000000001\n' });
  expect((await run(`run a.csv --sum v --output ${format}`)).stdout).toContain(
    '9223372036854775812.000000000000000001',
  );
});

test.each(FORMATS)('keys and column names cannot drive the terminal in %s', async (format) => {
  const name = 'k\x1b[31m';
  const keys = ['\x1b]0;title\x07', 'a\rb', '\x9b2J', '\u202egnp.exe', 'del\x7f'];
  const { run } = workspace({ 'a.jsonl': lines(...keys.map((key) => JSON.stringify({ [name]: key }))) });
  const { stdout } = await run(['run', 'a.jsonl', '--by', name, '--output', format]);
  expect(stdout).toContain('\\u202egnp.exe');
  expect(stdout).not.toMatch(UNSAFE);
  if (format === 'json')
    expect(
      JSON.parse(stdout)
        .rows.map((row) => row[name])
        .sort(),
    ).toEqual(keys.sort());
});

test('no key or column name becomes a formula in CSV, and negative numbers stay numbers', async () => {
  const { run } = workspace({ 'a.csv': '@k,v\n=1+1,-2\n' });
  expect((await run('run a.csv --by @k --sum v --output csv')).stdout).toBe(lines("'@k,count,sum(v)", "'=1+1,1,-2"));
});

test('columns may have the names that objects inherit, and keep their order', async () => {
  const { run } = workspace({ 'a.csv': '__proto__,constructor,7\nx,y,z\n' });
  const { stdout } = await run('run a.csv --header --by __proto__ --by constructor --by 7 --output jsonl');
  expect(stdout).toBe('{"__proto__":"x","constructor":"y","7":"z","count":1}\n');
});

test('a long output reaches a slow reader whole', async () => {
  const { child, done } = workspace(manyKeys()).start('run a.csv --by k --output json');
  child.stdout.once('data', async () => {
    child.stdout.pause();
    await pause(300);
    child.stdout.resume();
  });
  expect(JSON.parse((await done).stdout).rows).toHaveLength(MANY_ROWS);
});

test('a closed pipe is quiet', async () => {
  const { child, done } = workspace(manyKeys()).start('run a.csv --by k');
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

test.runIf(existsSync('/dev/full'))('output that cannot be written is a failure', () => {
  const { cwd, env } = workspace({ 'a.csv': 'k,v\na,1\n' });
  const full = openSync('/dev/full', 'w');
  const { status, stderr } = spawnSync(process.execPath, [CLI, 'run', 'a.csv'], {
    cwd,
    env,
    stdio: ['ignore', full, 'pipe'],
  });
  closeSync(full);
  expect([status, String(stderr)]).toEqual([1, expect.stringMatching(/^error: cannot write the output: .*\nhint: /)]);
});
