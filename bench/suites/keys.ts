import { readFileSync } from 'node:fs';
import { fanfold, reader, type Problem } from '../contenders.js';
import { manyKeys, TOP_KEYS } from '../data/many-keys.js';
import { withStandIn } from '../loopback.js';
import { race, runOnce } from '../race.js';
import { announce, atMost } from '../report.js';
import type { Suite } from '../suite.js';
import { formatBytes, formatCount, formatSeconds, MEGABYTE } from '../units.js';

const DRIVER_LIMIT_BYTES = 1000 * MEGABYTE;
const OBJECT = 's3://data/keys.csv';

export const keys: Suite = {
  description: '--top over very many distinct keys, on threads and on the loopback stand-in for Lambda',
  defaults: { rounds: 1 },
  async run(settings) {
    const { cache } = settings;
    const workload = { name: 'many keys', query: { by: 'key', top: TOP_KEYS }, columns: ['key', 'count'] };
    const problem: Problem = { cache, workload, ...manyKeys(cache, settings.keys) };

    announce(`timing ${formatCount(settings.keys)} keys on threads`);
    await runOnce(cache, reader(cache, problem.file));
    const [local] = await race(settings, [fanfold(problem)]);

    announce(`timing ${formatCount(settings.keys)} keys on the stand-in`);
    const [driver] = await withStandIn({}, (aws) => {
      aws.put(OBJECT, readFileSync(problem.file));
      const job = fanfold({ ...problem, file: OBJECT }, '--on', 'lambda');
      return race(settings, [{ ...job, env: { ...job.env, ...aws.env } }]);
    });

    return {
      title: `Keys: --top ${TOP_KEYS} over ${formatCount(settings.keys)} distinct keys, median of ${settings.rounds}`,
      tables: [
        [
          ['Executor', 'Time', 'Peak memory', 'Of'],
          ['threads', formatSeconds(local.seconds), formatBytes(local.peakBytes), 'the driver and its threads'],
          ['Lambda stand-in', formatSeconds(driver.seconds), formatBytes(driver.peakBytes), 'the driver alone'],
        ],
      ],
      targets: [
        atMost(DRIVER_LIMIT_BYTES, 'peak memory of the driver alone', driver.peakBytes, formatBytes),
        atMost(DRIVER_LIMIT_BYTES, 'peak memory of the driver and its threads', local.peakBytes, formatBytes),
      ],
      notes: ["The stand-in runs two workers on this machine, so its time says nothing of Lambda's."],
      figures: { local, driver },
    };
  },
};
