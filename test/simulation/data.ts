// Simulated files, and what a task and a merger make of them. A record is only its number.
import { compareIds } from '../../src/driver/partition.js';
import type { Failure } from '../../src/errors.js';
import { readSection } from '../../src/protocol/delta-header.js';
import type { Bounds, DeltaContent, Sample } from '../../src/protocol/delta.js';
import type { Merger } from '../../src/protocol/merger.js';
import { zeroMetrics } from '../../src/protocol/metrics.js';
import type { Slice, TaskRequest } from '../../src/protocol/task.js';
import type { InputFile } from '../../src/storage/types.js';
import type { Random } from '../support/random.js';

/** What a task that began inside a quoted field takes for a record. */
const GARBAGE = -1;
const SECTION = 'records';

export interface SimulatedFile {
  file: InputFile;
  records: { number: number; start: number; end: number; bad: boolean }[];
  /** A quoted file has newlines inside records, which a task may take for a boundary. */
  quotedNewlines?: number[];
}

export function makeFiles(random: Random, badChance: number): SimulatedFile[] {
  let number = 0;
  return Array.from({ length: random.between(1, 6) }, (_, index) => {
    const quotedNewlines = random.chance(0.6) ? ([] as number[]) : undefined;
    let size = 0;
    const records = Array.from({ length: random.pick([0, 2, 5, 40, 120]) }, () => {
      const length = random.chance(0.03) ? random.between(200_000, 900_000) : random.between(2, 30_000);
      if (random.chance(0.25)) quotedNewlines?.push(size + random.between(1, length - 1));
      return { number: number++, start: size, end: (size += length), bad: random.chance(badChance) };
    });
    return { file: { uri: `/data/${index}`, name: String(index), size, version: '1' }, records, quotedNewlines };
  });
}

function scanSlice({ file, records, quotedNewlines }: SimulatedFile, { start, end, exact }: Slice) {
  const guessed = quotedNewlines !== undefined && start > 0 && !exact;
  const own = records.filter((record) => record.start >= start && record.start < end);
  const first = own[0]?.start ?? end;
  const trap = guessed ? quotedNewlines.find((at) => at >= start && at < first) : undefined;
  const lost = exact && start < file.size && !records.some((record) => record.start === start);
  if (lost) throw new Error(`byte ${start} of file ${file.name} was called a record boundary, and is not`);
  const bounds: Bounds =
    trap === undefined
      ? { start: first, end: own.at(-1)?.end ?? first, guessed }
      : { start: trap, end: end + 1, guessed };
  return {
    bounds,
    records: trap === undefined ? own : [{ number: GARBAGE, start: trap, bad: trap % 2 === 0 }, ...own],
  };
}

/** Does what the task protocol promises. Under `strict` a bad record fails the attempt; otherwise it is a sample. */
export function simulateTask(files: SimulatedFile[], request: TaskRequest, strict: boolean) {
  const { job, partition, attempt } = request;
  const scans = partition.slices.map((slice) => scanSlice(files[Number(slice.file.name)]!, slice));
  const records = scans.flatMap((scan) => scan.records);
  const { bounds } = scans[0]!;
  const samples = records.filter(({ bad }) => bad).map(({ number }) => sampleOf(number));
  const failure: Failure | undefined = strict && samples[0] ? { kind: 'input', message: samples[0].text } : undefined;
  const content: DeltaContent = {
    key: { job, partition: partition.id, attempt },
    bounds,
    metrics: { ...zeroMetrics(), read: records.length },
    notes: samples.length > 0 ? { samples } : {},
    sections: [{ name: SECTION, segments: [new Uint8Array(Int32Array.from(records, ({ number }) => number).buffer)] }],
  };
  return { content, failure };
}

export function sampleOf(number: number): Sample {
  return { kind: 'malformed', file: 'data', position: number, reason: 'bad', text: `record ${number}` };
}

/** Joins the records of every delta in input order, so that a lost, doubled or misplaced one shows in the bytes. */
export function collectingMerger(): Merger<Buffer> {
  const parts: { id: string; bytes: Uint8Array[] }[] = [];
  return {
    async merge(delta, storage) {
      parts.push({ id: delta.key.partition, bytes: await readSection(delta, SECTION, storage) });
    },
    snapshot: () => ({ tables: [], accumulators: [{ name: 'parts', kind: 'long', value: String(parts.length) }] }),
    state: async () => [],
    finish: async () => Buffer.concat(parts.sort((a, b) => compareIds(a.id, b.id)).flatMap(({ bytes }) => bytes)),
    close() {},
  };
}
