// A workload on a file, its right answer, and the processes that compete to give it.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkAnswer, fanfoldAnswer, peerAnswer, repeatedAnswer, type Row } from './answers.js';
import { type Comparison, plainComparison } from './comparisons.js';
import { cachedFile } from './data/inputs.js';
import { type PeerName, peerTool } from './peers.js';
import { CLI, program, ROOT } from './project.js';
import { runOnce, type Contender } from './race.js';
import { flagsOf, type Workload } from './workloads.js';

export interface Problem {
  cache: string;
  file: string;
  workload: Omit<Workload, 'name' | 'input'> & { name: string };
  answer: Row[];
}

/** DuckDB's answer is the reference. It is kept beside the inputs, under the query's hash. */
export function referenceRows(cache: string, { name, queries }: Comparison, folder: string): unknown[][] {
  const hash = createHash('sha256').update(queries.duckdb).digest('hex').slice(0, 8);
  const answerFile = cachedFile(join(folder, `${name}-${hash}.answer.json`), (append) => {
    const { command, args } = peerCommand(cache, 'duckdb', queries.duckdb);
    append(execFileSync(command, args, { cwd: folder, maxBuffer: Infinity }));
  });
  return JSON.parse(readFileSync(answerFile, 'utf8')) as unknown[][];
}

export function peerCommand(cache: string, peer: PeerName, query: string): { command: string; args: string[] } {
  return { command: peerTool(cache, 'python'), args: [join(ROOT, 'bench', 'programs', 'peer.py'), peer, query] };
}

/** The file is left in the page cache. */
export async function pose(cache: string, workload: Workload, file: string): Promise<Problem> {
  const rows = referenceRows(cache, plainComparison(workload.name), dirname(file));
  await runOnce(cache, reader(cache, file));
  return { cache, file, workload, answer: peerAnswer(rows, workload.columns) };
}

/** The same problem on a file that has its records so many times. */
export async function poseRepeated(problem: Problem, file: string, times: number): Promise<Problem> {
  await runOnce(problem.cache, reader(problem.cache, file));
  return { ...problem, file, answer: repeatedAnswer(problem.answer, problem.workload.columns, times) };
}

/** The built command with its default settings, journal included. */
export function fanfold({ cache, file, workload, answer }: Problem, ...flags: string[]): Contender {
  return {
    name: `Fanfold on ${workload.name} (${file})`,
    args: [CLI, 'run', file, ...flagsOf(workload), '--output', 'json', ...flags],
    env: { FANFOLD_HOME: jobHome(cache) },
    check: (output) => checkAnswer(fanfoldAnswer(output, workload.columns), answer, workload.columns),
  };
}

/** Any Node program that prints the answer as a JSON array of rows. */
export function rival(label: string, { file, workload, answer }: Problem, args: string[]): Contender {
  return {
    name: `${label} on ${workload.name} (${file})`,
    args,
    check: (output) => checkAnswer(peerAnswer(JSON.parse(output), workload.columns), answer, workload.columns),
  };
}

export function reader(cache: string, file: string): Contender {
  return { name: `reading ${file}`, args: [program(cache, 'read-file'), file], check: printsSizeOf(file) };
}

export function printsSizeOf(file: string): Contender['check'] {
  const { size } = statSync(file);
  return (output) => {
    if (Number(output) !== size) throw new Error(`${output.trim()} bytes where ${size} were expected`);
  };
}

/** Keeps the benchmarks' journals out of the user's own list of jobs. */
export function jobHome(cache: string): string {
  return join(cache, 'home');
}
