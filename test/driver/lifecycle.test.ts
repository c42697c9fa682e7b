// What becomes of a job's folder: when it has finished, when it cannot go on, when it is moved, and when there is none.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually, numbered, workspace } from '../cli/support.js';
import { commitsIn, readJournal } from '../compat/stored-formats.js';
import { CLI, fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { standIn } from '../support/stand-in/for-test.js';
import { longTest } from '../support/scale.js';

/** Enough keys that their delta is stored in a file. */
const MANY_KEYS = `k\n${numbered(300_000, (index) => `key${index}`)}`;

const filesIn = (folder: string) =>
  (fs.readdirSync(folder, { recursive: true }) as string[]).filter((name) => fs.statSync(join(folder, name)).isFile());
const scratchIn = (home: string) => filesIn(home).filter((name) => /spool|deltas|staged/.test(name));
const contentsOf = (home: string) => filesIn(home).map((name) => [name, fs.readFileSync(join(home, name), 'latin1')]);

/** The command with a pipe that stays open. */
function startOnPipe(line: string, { cwd, env }, head: string | Uint8Array) {
  const child = spawn(process.execPath, [CLI, ...line.split(' ')], { cwd, env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stderr: '' };
  child.stderr.on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {}).write(head);
  return { child, output, closed: once(child, 'close') };
}

describe('a finished job', () => {
  test.each([
    ['--top 1', 0],
    ['--top 5000', 1],
  ])('with %s prints its result again and stays as it is', async (top, keptDeltas) => {
    const { run, env } = workspace();
    const first = await run(`run - --by k ${top} --output json`, MANY_KEYS);
    const before = contentsOf(env.FANFOLD_HOME);
    expect(scratchIn(env.FANFOLD_HOME)).toEqual(Array(keptDeltas).fill(expect.stringContaining('deltas')));
    expect(await Promise.all([run('resume last'), run('resume last')])).toEqual([first, first]);
    expect(contentsOf(env.FANFOLD_HOME)).toEqual(before);
  });

  longTest('whose deltas are gone reads its input again, or says that it cannot, and stays done', async () => {
    const { run, json, cwd, env } = workspace({ 'a.csv': MANY_KEYS });
    const first = await run('run a.csv --by k --top 5000');
    for (const name of scratchIn(env.FANFOLD_HOME)) fs.rmSync(join(env.FANFOLD_HOME, name));
    const before = contentsOf(env.FANFOLD_HOME);
    expect(await run('resume last')).toEqual(first);
    fs.rmSync(join(cwd, 'a.csv'));
    expect(await run('resume last')).toMatchObject({ code: 1, stderr: expect.stringMatching(/no longer stored/) });
    expect(contentsOf(env.FANFOLD_HOME)).toEqual(before);
    expect((await json('show')).status).toBe('done');
  });

  longTest('that is a module gives its values again, after its input has gone', async () => {
    const job = `import { defineJob } from 'fanfold';
      export default defineJob(import.meta.url, (ctx) => ({ lines: ctx.textFile('-').collect() }));`;
    const { json, env } = workspace({ 'job.mjs': job });
    const { values } = await json('submit job.mjs', MANY_KEYS);
    const before = contentsOf(env.FANFOLD_HOME);
    expect((await json('resume last')).values).toEqual(values);
    expect(contentsOf(env.FANFOLD_HOME)).toEqual(before);
  });
});

describe('a job that cannot be resumed', () => {
  test('keeps no copy of its pipe and no deltas', async () => {
    const { run, json, env } = workspace();
    expect((await run('run - --by k --strict --partition-size 3MB', `${MANY_KEYS}"a"b\n`)).code).toBe(1);
    expect(await json('jobs')).toMatchObject([{ resumable: false }]);
    expect(scratchIn(env.FANFOLD_HOME)).toEqual([]);
  });

  longTest('keeps none in the work bucket either', async () => {
    const aws = await standIn();
    const { code } = await workspace().run('run - --sum v --strict --on lambda', 'k,v\na,1\nb,x\n');
    const uploads = aws.requests.filter(({ operation }) => operation === 'PutObject');
    expect([code, uploads.map(({ uri }) => aws.get(uri))]).toEqual([1, [undefined]]);
  });

  test('because it was killed while it copied its pipe is removed by the next', async () => {
    const space = workspace();
    const { child, closed } = startOnPipe('run -', space, 'k\na\n');
    await eventually(() => expect(scratchIn(space.env.FANFOLD_HOME)).toHaveLength(1));
    await space.run('run -', 'k\n');
    expect(scratchIn(space.env.FANFOLD_HOME)).toHaveLength(1);
    child.kill('SIGKILL');
    await closed;
    await space.run('run -', 'k\n');
    expect(scratchIn(space.env.FANFOLD_HOME)).toEqual([]);
  });
});

describe('a misspelt field', () => {
  const table = `item,price\n${numbered(30_000, (index) => `${Math.sin(index)},1`)}`;

  test.each([
    ['plain', table],
    ['gzip', gzipSync(table + table).subarray(0, -100)],
  ])('ends the job before a %s pipe has ended', async (_, head) => {
    const space = workspace();
    const { output, closed } = startOnPipe('run --by item --sum prise', space, head);
    expect(await closed).toEqual([1, null]);
    expect(output.stderr).toMatch(/unknown field "prise".*\nhint: Did you mean "price"\?/);
    expect(scratchIn(space.env.FANFOLD_HOME)).toEqual([]);
  });

  test('in JSON is only pointed out, since it may still come', async () => {
    const head = numbered(10_000, () => '{"price":1}');
    const { child, output, closed } = startOnPipe('run --sum prices', workspace(), head);
    await eventually(() => expect(output.stderr).toContain('Did you mean "price"?'));
    child.stdin.end('{"prices":2}\n');
    expect(await closed).toEqual([0, null]);
  });
});

test('a job resumes from its copy of a pipe and its stored deltas after the state folder is copied away', async () => {
  const space = workspace();
  const { run, cwd, env } = space;
  const job = `import { existsSync } from 'node:fs';
    import { defineJob } from 'fanfold';
    export default defineJob(import.meta.url, (ctx) => ({
      lines: ctx.textFile('-').mapPartitions((lines, { partition }) => {
        if (partition === 1 && !existsSync('go')) throw new Error('not yet');
        return [...lines].map((line) => line + line);
      }).collect(),
    }));`;
  fs.writeFileSync(join(cwd, 'job.mjs'), job);
  expect((await run('submit job.mjs --partition-size 2MB --concurrency 1 --output json', MANY_KEYS)).code).toBe(1);
  expect(scratchIn(env.FANFOLD_HOME)).toHaveLength(2);

  const moved = join(cwd, 'moved');
  fs.cpSync(env.FANFOLD_HOME, moved, { recursive: true });
  fs.rmSync(env.FANFOLD_HOME, { recursive: true });
  fs.writeFileSync(join(cwd, 'go'), '');
  const { stdout, stderr } = await fanfold(['resume', 'last'], { cwd, env: { FANFOLD_HOME: moved } });
  expect(JSON.parse(stdout).values.lines, stderr).toHaveLength(300_001);
  const journal = fs.readFileSync(
    join(
      moved,
      filesIn(moved).find((name) => name.endsWith('journal'))!,
    ),
  );
  expect(commitsIn(readJournal(journal))).toHaveLength(2);
});

test.skipIf(process.platform !== 'linux').each(['/dev/null', '/proc/nowhere', ''])(
  'with the home folder %j, jobs run from a temporary folder, say so, and are found there',
  async (HOME) => {
    const cwd = folderWith();
    const env = { HOME, TMPDIR: folderWith(), FANFOLD_HOME: '', XDG_STATE_HOME: '' };
    const first = await fanfold(['run', '--output', 'csv'], { cwd, env, input: 'k,v\na,1\n' });
    expect(first).toMatchObject({ code: 0, stdout: 'count\n1\n', stderr: expect.stringContaining(env.TMPDIR) });
    expect((await fanfold(['resume', 'last'], { cwd, env })).stdout).toBe(first.stdout);
    expect(fs.readdirSync(cwd)).toEqual([]);
  },
);
