import { dirname } from 'node:path';
import { plainComparison } from '../comparisons.js';
import { inputFile } from '../data/inputs.js';
import { SHAPES } from '../data/shapes.js';
import { type Standing, standing, standingCells, standingHeadings } from '../standings.js';
import type { Suite } from '../suite.js';
import { speedTargets } from './workloads.js';

export const shapes: Suite = {
  description: 'the plain workloads with another seed, longer keys, CRLF and every field quoted',
  defaults: { megabytes: 128, rounds: 3 },
  async run(settings) {
    const standings: (Standing & { shape: string })[] = [];
    for (const { name, input } of settings.workloads) {
      for (const shape of SHAPES.filter(({ quoted }) => !quoted || input.endsWith('.csv'))) {
        const folder = dirname(inputFile(settings, input, shape));
        standings.push({
          ...(await standing(settings, plainComparison(name, shape.quoted), folder)),
          shape: shape.label,
        });
      }
    }
    const rows = standings.map((row) => [row.workload, row.shape, ...standingCells(row, settings.peers)]);
    const targets = SHAPES.flatMap(({ label }) =>
      speedTargets(
        { name: label, mean: 2, worst: 1.25 },
        standings.filter(({ shape }) => shape === label),
      ),
    );
    return {
      title: `Shapes: ${settings.megabytes} MB each, median of ${settings.rounds}`,
      tables: [[['Workload', 'Shape', ...standingHeadings(settings.peers)], ...rows]],
      targets: settings.peers.length > 0 ? targets : [],
      notes: ['Start-up weighs more on smaller files: compare a shape with the usual one in this table.'],
      figures: standings,
    };
  },
};
