import { writeFileSync } from 'node:fs';
import { drawChart } from '../chart.js';
import { type Comparison, COMPARISON_SETS } from '../comparisons.js';
import { dataset } from '../data/datasets.js';
import { dataFolder } from '../data/inputs.js';
import { QUESTIONS } from '../questions.js';
import { atLeast, atMost, type Report, type Target } from '../report.js';
import { type Standing, standing, standingCells, standingHeadings } from '../standings.js';
import { geometricMean } from '../statistics.js';
import type { Settings, Suite } from '../suite.js';

/** The long-term goal, over all the workloads and on each. */
const GOAL = { name: 'all', mean: 3, worst: 1.5 };

export const workloads: Suite = {
  description: 'the 17 workloads beside DuckDB, ClickHouse and Polars',
  async run(settings) {
    const all: Standing[] = [];
    const targets: Target[] = [];
    for (const set of COMPARISON_SETS) {
      const standings = await raceAll(settings, set.comparisons);
      all.push(...standings);
      targets.push(...speedTargets(set, standings));
    }
    if (settings.chart !== undefined) writeFileSync(settings.chart, drawChart(all));
    const memory = atMost(1, "peak memory over the leanest peer's", Math.max(...all.map((row) => row.memoryShare)));
    return reportOf('Workloads', settings, all, [...targets, ...speedTargets(GOAL, all), memory]);
  },
};

export const questions: Suite = {
  description: 'twenty other questions over the same data, beside DuckDB and ClickHouse',
  defaults: { rounds: 1 },
  async run(allPeers) {
    const settings = { ...allPeers, peers: allPeers.peers.filter((name) => name !== 'polars') };
    const standings = await raceAll(settings, QUESTIONS);
    return reportOf(
      'Other questions',
      settings,
      standings,
      speedTargets({ name: 'questions', mean: 1, worst: 0.7 }, standings),
    );
  },
};

async function raceAll(settings: Settings, comparisons: Comparison[]): Promise<Standing[]> {
  const standings: Standing[] = [];
  for (const comparison of comparisons.filter(({ name }) => settings.only?.includes(name) ?? true)) {
    for (const input of comparison.inputs) dataset(settings, input);
    standings.push(await standing(settings, comparison, dataFolder(settings)));
  }
  return standings;
}

export function speedTargets({ name, mean, worst }: typeof GOAL, standings: Standing[]): Target[] {
  const speedups = standings.map((row) => row.speedup);
  if (speedups.length === 0) return [];
  return [
    atLeast(mean, `${name}, geometric mean`, geometricMean(speedups)),
    atLeast(worst, `${name}, worst`, Math.min(...speedups)),
  ];
}

function reportOf(
  title: string,
  { megabytes, rounds, peers }: Settings,
  standings: Standing[],
  targets: Target[],
): Report {
  return {
    title: `${title}: ${megabytes} MB each, median of ${rounds}`,
    tables: [
      [
        ['Workload', ...standingHeadings(peers)],
        ...standings.map((row) => [row.workload, ...standingCells(row, peers)]),
      ],
    ],
    targets: peers.length > 0 ? targets : [],
    notes: ['An empty cell is a peer that cannot run the query, or gave another answer than DuckDB.'],
    figures: standings,
  };
}
