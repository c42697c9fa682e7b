// Records the state that a release stores, as a fixture. Build that release in a clone of its own, then:
//   npx tsx test/compat/record-state.ts CLONE/dist/cli.cjs RELEASE
import assert from 'node:assert';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync } from 'node:zlib';
import * as scenario from './scenario.js';
import { commitsIn, readJournal, writeJournal } from './stored-formats.js';

const { answerOf, INPUTS, NUMBERS, ORDERS, QUERY, RECORDED_FOLDER, SKETCH_QUERY, WIDE_QUERY } = scenario;
const [command, release] = [resolve(process.argv[2]), process.argv[3]];
const home = join(RECORDED_FOLDER, 'home');
const options = { cwd: RECORDED_FOLDER, env: { ...process.env, FANFOLD_HOME: home } };
const jobIds = () => fs.readdirSync(join(home, 'jobs'));
const journalPath = (id: string) => join(home, 'jobs', id, 'journal');
const framesOf = (id: string) => readJournal(fs.readFileSync(journalPath(id)));

function run(args: string[], { input = '', env = {} } = {}) {
  const all = { ...options, input, env: { ...options.env, ...env }, encoding: 'utf8' as const };
  return spawnSync(process.execPath, [command, ...args, '--output', 'json'], all);
}

/** The answer of a job that leaves no state in the fixture. */
function expected(args: string[], input?: string) {
  return answerOf(JSON.parse(run(args, { input, env: { FANFOLD_HOME: join(RECORDED_FOLDER, 'other') } }).stdout));
}

async function idOf(start: (newId: () => string | undefined) => unknown) {
  const known = jobIds();
  const newId = () => jobIds().find((id) => !known.includes(id));
  await start(newId);
  return newId()!;
}

/** Leaves the journal as a driver does that is killed after so many commits. */
function cutAfter(id: string, commits: number) {
  const frames = framesOf(id);
  assert(commitsIn(frames).length >= commits);
  fs.writeFileSync(journalPath(id), writeJournal(frames.slice(0, frames.indexOf(commitsIn(frames)[commits - 1]) + 1)));
  return id;
}

async function killedOnPipe(newId: () => string | undefined) {
  const args = ['run', '-', ...QUERY, '--partition-size', '512', '--concurrency', '1'];
  const child = spawn(process.execPath, [command, ...args], options);
  child.stdin.end(ORDERS);
  const started = (id?: string) => id && fs.existsSync(journalPath(id)) && commitsIn(framesOf(id)).length >= 20;
  while (!started(newId())) await sleep(1);
  child.kill('SIGKILL');
  assert.equal((await once(child, 'exit'))[1], 'SIGKILL');
}

fs.mkdirSync(RECORDED_FOLDER);
try {
  fs.mkdirSync(join(home, 'jobs'), { recursive: true });
  for (const [name, text] of Object.entries(INPUTS)) fs.writeFileSync(join(RECORDED_FOLDER, name), text);
  fs.copyFileSync(new URL('programs/stored-job.mjs', import.meta.url), join(RECORDED_FOLDER, 'job.mjs'));
  const submit = ['submit', 'job.mjs', '--param', `input=${RECORDED_FOLDER}/orders.csv`];
  const inParts = ['--partition-size', '20KB', '--concurrency', '1'];
  const jobs = {
    finished: await idOf(() => run(['run', '-', ...QUERY], { input: ORDERS })),
    piped: cutAfter(await idOf(killedOnPipe), 20),
    wide: cutAfter(await idOf(() => run(['run', 'orders.csv', ...WIDE_QUERY, ...inParts])), 1),
    module: await idOf(() => assert.equal(run([...submit, ...inParts], { env: { STOP_AT: '900' } }).status, 130)),
  };
  for (const watch of [scenario.WATCH, scenario.SKETCH_WATCH]) assert.equal(run(watch).status, 0);
  const answers = {
    query: expected(['run', 'orders.csv', ...QUERY]),
    wide: expected(['run', 'orders.csv', ...WIDE_QUERY]),
    sketches: expected(['run', '-', ...SKETCH_QUERY], NUMBERS),
    module: expected(submit),
  };
  // A lock names a process and its host. The copy of the piped input is stored as null, since it is ORDERS.
  const files = (fs.readdirSync(home, { recursive: true }) as string[])
    .filter((path) => fs.statSync(join(home, path)).isFile() && !/lock|pruned/.test(path))
    .map((path) => [path, path.includes('spool') ? null : fs.readFileSync(join(home, path), 'latin1')]);
  const fixture = JSON.stringify({ jobs, answers, files: Object.fromEntries(files) });
  fs.writeFileSync(new URL(`fixtures/${release}.json.br`, import.meta.url), brotliCompressSync(fixture));
} finally {
  fs.rmSync(RECORDED_FOLDER, { recursive: true });
}
