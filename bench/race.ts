// Times whole processes that take turns, and checks what each one prints.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { Usage } from './programs/usage-probe.js';
import { timedNode } from './peers.js';
import { announce } from './report.js';
import { program } from './project.js';
import { median } from './statistics.js';
import type { Settings } from './suite.js';

export interface Contender {
  name: string;
  /** The Node to run it on, if not the one that every benchmark is timed on. */
  node?: string;
  /** Node, unless named. Another program may report its own time and usage, as JSON on descriptor 3. */
  command?: string;
  args: string[];
  cwd?: string;
  /** If it fails or is wrong, it leaves the race with no rounds, and the others go on. */
  optional?: boolean;
  env?: NodeJS.ProcessEnv;
  /** Leaves out the probe, which takes a millisecond or so. Memory and processor time are then unknown. */
  unprobed?: boolean;
  /** The code that it must end with, if not 0. */
  exitCode?: number;
  /** Throws if the output is wrong. Called in every round, off the clock. */
  check(output: string, errors: string): void;
}

export interface Round extends Usage {
  seconds: number;
}

/** The median of the times and the highest of the peaks. */
export interface Timing extends Round {
  rounds: Round[];
}

const MESSAGE_CHARACTERS = 300;
const UNKNOWN_USAGE: Usage = { peakBytes: NaN, cpuSeconds: NaN };

/** Each round starts with another contender, so that none always follows the same one. */
export async function race<const Field extends readonly Contender[]>(
  { cache, rounds }: Pick<Settings, 'cache' | 'rounds'>,
  contenders: Field,
): Promise<{ [Index in keyof Field]: Timing }> {
  const lanes = contenders.map((contender) => ({ contender, results: [] as Round[] }));
  for (let round = 0; round < rounds; round++) {
    const first = round % lanes.length;
    for (const { contender, results } of [...lanes.slice(first), ...lanes.slice(0, first)]) {
      if (results.length < round) continue;
      try {
        results.push(await runOnce(cache, contender));
      } catch (error) {
        if (!contender.optional) throw error;
        announce((error as Error).message.slice(0, MESSAGE_CHARACTERS));
        results.length = 0;
      }
    }
  }
  return lanes.map(({ results }) => summarise(results)) as { [Index in keyof Field]: Timing };
}

export async function runOnce(cache: string, contender: Contender): Promise<Round> {
  const { name, command, args, env, unprobed } = contender;
  const probe = command === undefined && !unprobed ? ['--require', program(cache, 'usage-probe')] : [];
  const environment = { ...plainEnvironment(), ...env };

  const executable = command ?? contender.node ?? timedNode(cache);
  const started = performance.now();
  const child = spawn(executable, [...probe, ...args], {
    cwd: contender.cwd,
    env: environment,
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  const printed = Promise.all(child.stdio.slice(1).map((stream) => text(stream as Readable)));
  const [code, signal] = (await once(child, 'exit')) as [number | null, string | null];
  const seconds = (performance.now() - started) / 1000;

  const [output = '', errors = '', usage = ''] = await printed;
  if (code !== (contender.exitCode ?? 0))
    throw new Error(`${name} ended with ${signal ?? `code ${code}`}:\n${errors.trim()}`);
  try {
    contender.check(output, errors);
  } catch (cause) {
    throw new Error(`${name} gave a wrong answer: ${(cause as Error).message}`, { cause });
  }
  return { seconds, ...(usage === '' ? UNKNOWN_USAGE : (JSON.parse(usage) as Usage)) };
}

/**
 * Settings such as NODE_OPTIONS and NODE_EXTRA_CA_CERTS can double the time of an empty process, which would flatter
 * every ratio to it. Without the AWS settings, no benchmark can reach the user's account through them.
 */
export function plainEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(NODE|AWS)_/.test(name)));
}

function summarise(rounds: Round[]): Timing {
  return {
    seconds: median(rounds.map((round) => round.seconds)),
    cpuSeconds: median(rounds.map((round) => round.cpuSeconds)),
    peakBytes: Math.max(...rounds.map((round) => round.peakBytes)),
    rounds,
  };
}
