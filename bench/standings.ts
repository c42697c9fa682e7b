// Fanfold beside the peers on one comparison. A peer is timed after its start-up, and Fanfold as a whole process.
import { checkSameRows } from './answers.js';
import type { Comparison } from './comparisons.js';
import { jobHome, peerCommand, referenceRows } from './contenders.js';
import { PEERS, type PeerName } from './peers.js';
import { CLI } from './project.js';
import { type Contender, race, runOnce, type Timing } from './race.js';
import { announce } from './report.js';
import type { Settings } from './suite.js';
import { formatBytes, formatRatio, formatSeconds } from './units.js';

export interface Standing {
  workload: string;
  fanfold: Timing;
  /** Those that gave the right answer. */
  peers: Partial<Record<PeerName, Timing>>;
  /** The fastest peer's time over Fanfold's, and Fanfold's peak memory over the leanest peer's. */
  speedup: number;
  memoryShare: number;
}

/** `folder` has the comparison's inputs. */
export async function standing(settings: Settings, comparison: Comparison, folder: string): Promise<Standing> {
  const { cache } = settings;
  const { name, args, queries } = comparison;
  announce(`timing ${name}`);
  const expected = referenceRows(cache, comparison, folder);
  const ours: Contender = {
    name: `Fanfold on ${name}`,
    args: [CLI, ...args, '--output', 'json'],
    cwd: folder,
    env: { FANFOLD_HOME: jobHome(cache) },
    check: (output) => checkSameRows((JSON.parse(output) as { rows: object[] }).rows.map(Object.values), expected),
  };
  // An untimed run, which also leaves the input in the page cache.
  await runOnce(cache, ours);

  const names = settings.peers.filter((peer) => queries[peer] !== undefined);
  const rivals = names.map((peer): Contender => ({
    name: `${PEERS[peer].label} on ${name}`,
    ...peerCommand(cache, peer, queries[peer]!),
    cwd: folder,
    optional: true,
    check: (output) => checkSameRows(JSON.parse(output) as unknown[][], expected),
  }));
  const [fanfold, ...timings] = await race(settings, [ours, ...rivals]);
  const peers = names.flatMap((peer, index) =>
    timings[index]!.rounds.length > 0 ? [[peer, timings[index]!] as const] : [],
  );
  return {
    workload: name,
    fanfold,
    peers: Object.fromEntries(peers),
    speedup: Math.min(...peers.map(([, { seconds }]) => seconds)) / fanfold.seconds,
    memoryShare: fanfold.peakBytes / Math.min(...peers.map(([, { peakBytes }]) => peakBytes)),
  };
}

export function standingHeadings(peers: PeerName[]): string[] {
  const ratios = peers.length > 0 ? ['Over the fastest peer', 'Over the leanest'] : [];
  return [
    'Fanfold',
    ...peers.map((name) => PEERS[name].label),
    ...ratios.slice(0, 1),
    'Peak memory',
    ...ratios.slice(1),
  ];
}

export function standingCells({ fanfold, peers, speedup, memoryShare }: Standing, names: PeerName[]): string[] {
  const times = [fanfold, ...names.map((name) => peers[name])].map((timing) =>
    timing ? formatSeconds(timing.seconds) : '',
  );
  const memory = formatBytes(fanfold.peakBytes);
  return names.length > 0 ? [...times, formatRatio(speedup), memory, formatRatio(memoryShare)] : [...times, memory];
}
