// Runs a job of several stages: one scan for each source, under one ledger and one journal.
import { conclude } from '../evidence/conclusion.js';
import type { Delta, Notes } from '../protocol/delta.js';
import { mergeNotes, withKindsChecked } from '../protocol/diagnostics.js';
import type { Merger } from '../protocol/merger.js';
import type { Ledger } from './ledger.js';
import { compareIds } from './partition.js';
import { Scan, type ScanContext } from './scan.js';
import type { PlanSummary } from './types.js';

/** `start` passes on the deltas that earlier runs committed. */
export async function runStages<Result>(
  run: ScanContext & { ledger: Ledger; plan: PlanSummary },
  merger: Merger<Result>,
  start: (merge: (delta: Delta) => Promise<void>) => Promise<void>,
): Promise<{ result: Result; notes: Notes }> {
  const { ledger, recorder, storage } = run;
  const stages = merger.stages!;
  const sourceOf = sourceFinder(ledger);
  const restored = Array.from({ length: stages.count }, (): Delta[] => []);
  const begin = async (source: number): Promise<Scan<Result>> => {
    ledger.beginStage(source);
    const work = await stages.begin(source, storage, ledger.firstUnfinished !== undefined);
    return new Scan({ ...run, work }, ledger, merger);
  };

  // The first stage's deltas are merged as they are read, and only those of later stages wait in memory.
  const first = stages.count > 0 ? await begin(0) : undefined;
  await start(async (delta) => {
    const source = sourceOf(delta.key.partition);
    if (source === 0) await first!.merge(delta);
    else restored[source]!.push(delta);
  });

  const counter = { nextId: run.plan.partitions };
  let notes: Notes = {};
  for (let source = 0; source < stages.count; source++) {
    const scan = source === 0 ? first! : await begin(source);
    for (const delta of restored[source]!.splice(0)) await scan.merge(delta);
    const scanned = conclude(withKindsChecked(await scan.run()), run.corrections);
    if (source === stages.count - 1) recorder.position.phase = 'merge';
    notes = mergeNotes(notes, await stages.end(scanned, storage, scan.finalStage(counter)));
  }
  return { result: await merger.finish(storage), notes };
}

/** For a ledger in which nothing is committed yet, since it forgets what is. */
function sourceFinder(ledger: Ledger): (partition: string) => number {
  const firstPartitions: { id: string; source: number }[] = [];
  for (let entry = ledger.firstUnfinished; entry; entry = entry.next) {
    if (entry.partition.source !== firstPartitions.at(-1)?.source) firstPartitions.push(entry.partition);
  }
  return (partition) => firstPartitions.findLast(({ id }) => compareIds(id, partition) <= 0)!.source;
}
