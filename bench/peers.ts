// The engines that Fanfold is measured against, in their current native builds. They are large, so they are installed
// in the cache on first use, as is the Node that timed processes run on.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { announce } from './report.js';

export const PEERS = {
  duckdb: { label: 'DuckDB', requirement: 'duckdb==2.0.1' },
  clickhouse: { label: 'ClickHouse', requirement: 'chdb==4.5.1' },
  polars: { label: 'Polars', requirement: 'polars==2.2.0' },
};

export type PeerName = keyof typeof PEERS;

export const PYSPARK_VERSION = '4.3.0';
/** The one that Lambda runs. */
const NODE_MAJOR = 24;
const TPCH_GENERATOR = 'tpchgen-cli==4.0.0';

/** The path of `python` or another program in the peers' environment. */
export function peerTool(cache: string, name: string): string {
  const requirements = [...Object.values(PEERS).map(({ requirement }) => requirement), TPCH_GENERATOR];
  return join(pythonEnvironment(join(cache, 'peers'), requirements), name);
}

/** Returns the Python of a virtual environment that has pyspark. */
export function installSpark(cache: string): string {
  return join(pythonEnvironment(join(cache, 'spark'), [`pyspark==${PYSPARK_VERSION}`]), 'python');
}

export function timedNode(cache: string): string {
  if (Number.parseInt(process.versions.node) === NODE_MAJOR) return process.execPath;
  const folder = join(cache, 'node');
  installOnce(folder, `node@${NODE_MAJOR}`, () => {
    execSync(`npm install --prefix . --no-audit --no-fund node@${NODE_MAJOR}`, {
      cwd: folder,
      stdio: ['ignore', 2, 2],
    });
  });
  return join(folder, 'node_modules', 'node', 'bin', 'node');
}

/** Returns the folder of its programs. */
function pythonEnvironment(folder: string, requirements: string[]): string {
  const programs = join(folder, process.platform === 'win32' ? 'Scripts' : 'bin');
  installOnce(folder, requirements.join(' '), () => {
    execFileSync('python3', ['-m', 'venv', folder], { stdio: ['ignore', 2, 2] });
    execFileSync(join(programs, 'python'), ['-m', 'pip', 'install', '--quiet', ...requirements], {
      stdio: ['ignore', 2, 2],
    });
  });
  return programs;
}

/** The receipt is written last, so that an interrupted install, or one of other versions, is made again. */
function installOnce(folder: string, contents: string, install: () => void): void {
  const receipt = join(folder, 'installed.txt');
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === contents) return;
  announce(`installing into ${folder}`);
  mkdirSync(folder, { recursive: true });
  install();
  writeFileSync(receipt, contents);
}
