// The kinds of file that a job has met. Records of different logs are not added up in silence.
import { FanfoldError } from '../errors.js';

export interface KindOfFile {
  /** Each source of a job is a dataset of its own. */
  source: number;
  name: string;
  /** The first file of this kind. */
  file: string;
  /** What follows if a job also meets another log. Tables, JSON and text in general mix freely. */
  mixing: 'free' | 'warn' | 'refuse';
}

const MAX_KINDS = 64;
const NAMED_KINDS = 6;

export function mergeKinds(earlier: KindOfFile[] = [], later: KindOfFile[] = []): KindOfFile[] {
  const added = later.filter(
    ({ source, name }) => !earlier.some((kind) => kind.name === name && kind.source === source),
  );
  return added.length === 0 ? earlier : [...earlier, ...added].slice(0, MAX_KINDS);
}

/** Throws if the logs of a source must not be added up, and returns a warning if they may have been by mistake. */
export function checkKinds(kinds: KindOfFile[] = []): string | undefined {
  const sources = new Set(kinds.map(({ source }) => source));
  return [...sources].map((source) => checkSource(kinds.filter((kind) => kind.source === source))).find(Boolean);
}

function checkSource(kinds: KindOfFile[]): string | undefined {
  const logs = kinds.filter(({ mixing }) => mixing !== 'free');
  if (kinds.length < 2 || logs.length === 0) return undefined;
  const named = kinds.slice(0, NAMED_KINDS).map(({ name, file }) => `${file} is ${name}`);
  const message = `the input mixes kinds of log: ${named.join(', ')}`;
  if (logs.length === 1 || logs.every(({ mixing }) => mixing === 'warn')) {
    return `${message}; their records were added up. A narrower folder or glob reads one kind`;
  }
  throw new FanfoldError('input', message, {
    hint: 'Name one kind with a narrower folder or glob. To count the lines of all of them, give --format lines.',
  });
}
