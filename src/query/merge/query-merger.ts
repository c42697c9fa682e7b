// Merges a query's deltas: in the driver's kernel, or, when they are large, shard by shard in tasks.
import { SHARD_COUNT } from '../../../wasm/abi.js';
import { ByteReader } from '../../protocol/bytes.js';
import { encodeDelta, openDelta, readSection } from '../../protocol/delta-header.js';
import type { Delta, Section } from '../../protocol/delta.js';
import { type FinalStage, type Merger, type Snapshot, BYTES_WORTH_TASKS } from '../../protocol/merger.js';
import { zeroMetrics } from '../../protocol/metrics.js';
import type { ResultSet } from '../../protocol/result-set.js';
import type { Storage } from '../../storage/types.js';
import { Groups } from '../execute/groups.js';
import {
  bytesOf,
  COUNT_SECTION,
  encodeManifest,
  mergeShards,
  QUERY_SECTION,
  type StoredShards,
} from '../execute/shards.js';
import type { Query } from '../parse/types.js';
import type { ReduceWork } from '../plan/work.js';
import { type Presented, presentGroups } from './rows.js';
import { checkRowCount } from './selection.js';

const SNAPSHOT_ROWS = 1000;
/** More would keep a reducing task for over a second. */
const BYTES_PER_TASK = 64 * 2 ** 20;

export class QueryMerger implements Merger<ResultSet> {
  readonly #query: Query;
  readonly #seed: number;
  readonly #section: string;
  #kernelGroups: Groups | undefined;
  /** Stored deltas that have not been merged yet. */
  #stored: StoredShards[] = [];
  /** The result, until another delta comes. */
  #finished: Presented | undefined;

  constructor(query: Query, { seed, section = QUERY_SECTION }: { seed: number; section?: string }) {
    this.#query = query;
    this.#seed = seed;
    this.#section = section;
  }

  async merge(delta: Delta, storage: Storage): Promise<void> {
    this.#finished = undefined;
    const stored = this.#storedShardsOf(delta);
    if (stored) this.#stored.push(stored);
    else for (const segment of await readSection(delta, this.#section, storage)) this.#groups.merge(segment);
  }

  snapshot(): Snapshot {
    const { table, groups } = this.#finished ?? presentGroups(this.#groups, this.#query, SNAPSHOT_ROWS);
    const partial = this.#finished === undefined && this.#stored.length > 0;
    const first = { columns: table.columns, rows: table.rows.slice(0, SNAPSHOT_ROWS) };
    return { tables: [{ name: 'result', table: first, groups, partial }], accumulators: [] };
  }

  async state(storage: Storage): Promise<Section[]> {
    await this.#mergeStored(storage);
    return [{ name: this.#section, segments: this.#groups.segments() }];
  }

  async finish(storage: Storage, stage?: FinalStage): Promise<ResultSet> {
    const bytes = this.#stored.reduce((sum, { places }) => sum + bytesOf(places), 0);
    if (stage && bytes > BYTES_WORTH_TASKS[stage.on]) {
      this.#finished = await this.#reduceInTasks(storage, stage, bytes);
    } else {
      await this.#mergeStored(storage);
      checkRowCount(this.#query, this.#groups.size);
      this.#finished = presentGroups(this.#groups, this.#query, Infinity);
    }
    return this.#finished.table;
  }

  close(): void {
    this.#kernelGroups?.close();
  }

  get #groups(): Groups {
    return (this.#kernelGroups ??= new Groups(this.#query, this.#seed, { size: 'small' }));
  }

  #storedShardsOf({ location, sections }: Delta): StoredShards | undefined {
    const places = sections.find(({ name }) => name === this.#section)?.segments;
    return location !== undefined && places?.length === SHARD_COUNT ? { location, places } : undefined;
  }

  async #mergeStored(storage: Storage): Promise<void> {
    await mergeShards(this.#groups, this.#stored.splice(0), { start: 0, end: SHARD_COUNT }, storage);
  }

  async #reduceInTasks(storage: Storage, stage: FinalStage, bytes: number): Promise<Presented> {
    const prefix = `${stage.workFolder}/deltas/${encodeURIComponent(this.#section)}`;
    const own = this.#kernelGroups?.size ? [await this.#storeOwn(`${prefix}-driver`, storage)] : [];
    const manifest = `${prefix}-manifest`;
    await storage.put(manifest, encodeManifest([...own, ...this.#stored]));

    const tasks = Math.min(SHARD_COUNT, Math.max(stage.concurrency, Math.ceil(bytes / BYTES_PER_TASK)));
    const edge = (task: number): number => Math.floor((task * SHARD_COUNT) / tasks);
    const ranges = Array.from({ length: tasks }, (_, task) => ({ start: edge(task), end: edge(task + 1) }));
    const work: ReduceWork = { kind: 'reduce', query: this.#query, manifest };
    const deltas = await stage.runTasks(work, ranges);

    let groups = 0;
    for (const delta of deltas)
      groups += new ByteReader((await readSection(delta, COUNT_SECTION, storage))[0]!).varint();
    checkRowCount(this.#query, groups);
    const chosen = new Groups(this.#query, this.#seed, { size: 'large' });
    try {
      for (const delta of deltas) {
        for (const segment of await readSection(delta, QUERY_SECTION, storage)) chosen.merge(segment, true);
      }
      return { ...presentGroups(chosen, this.#query, Infinity), groups };
    } finally {
      chosen.close();
    }
  }

  /** What came inline joins the stored deltas as one more. */
  async #storeOwn(location: string, storage: Storage): Promise<StoredShards> {
    const parts = encodeDelta({
      key: { job: 'driver', partition: '0', attempt: 0 },
      bounds: { start: 0, end: 0, guessed: false },
      metrics: zeroMetrics(),
      notes: {},
      sections: [{ name: this.#section, segments: this.#groups.segments(true) }],
    });
    await storage.put(location, parts);
    return this.#storedShardsOf(openDelta({ bytes: parts[0], location }))!;
  }
}
