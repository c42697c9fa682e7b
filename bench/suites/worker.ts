import { readFileSync, statSync } from 'node:fs';
import { connectLambda } from '../../src/aws/lambda-backend.js';
import { fromFailure } from '../../src/errors.js';
import { openDelta } from '../../src/protocol/delta-header.js';
import type { Delta } from '../../src/protocol/delta.js';
import type { ResultSet } from '../../src/protocol/result-set.js';
import { PROTOCOL_VERSION, type TaskRequest } from '../../src/protocol/task.js';
import { querySpec } from '../../src/query/job.js';
import { gathering, planMerger } from '../../src/query/merge/merger.js';
import { bindQuery } from '../../src/query/plan/bind-query.js';
import type { AggregateOptions } from '../../src/query/parse/types.js';
import { toQuery } from '../../src/query/parse/query.js';
import { createStorage } from '../../src/storage/storage.js';
import type { StandIn } from '../../test/support/stand-in.js';
import { checkAnswer, isMean, withoutDrift, type Row } from '../answers.js';
import { pose, type Problem } from '../contenders.js';
import { inputFile, kilobyteFile } from '../data/inputs.js';
import { withStandIn } from '../loopback.js';
import { WORKER_ZIP } from '../project.js';
import { announce, atMost } from '../report.js';
import { median } from '../statistics.js';
import type { Settings, Suite } from '../suite.js';
import { formatBytes, formatCount, formatRate, formatRatio, formatSeconds } from '../units.js';
import { WORKLOADS } from '../workloads.js';

const HASH_SEED = 1;
const OBJECT = 's3://data/input';

interface Throughput {
  workload: string;
  bytes: number;
  seconds: number;
  keys: number;
  deltaBytes: number;
  /** The same groups as `[{"key":…,"count":…}]`. */
  jsonRowsBytes: number;
  /** The same groups as `{"key":[count,…]}`. */
  tightJsonBytes: number;
}

export const worker: Suite = {
  description: "the Lambda worker's size, cold start, reading rate and delta size, on loopback",
  defaults: { megabytes: 128, rounds: 3 },
  async run(settings) {
    const zipBytes = statSync(WORKER_ZIP).size;
    const start = await startTimes(settings);
    const results: Throughput[] = [];
    for (const workload of settings.workloads) {
      results.push(
        await throughput(settings, await pose(settings.cache, workload, inputFile(settings, workload.input))),
      );
    }
    const rows = results.map((row) => [
      row.workload,
      formatRate(row.bytes, row.seconds),
      formatCount(row.keys),
      ...[row.deltaBytes, row.jsonRowsBytes, row.tightJsonBytes].map((bytes) => (bytes / row.keys).toFixed(1)),
      formatRatio(row.deltaBytes / row.jsonRowsBytes),
    ]);
    return {
      title: `Worker: one task of ${settings.megabytes} MB from a loopback store, median of ${settings.rounds}`,
      tables: [
        [
          ['Zip', 'Cold task of 1 KB', 'Warm task of 1 KB'],
          [formatBytes(zipBytes), formatSeconds(start.coldSeconds), formatSeconds(start.warmSeconds)],
        ],
        [['Workload', 'Rate', 'Keys', 'Delta bytes a key', 'JSON rows', 'Tightest JSON', 'Delta / JSON rows'], ...rows],
      ],
      targets: [
        atMost(
          0.5,
          'delta size over JSON rows, worst workload',
          Math.max(...results.map((row) => row.deltaBytes / row.jsonRowsBytes)),
        ),
      ],
      notes: [
        'The built zip runs in a local Node process, with no TLS and no limit on its processor. None of this is real AWS. ' +
          'A cold task includes starting Node and loading the worker.',
        'A delta is counted with its header. "JSON rows" is `[{"station":"a","count":2,…}]`; the tightest is `{"a":[2,…]}`.',
      ],
      figures: { zipBytes, ...start, results },
    };
  },
};

async function startTimes({ cache, rounds }: Settings): Promise<{ coldSeconds: number; warmSeconds: number }> {
  const problem = await pose(cache, WORKLOADS.stations, kilobyteFile(cache, WORKLOADS.stations.input));
  const pairs: number[][] = [];
  for (let round = 0; round < rounds; round++) pairs.push((await invoke(problem, 2)).seconds);
  return {
    coldSeconds: median(pairs.map(([cold]) => cold as number)),
    warmSeconds: median(pairs.map(([, warm]) => warm as number)),
  };
}

