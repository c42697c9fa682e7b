// npm run fuzz -- [--seconds 60] [--cases N] [--seed N] [--target scanners|values|expressions|deltas|parquet]
// Each target gets the seconds in turn. The kernel is the one that `npm run build` last made.
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { runCase, TARGETS } from './targets.js';

const HANG_SECONDS = 60;
const MOST_FAILURES = 10;
/** A thread of its own, since a case that hangs never lets this one run a timer. */
const WATCHDOG = `
  const { parentPort } = require('node:worker_threads');
  let timer;
  parentPort.on('message', (name) => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      require('node:fs').writeSync(2, name + ' hangs\\n');
      process.kill(process.pid, 'SIGKILL');
    }, ${HANG_SECONDS * 1000});
  });`;

const { values: flags } = parseArgs({
  options: {
    seconds: { type: 'string', default: '60' },
    cases: { type: 'string', default: 'Infinity' },
    seed: { type: 'string', default: String(Date.now() % 2 ** 30) },
    target: { type: 'string', multiple: true, default: Object.keys(TARGETS) },
  },
});
const unknown = flags.target.find((target) => !Object.hasOwn(TARGETS, target));
if (unknown) throw new Error(`unknown target ${unknown}: choose from ${Object.keys(TARGETS).join(', ')}`);

const watchdog = new Worker(WATCHDOG, { eval: true, execArgv: [] });
watchdog.unref();
for (const target of flags.target) {
  const deadline = Date.now() + Number(flags.seconds) * 1000;
  let [cases, failures] = [0, 0];
  for (; cases < Number(flags.cases) && Date.now() < deadline && failures < MOST_FAILURES; cases++) {
    const seed = Number(flags.seed) + cases;
    watchdog.postMessage(`--target ${target} --seed ${seed}`);
    await runCase(target, seed).catch((error: Error) => {
      failures++;
      process.exitCode = 1;
      console.error(`${error.message}\n${(error.cause as Error).stack}\n`);
    });
  }
  console.log(`${target}: ${cases} cases from seed ${flags.seed}, ${failures} failed`);
}
