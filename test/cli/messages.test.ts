import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/commands.js';
import { fanfold, ROOT } from '../support/cli.js';
import { numbered, UNSAFE, workspace } from './support.js';

const STACK_FRAME = /^\s+at /m;

describe('help', () => {
  test('lists every command', async () => {
    const { code, stdout } = await fanfold(['--help']);
    expect(code).toBe(0);
    for (const name of 'run submit peek watch jobs show resume ui doctor init'.split(' '))
      expect(stdout).toMatch(new RegExp(`^  ${name} `, 'm'));
  });

  test.each(COMMANDS.map(({ name }) => name))('of %s has examples, and the manual has its flags', async (name) => {
    const { code, stdout } = await fanfold(['help', name]);
    expect(code).toBe(0);
    expect(stdout.split('Examples:')[1]).toContain(`fanfold ${name}`);
    const manual = readFileSync(`${ROOT}docs/cli.md`, 'utf8');
    expect(stdout.match(/(?<=^ {2})--[a-z-]+/gm)?.filter((flag) => !manual.includes(flag)) ?? []).toEqual([]);
  });

  test('--version is the version of the package', async () => {
    const { version } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8'));
    expect(await fanfold(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  });
});

describe('errors', () => {
  test.each([
    ['rnu a.csv', 2, /unknown command 'rnu'\n.*Did you mean run/],
    ['run a.csv --out a.csv', 2, /also an input/],
    ['run a.csv --out no/b.csv', 2, /not in a folder/],
    ['run a.csv --out .', 2, /is a folder/],
    ['run a.csv --out b.xlsx', 2, /cannot write \.xlsx[^]*\.csv/],
    ['run a.csv --chart --output csv', 2, /--chart/],
    ['run a.csv --summ price', 2, /Did you mean --sum/],
    ['run a.csv --top 0', 2, /--top.*whole number/],
    ['run a.csv --partition-size big', 2, /such as 64MB/],
    ['run a.csv --output xml', 2, /table, json, jsonl, csv/],
    ['run a.csv --stage prod', 2, /--on lambda/],
    ['run a.csv --by product --sort prise', 2, /prise[^]*count/],
    ['run a.csv --where price>>1', 2, /price>>1\n *\^/],
    ['run missing.csv', 1, /missing\.csv/],
    ['run *.tsv', 1, /\*\.tsv/],
    ['run a.csv --sum prise', 1, /prise[^]*product.*price/],
    ['run a.csv --sum price --strict', 1, /a\.csv/],
    ['show nothing', 2, /nothing/],
  ])('%s exits with %i, a cause and a next step', async (line, exitCode, cause) => {
    const { code, stdout, stderr } = await workspace({ 'a.csv': 'product,price\ntea,1\nbun,x\n' }).run(line);
    expect([code, stdout]).toEqual([exitCode, '']);
    expect(stderr).toMatch(/^error: [^]*\nhint: /);
    expect(stderr).toMatch(cause);
    expect(stderr).not.toMatch(STACK_FRAME);
  });

  test('no command prints the help as wrong usage', async () => {
    expect(await fanfold([])).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('Usage: fanfold') });
  });

  test.each(['run a.csv --sum x', 'run \x1b[2J.csv', 'run a.csv --\x1b[2J'])(
    '%j cannot drive the terminal',
    async (line) => {
      const { stderr } = await workspace({ 'a.csv': 'k\x1b[2J,v\na,1\n' }).run(line);
      expect(stderr).toContain('\\u001b[2J');
      expect(stderr).not.toMatch(UNSAFE);
    },
  );
});

describe('warnings', () => {
  const DIRTY = 'k,v\na,1\n"b\nb",2\nstray\nc,oops\nd,4\n';

  test('give the file, the line and the byte of bad records and values', async () => {
    const { code, stderr } = await workspace({ 'a.csv': DIRTY }).run('run a.csv --sum v --partition-size 10');
    expect(code).toBe(0);
    expect(stderr).toMatch(/^warning: left out 1 malformed record of 5 read\n {2}a\.csv:5 \(byte 16\): .*"stray"\n/);
    expect(stderr).toMatch(/warning: ignored 1 invalid value\n {2}a\.csv:6 \(byte 22\): v: .*"oops"\n$/);
  });

  test('give no line where the bytes on disk are not the text', async () => {
    const { run } = workspace({
      'a.gz': gzipSync(DIRTY, { level: 0 }),
      'b.csv': Buffer.from(`\ufeff${DIRTY}`, 'utf16le'),
    });
    const { stderr } = await run('run a.gz b.csv -', DIRTY);
    for (const name of ['a.gz', 'b.csv', 'standard input']) expect(stderr).toContain(`  ${name} (byte `);
  });

  test('show a few samples, safely, and count the rest', async () => {
    const { stderr } = await workspace({ 'a.csv': `k,v\na,1\n${numbered(40, () => 'a,\x1b[2J\u202e')}` }).run(
      'run a.csv --sum v',
    );
    expect(stderr).toMatch(/ignored 40 invalid values\n( {2}a\.csv.*\\u001b\[2J\\u202e"\n){1,5} {2}and 3\d more\n$/);
  });

  test('tell of legacy bytes and repeated headers', async () => {
    const content = Buffer.concat([
      Buffer.from(`k,v\né,1\nk,v\n${numbered(40_000, () => 'plain,1')}`),
      Buffer.from('café,1\n', 'latin1'),
    ]);
    const { stderr } = await workspace({ 'a.csv': content }).run('run a.csv --by k');
    expect(stderr).toContain('warning: skipped 1 repeated header row\n');
    expect(stderr).toMatch(/warning: read 1 value as Windows-1252.*\n {2}a\.csv:40004 /);
  });
});
