// What each release stored opens and goes on under the built command.
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import * as scenario from './scenario.js';
import { commitsIn, editWatchState, readJournal, writeJournal } from './stored-formats.js';

const { answerOf, INPUTS, NUMBERS, ORDERS, RECORDED_FOLDER } = scenario;
const FIXTURES = new URL('fixtures/', import.meta.url);

/** State names its inputs by path, inode and time. This points it at the copies in `folder`, and changes no more. */
function relocate(json: string, folder: string) {
  return JSON.stringify(
    JSON.parse(json.replaceAll(RECORDED_FOLDER, folder), (_, value) => {
      if (value?.uri && value.version && existsSync(value.uri)) {
        const { ino, mtimeNs } = statSync(value.uri, { bigint: true });
        value.version = value.version.replace(/^\d+:\d+/, `${ino}:${mtimeNs}`);
      } else if (value?.file?.uri && value.identity) {
        const { ino, birthtimeNs, mtimeMs } = statSync(value.file.uri, { bigint: true });
        Object.assign(value, { identity: `${ino}:${birthtimeNs}`, modifiedAt: Number(mtimeMs) });
      }
      return value;
    }),
  );
}

function relocateFile(path: string, bytes: Buffer, folder: string) {
  if (path.endsWith('/state')) return editWatchState(bytes, (json) => relocate(json, folder));
  if (!path.endsWith('/journal')) return bytes;
  return writeJournal(
    readJournal(bytes).map(({ text, attachment }) => ({
      text: text.replaceAll(RECORDED_FOLDER, folder),
      attachment: JSON.parse(text).type === 'plan' ? Buffer.from(relocate(String(attachment), folder)) : attachment,
    })),
  );
}

function unpack(files: Record<string, string | null>) {
  const cwd = realpathSync(folderWith(INPUTS));
  const home = join(cwd, 'home');
  const pipedFirst = Object.entries(files).sort(([, a], [, b]) => Number(b === null) - Number(a === null));
  for (const [path, text] of pipedFirst) {
    mkdirSync(dirname(join(home, path)), { recursive: true });
    writeFileSync(join(home, path), text === null ? ORDERS : relocateFile(path, Buffer.from(text, 'latin1'), cwd));
  }
  async function run(...args: string[]) {
    const { code, stdout, stderr } = await fanfold(args, { cwd, env: { FANFOLD_HOME: home } });
    expect(code, stderr).toBe(0);
    return stdout;
  }
  const json = async (...args: string[]) => JSON.parse(await run(...args, '--output', 'json'));
  return { cwd, home, run, json };
}

describe.each(readdirSync(FIXTURES))('the state in %s', (name) => {
  const { jobs, answers, files } = JSON.parse(String(brotliDecompressSync(readFileSync(new URL(name, FIXTURES)))));

  test('holds answers that arithmetic confirms', () => {
    const orders = Array.from({ length: scenario.RECORDS }, (_, n) => scenario.order(n)).slice(10);
    expect(answers.query.rows).toHaveLength(6);
    for (const row of answers.query.rows) {
      const month = row['month(day)'].slice(0, 7);
      const group = orders.filter(({ region, day }) => region === row.region && day.startsWith(month));
      expect(row).toMatchObject({
        count: group.length,
        'sum(price)': group.reduce((sum, { cents }) => sum + cents, 0) / 100,
        'distinct(buyer)': new Set(group.map(({ buyer }) => buyer)).size,
      });
    }
  });

  test('is listed and shown', async () => {
    const { run } = unpack(files);
    const listing = await run('jobs');
    for (const id of Object.values<string>(jobs)) {
      expect(listing).toContain(id);
      expect(await run('show', id)).toContain(id === jobs.finished ? 'Kent' : id);
    }
  });

  test('a finished query prints its result again', async () => {
    expect(answerOf(await unpack(files).json('resume', jobs.finished))).toEqual(answers.query);
  });

  test.each([
    ['piped', 'query'],
    ['wide', 'wide'],
    ['module', 'module'],
  ])('the interrupted %s job runs only what it had not committed', async (job, answer) => {
    const { home, json } = unpack(files);
    const committed = () =>
      commitsIn(readJournal(readFileSync(join(home, 'jobs', jobs[job], 'journal')))).map(({ text }) => text);
    const before = committed();
    expect(answerOf(await json('resume', jobs[job]))).toEqual(answers[answer]);
    const after = committed();
    expect(before.length).toBeGreaterThan(0);
    expect(after.length).toBeGreaterThan(before.length);
    expect(after.slice(0, before.length)).toEqual(before);
    expect(new Set(after.map((text) => JSON.parse(text).commit.partition)).size).toBe(after.length);
  });

  test.each([
    ['query', scenario.WATCH, ORDERS],
    ['sketches', scenario.SKETCH_WATCH, NUMBERS],
  ])('a named watch goes on from the middle of a record: %s', async (answer, watch, whole) => {
    const { cwd, run, json } = unpack(files);
    writeFileSync(join(cwd, watch[1]), whole.slice(INPUTS[watch[1]].length), { flag: 'a' });
    const batches = (await run(...watch, '--output', 'jsonl')).trim().split('\n');
    expect(JSON.parse(batches.at(-1)!).batch).toBe(2);
    expect(answerOf(await json(...watch))).toEqual(answers[answer]);
  });
});
