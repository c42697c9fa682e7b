import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { jobHome } from '../contenders.js';
import { cachedFile } from '../data/inputs.js';
import type { MeasurementName } from '../programs/library.js';
import { ROOT } from '../project.js';
import { race } from '../race.js';
import { announce, atMost } from '../report.js';
import { median } from '../statistics.js';
import type { Suite } from '../suite.js';
import { formatRatio, formatSeconds, MEGABYTE } from '../units.js';

const REGIONS = 10;
const formatNanoseconds = (seconds: number): string => `${(seconds * 1e9).toFixed(1)} ns`;

/** `isNew`: the release cannot run it. */
const ROWS: { name: MeasurementName; label: string; isNew?: boolean; format?: typeof formatSeconds }[] = [
  { name: 'foreach', label: '`records().foreach`, one thread' },
  { name: 'filteredAggregate', label: '`records().filter().aggregate()`, one thread' },
  { name: 'longAdd', label: '`longAccumulator.add`', format: formatNanoseconds },
  { name: 'smallJob', label: 'each job of a loop of small ones' },
  { name: 'piParallelize', label: 'SparkPi through `parallelize`, 10 slices' },
  { name: 'piRange', label: 'SparkPi through `range`, 50 slices', isNew: true },
  { name: 'longestPause', label: "the event loop's longest pause, 5 million keys" },
  { name: 'sameParameter', label: 'a job given the same million-entry Map again', isNew: true },
];

export const library: Suite = {
  description: 'job modules, beside the release that --release names',
  defaults: { megabytes: 64, rounds: 3 },
  async run(settings) {
    const { cache, megabytes, rounds, release } = settings;
    const input = salesTable(cache, megabytes);
    const programs = [
      install(cache, 'current', ROOT),
      ...(release ? [install(cache, 'release', resolve(release))] : []),
    ];
    const figures = {} as Record<MeasurementName, { now: number; release?: number }>;
    for (const { name, label, isNew } of ROWS) {
      announce(label);
      const lanes = programs.slice(0, isNew ? 1 : undefined).map((program) => {
        const printed: number[] = [];
        const check = (output: string): void => void printed.push(Number(output));
        return {
          name: label,
          args: [program, name, ...input],
          env: { FANFOLD_HOME: jobHome(cache) },
          unprobed: true,
          check,
          printed,
        };
      });
      await race(settings, lanes);
      const [now, released] = lanes.map(({ printed }) => median(printed));
      figures[name] = { now: now!, release: released };
    }
    const rows = ROWS.map(({ name, label, format = formatSeconds }) => {
      const { now, release } = figures[name];
      return [
        label,
        format(now),
        ...(release === undefined ? ['', ''] : [format(release), formatRatio(release / now)]),
      ];
    });
    const { foreach, filteredAggregate, longAdd, smallJob } = figures;
    return {
      title: `The library: ${megabytes} MB of CSV, median of ${rounds}`,
      tables: [[['Measurement', 'Now', 'Release', 'Speed-up'], ...rows]],
      targets: [
        atMost(1.5, 'filter().aggregate() over a bare foreach', filteredAggregate.now / foreach.now),
        atMost(20e-9, 'an add to a long accumulator', longAdd.now, formatNanoseconds),
        ...(smallJob.release
          ? [atMost(0.25, "a small job's time over the release's", smallJob.now / smallJob.release)]
          : []),
      ],
      notes: [],
      figures,
    };
  },
};

/** A project with the suite's programs, in which `fanfold` is the built package in `packageFolder`. */
function install(cache: string, name: string, packageFolder: string): string {
  const outdir = join(cache, 'programs', `library-${name}`);
  rmSync(outdir, { recursive: true, force: true });
  mkdirSync(join(outdir, 'node_modules'), { recursive: true });
  symlinkSync(packageFolder, join(outdir, 'node_modules', 'fanfold'), 'junction');
  writeFileSync(join(outdir, 'package.json'), '{ "type": "module" }');
  const entryPoints = ['library', 'library-jobs'].map((file) => join(ROOT, 'bench', 'programs', `${file}.ts`));
  buildSync({ entryPoints, outdir, format: 'esm', logLevel: 'warning' });
  return join(outdir, 'library.js');
}

/** Its path and its number of rows. Every region has the same rows, so that the answer is known. */
function salesTable(cache: string, megabytes: number): string[] {
  const rowOf = (n: number): string =>
    `${1e8 + n},2026-03-04,r${n % REGIONS},product-${100 + (n % 900)},${n % 7},12.25\n`;
  const rows = Math.ceil((megabytes * MEGABYTE) / rowOf(0).length / REGIONS) * REGIONS;
  const file = cachedFile(join(cache, `library-${megabytes}.csv`), (write) => {
    write('id,day,region,product,quantity,price\n');
    for (let n = 0; n < rows; n++) write(rowOf(n));
  });
  return [file, String(rows)];
}
