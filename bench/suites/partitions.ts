import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT } from '../project.js';
import { runOnce } from '../race.js';
import { announce, atMost } from '../report.js';
import type { Figures } from '../scale-partitions.js';
import { median } from '../statistics.js';
import type { Suite } from '../suite.js';
import { formatBytes, formatCount, formatSeconds, MEGABYTE } from '../units.js';

const CONCURRENCY = 1000;
const MEMORY_LIMIT_BYTES = 300 * MEGABYTE;
const SHARES = [0.25, 0.5, 1];
/** How much more a partition may cost in the largest job than in the smallest, for time to count as linear. */
const LINEAR_SLACK = 1.25;

export const partitions: Suite = {
  description: "the driver's time and memory for very many simulated partitions",
  defaults: { rounds: 3 },
  async run({ cache, rounds, partitions: most }) {
    const outfile = join(cache, 'programs', 'scale-partitions.mjs');
    const entryPoints = [join(ROOT, 'bench', 'scale-partitions.ts')];
    buildSync({
      entryPoints,
      outfile,
      bundle: true,
      format: 'esm',
      platform: 'node',
      external: ['*/s3/storage.js', '*/http/url.js'],
    });

    const results: Figures[] = [];
    for (const count of SHARES.map((share) => Math.ceil(most * share))) {
      announce(`simulating ${formatCount(count)} partitions`);
      const runs: Figures[] = [];
      const args = [outfile, String(count), String(CONCURRENCY)];
      const check = (output: string): void => void runs.push(JSON.parse(output) as Figures);
      for (let round = 0; round < rounds; round++) await runOnce(cache, { name: 'the driver', args, check });
      const peakBytes = Math.max(...runs.map((run) => run.peakBytes));
      results.push({ ...runs[0]!, seconds: median(runs.map((run) => run.seconds)), peakBytes });
    }

    const microsecondsEach = ({ seconds, partitions: count }: Figures): number => (seconds * 1e6) / count;
    const [smallest, largest] = [results[0]!, results.at(-1)!];
    const rows = results.map((result) => [
      formatCount(result.partitions),
      formatCount(result.attempts),
      formatSeconds(result.seconds),
      `${microsecondsEach(result).toFixed(0)} µs`,
      formatBytes(result.peakBytes),
      formatBytes(result.journalBytes),
    ]);
    const growth = microsecondsEach(largest) / microsecondsEach(smallest);
    return {
      title: `Partitions: the driver alone at concurrency ${formatCount(CONCURRENCY)}, median of ${rounds}`,
      tables: [[['Partitions', 'Attempts', 'Driver time', 'For each', 'Peak memory', 'Journal'], ...rows]],
      targets: [
        atMost(LINEAR_SLACK, 'time for each partition, largest job over smallest', growth),
        atMost(MEMORY_LIMIT_BYTES, 'peak memory', largest.peakBytes, formatBytes),
      ],
      notes: ['The planner, scheduler, ledger and journal file are real. Tasks are simulated, and return 1 KB each.'],
      figures: results,
    };
  },
};
