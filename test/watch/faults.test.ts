// A writer appends, a rotator rotates and the watch is killed, all at seeded moments. The pauses only vary how they
// interleave: the totals must be right however they do. To try other seeds: SEEDS=50 npx vitest run test/watch/faults
import { setTimeout as pause } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eventually, workspace } from '../cli/support.js';
import { seeded, type Random } from '../support/random.js';
import { filesIn } from './support.js';
import { scaled } from '../support/scale.js';

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? scaled(1, 3)) }, (_, seed) => seed);
const STEPS = 120;
const HEADER = 'id,k,v\n';
const QUERY = ['--by', 'k', '--sum', 'v', '--distinct', 'id', '--max', 'id'];

/** Writes logs/app.csv in pieces that end anywhere, also inside quotes and characters. */
function writer(folder: string, random: Random) {
  const { append, rename, copy, truncate, compress } = filesIn(folder);
  let id = 0;
  let rotations = 0;
  let unwritten = Buffer.from(HEADER);
  const record = () => `${++id},${random.pick(['tea', 'thé', '"a,b"', '"two\nlines"'])},${random.below(9999) / 100}\n`;
  const write = (name: string, length: number) => {
    append(name, unwritten.subarray(0, length));
    unwritten = unwritten.subarray(length);
  };
  function add() {
    unwritten = Buffer.concat([unwritten, Buffer.from(Array.from({ length: random.between(1, 40) }, record).join(''))]);
    write('app.csv', random.between(1, unwritten.length));
  }
  async function rotate() {
    add();
    const old = `app.csv.${++rotations}`;
    if (random.chance(0.5)) {
      rename('app.csv', old);
      await pause(random.below(20));
      write(old, Infinity);
    } else {
      write('app.csv', Infinity);
      copy('app.csv', old);
      await pause(random.below(20));
      truncate('app.csv');
    }
    unwritten = Buffer.from(HEADER);
    await pause(random.below(20));
    if (random.chance(0.3)) compress(old, `${old}.gz`);
  }
  return { add, rotate, finish: () => write('app.csv', Infinity), records: () => id };
}

test.each(SEEDS)('seed %i ends with the totals of one run over all the data', async (seed) => {
  const random = seeded(seed);
  const { cwd, start, json } = workspace({ 'logs/app.csv': '' });
  const log = writer(`${cwd}/logs`, random);
  const flags = ['watch', 'logs/app.csv*', ...QUERY, '--name', 'tally', '--partition-size', '300'];
  const launch = () => start([...flags, '--interval', '5ms', '--output', 'jsonl']);
  let watching = launch();
  const kill = async () => {
    watching.child.kill('SIGKILL');
    const { code, stderr } = await watching.done;
    expect(code, stderr).toBeNull();
  };

  for (let step = 0; step < STEPS; step++) {
    const action = random.fraction();
    if (action < 0.12) await log.rotate();
    else if (action < 0.2) {
      await kill();
      watching = launch();
    } else log.add();
    await pause(random.below(30));
    // However slow the machine, some of the kills must hit a watch that is at work.
    if (step % 30 === 15) {
      await eventually(() => (log.add(), expect(watching.output.stdout, watching.output.stderr).toContain('\n')));
    }
  }
  log.add();
  log.finish();
  await kill();

  const watched = await json([...flags, '--once']);
  const { rows, records } = await json(['run', 'logs', ...QUERY]);
  expect(records).toMatchObject({ read: log.records(), malformed: 0 });
  expect(watched).toMatchObject({ rows, records });
  expect(watched.batch).toBeGreaterThan(1);
});