async function throughput({ rounds }: Settings, problem: Problem): Promise<Throughput> {
  announce(`timing the worker on ${problem.workload.name}`);
  const { seconds, deltaBytes, groups } = await invoke(problem, 1 + rounds);
  return {
    workload: problem.workload.name,
    bytes: statSync(problem.file).size,
    seconds: median(seconds.slice(1)),
    keys: groups.rows.length,
    deltaBytes,
    ...jsonSizes(groups),
  };
}

/** Runs one task over the whole file several times in a new environment, so that the first is cold. */
function invoke(
  problem: Problem,
  times: number,
): Promise<{ seconds: number[]; deltaBytes: number; groups: ResultSet }> {
  const { query, columns } = problem.workload;
  return withStandIn({ environments: 1 }, async (aws) => {
    aws.put(OBJECT, readFileSync(problem.file));
    const runs = [];
    for (let attempt = 0; attempt < times; attempt++) {
      const run = await runAttempt(aws, problem, attempt);
      checkAnswer(rowsOf(await decode(run.delta, query), columns), problem.answer, columns);
      runs.push(run);
    }
    const { delta } = runs[0] as { delta: Delta };
    const groups = await decode(delta, { ...query, top: undefined });
    return { seconds: runs.map((run) => run.seconds), deltaBytes: delta.size, groups };
  });
}

/** The time is the one that Lambda would bill. */
async function runAttempt(
  aws: StandIn,
  { workload }: Problem,
  attempt: number,
): Promise<{ seconds: number; delta: Delta }> {
  const backend = await connectLambda({});
  const file = await createStorage().stat(OBJECT);
  if (file === undefined) throw new Error(`${OBJECT} was not stored`);
  const request: TaskRequest = {
    protocol: PROTOCOL_VERSION,
    job: 'bench',
    attempt,
    partition: { id: '0', index: 0, source: 0, slices: [{ file, start: 0, end: file.size }] },
    work: querySpec({ inputs: [OBJECT], read: workload.read ?? {}, query: toQuery(workload.query) }).work,
    seed: HASH_SEED,
    workFolder: backend.workFolder('bench'),
    inlineLimit: backend.inlineLimit,
  };
  const billedBefore = aws.lambda.billedMilliseconds;
  const outcome = await backend.executor.run(request, { signal: new AbortController().signal, onProgress: () => {} });
  await backend.executor.close();
  if (outcome.failure) throw fromFailure(outcome.failure);
  return { seconds: (aws.lambda.billedMilliseconds - billedBefore) / 1000, delta: openDelta(outcome.delta) };
}

async function decode(delta: Delta, options: AggregateOptions): Promise<ResultSet> {
  const merger = gathering(planMerger(bindQuery(toQuery(options)), { seed: HASH_SEED }));
  try {
    await merger.merge(delta, createStorage());
    return await merger.finish(createStorage());
  } finally {
    merger.close();
  }
}

function rowsOf(table: ResultSet, columns: string[]): Row[] {
  const places = columns.map((name) => table.columns.findIndex((column) => column.name === name));
  return table.rows.map((row) => places.map((place, index) => (index === 0 ? row[place] : Number(row[place]))) as Row);
}

function jsonSizes(table: ResultSet): Pick<Throughput, 'jsonRowsBytes' | 'tightJsonBytes'> {
  const names = table.columns.map((column) => column.name);
  let [jsonRowsBytes, tightJsonBytes] = [0, 0];
  for (const [key, count, ...measures] of rowsOf(table, names)) {
    // A delta in JSON would carry a mean as its sum, which has fewer digits.
    const state = measures.map((value, index) => (isMean(names[index + 2]) ? withoutDrift(value * count) : value));
    const row = Object.fromEntries([key, count, ...state].map((value, index) => [names[index], value]));
    jsonRowsBytes += Buffer.byteLength(`${JSON.stringify(row)},`);
    tightJsonBytes += Buffer.byteLength(`${JSON.stringify(key)}:${JSON.stringify([count, ...state])},`);
  }
  return { jsonRowsBytes, tightJsonBytes };
}
