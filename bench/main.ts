// The benchmarks' command line. See `npm run bench -- --help`.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { COMPARISON_SETS } from './comparisons.js';
import { jobHome } from './contenders.js';
import { describeMachine } from './machine.js';
import { PEERS, type PeerName } from './peers.js';
import { CLI, ROOT } from './project.js';
import { QUESTIONS } from './questions.js';
import { formatReport, type Report } from './report.js';
import type { Settings } from './suite.js';
import { growth } from './suites/growth.js';
import { gzip } from './suites/gzip.js';
import { kernel } from './suites/kernel.js';
import { keys } from './suites/keys.js';
import { library } from './suites/library.js';
import { model } from './suites/model.js';
import { objects } from './suites/objects.js';
import { partitions } from './suites/partitions.js';
import { rates } from './suites/rates.js';
import { shapes } from './suites/shapes.js';
import { spark } from './suites/spark.js';
import { startup } from './suites/startup.js';
import { threads } from './suites/threads.js';
import { worker } from './suites/worker.js';
import { questions, workloads } from './suites/workloads.js';
import { WORKLOADS } from './workloads.js';

const SUITES = {
  workloads,
  questions,
  shapes,
  growth,
  startup,
  threads,
  kernel,
  gzip,
  spark,
  library,
  worker,
  keys,
  partitions,
  objects,
  rates,
  model,
};
const DEFAULTS = { megabytes: 512, rounds: 3 };
const NAMES = [...COMPARISON_SETS.flatMap((set) => set.comparisons), ...QUESTIONS].map(({ name }) => name);

type SuiteName = keyof typeof SUITES;

interface Flags extends Pick<Settings, 'cache' | 'keys' | 'partitions' | 'chart' | 'release'> {
  megabytes?: number;
  rounds?: number;
  only?: string[];
  peers?: (PeerName | 'none')[];
  json?: string;
}

async function runSuites(names: (SuiteName | 'all')[], { only, peers, json, ...flags }: Flags): Promise<void> {
  if (!existsSync(CLI)) throw new Error('Fanfold is not built. Run `npm run build` first.');
  const common = {
    ...flags,
    cache: resolve(flags.cache),
    workloads: Object.values(WORKLOADS).filter(({ name }) => only?.includes(name) ?? true),
    only,
    peers: peers?.filter((name) => name !== 'none') ?? keysOf(PEERS),
  };
  const machine = describeMachine(common.cache);
  console.log(
    `${Object.entries(machine)
      .map(([name, value]) => `- ${name}: ${value}`)
      .join('\n')}\n`,
  );

  const reports: Partial<Record<SuiteName, Report>> = {};
  for (const name of names.flatMap((name) => (name === 'all' ? keysOf(SUITES) : name))) {
    const suite = SUITES[name];
    try {
      reports[name] = await suite.run({ ...DEFAULTS, ...suite.defaults, ...common });
      console.log(formatReport(reports[name]));
    } catch (error) {
      // The other suites still run, since a whole run is long.
      fail(`The ${name} suite failed: ${(error as Error).message}`);
    }
    rmSync(jobHome(common.cache), { recursive: true, force: true });
    if (json !== undefined) writeFileSync(json, `${JSON.stringify({ version: 1, machine, reports }, null, 2)}\n`);
  }
}

function fail(message: string): void {
  console.error(message);
  process.exitCode = 1;
}

function keysOf<Key extends string>(object: Record<Key, unknown>): Key[] {
  return Object.keys(object) as Key[];
}

function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number above zero.');
  return Number(text);
}

function listOf(choices: string[]): (text: string) => string[] {
  return (text) => {
    const names = text.split(',');
    if (!names.every((name) => choices.includes(name)))
      throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
    return names;
  };
}

const suiteList = Object.entries(SUITES).map(([name, suite]) => `  ${name.padEnd(11)}${suite.description}`);

await new Command('npm run bench --')
  .description('Measures the built Fanfold and checks every answer. A wrong answer fails; a missed target is reported.')
  .addArgument(new Argument('[suites...]').choices([...keysOf(SUITES), 'all']).default(['workloads']))
  .option(
    '--megabytes <n>',
    `size of each input (default: ${DEFAULTS.megabytes}, less in long suites)`,
    positiveInteger,
  )
  .option(
    '--rounds <n>',
    `turns that each process takes (default: ${DEFAULTS.rounds}, or the suite's own)`,
    positiveInteger,
  )
  .option('--only <workloads>', `some of ${NAMES.join(',')}`, listOf(NAMES))
  .option('--peers <peers>', `some of ${keysOf(PEERS).join(',')}, or none`, listOf([...keysOf(PEERS), 'none']))
  .option('--keys <n>', 'distinct keys in the keys suite', positiveInteger, 50_000_000)
  .option('--partitions <n>', 'simulated partitions in the partitions suite', positiveInteger, 100_000)
  .option('--release <folder>', 'a built checkout of a release, which the library suite also measures')
  .option('--json <file>', 'save every figure')
  .option('--chart <file>', 'save the workloads as an SVG chart')
  .addOption(
    new Option('--cache <folder>', 'where inputs and peers are kept')
      .env('FANFOLD_BENCH_CACHE')
      .default(join(ROOT, '.cache', 'bench'), '.cache/bench'),
  )
  .addHelpText('after', `\nSuites (default: workloads; "all" runs every one):\n${suiteList.join('\n')}`)
  .action(runSuites)
  .parseAsync()
  .catch((error: Error) => fail(error.message));
