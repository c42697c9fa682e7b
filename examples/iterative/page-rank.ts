// PageRank. Where Spark joins the links with the ranks, each task here looks the ranks up in a parameter.
import { defineJob, run, type Settings } from 'fanfold';

type Amounts = Map<string, number>;

const DAMPING = 0.85;

const parse = (line: string): [from: string, to: string] => line.split(' ') as [string, string];

const outDegrees = defineJob(import.meta.url, (ctx, { input }: { input: string }) =>
  ctx
    .textFile(input)
    .map((line) => parse(line)[0])
    .countByValue(),
);

const contributions = defineJob(
  import.meta.url,
  (ctx, { input, degrees, ranks }: { input: string; degrees: Amounts; ranks: Amounts }) =>
    ctx
      .textFile(input)
      .map(parse)
      .map(([from, to]): [string, number] => [to, ranks.get(from)! / degrees.get(from)!])
      .reduceByKey((a, b) => a + b),
);

/** `input` has a link on each line, as two names with a space between them. */
export async function pageRank(input: string, rounds: number, settings: Settings = {}): Promise<Amounts> {
  const { values: degrees } = await run(outDegrees, { params: { input }, ...settings });
  let ranks: Amounts = new Map([...degrees.keys()].map((page) => [page, 1]));
  for (let round = 0; round < rounds; round++) {
    const { values: received } = await run(contributions, { params: { input, degrees, ranks }, ...settings });
    const pages = new Set([...degrees.keys(), ...received.keys()]);
    ranks = new Map([...pages].map((page) => [page, 1 - DAMPING + DAMPING * (received.get(page) ?? 0)]));
  }
  return ranks;
}
