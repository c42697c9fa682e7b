// Merges the deltas of a plan that groups: in the driver's kernel, or, when they are large, shard by shard in tasks.
import { SegmentKind, SHARD_COUNT } from '../../../wasm/core/abi.js';
import type { ReadOptions } from '../../input/options.js';
import { ByteReader } from '../../protocol/bytes.js';
import { readSection } from '../../protocol/delta-header.js';
import type { Delta, Section } from '../../protocol/delta.js';
import {
  SNAPSHOT_ROWS,
  BYTES_WORTH_TASKS,
  type FinalStage,
  type Merger,
  type Snapshot,
} from '../../protocol/merger.js';
import type { ResultSet } from '../../protocol/result-set.js';
import type { Storage } from '../../storage/types.js';
import { Engine } from '../execute/engine.js';
import { DEDUPLICATED_GROUPS, PARTIAL_GROUPS, sectionOf, type TableId } from '../execute/groups.js';
import {
  bytesOf,
  COUNT_SECTION,
  encodeManifest,
  mergeShards,
  QUERY_SECTION,
  type StoredShards,
} from '../execute/shards.js';
import { storeSegments } from '../execute/spill.js';
import type { Plan } from '../plan/plan.js';
import type { ReduceWork } from '../plan/work.js';
import { firstRows, type QueryResult, runsOf, streamRows } from './result.js';
import { RunStore, type SortedRun } from './runs.js';

/** More would keep a reducing task for over a second. */
const BYTES_PER_TASK = 64 * 2 ** 20;
/** Every task asks S3 for a part of every delta. Past this many requests, more tasks only wait for its rate limit. */
const REQUESTS_WORTH_SPEED = 10_000;
const ALL_SHARDS = { start: 0, end: SHARD_COUNT };
const GROUPS_WITH_VALUES: TableId = { groups: SegmentKind.InlineValues };

export interface MergerOptions {
  seed: number;
  read?: ReadOptions;
  section?: string;
  /** Where a large result is kept while it is read. */
  localFolder?: string;
}

export class GroupMerger implements Merger<QueryResult> {
  readonly #plan: Plan;
  readonly #options: MergerOptions;
  readonly #section: string;
  #lazyEngine: Engine | undefined;
  /** Tables of stored deltas that have not been merged yet. */
  #stored: StoredShards[] = [];
  #filesStored = 0;
  /** The result's first rows, until another delta comes. */
  #finished: { table: ResultSet; groups: number } | undefined;

  constructor(plan: Plan, options: MergerOptions) {
    this.#plan = plan;
    this.#options = options;
    this.#section = options.section ?? QUERY_SECTION;
  }

  async merge(delta: Delta, storage: Storage): Promise<void> {
    this.#finished = undefined;
    const { tables, distinctTables } = this.#engine.groups;
    // Version 1 of the delta format has no sections for distinct values, and keeps them among the groups.
    const lacks = (table: TableId): boolean =>
      !delta.sections.some(({ name }) => name === sectionOf(table, this.#section));
    for (const table of distinctTables.some(lacks) ? [GROUPS_WITH_VALUES] : tables) {
      await this.#take(delta, sectionOf(table, this.#section), table, storage);
    }
  }

  snapshot(): Snapshot {
    const partial = this.#finished === undefined && this.#stored.length > 0;
    const { table, groups } = this.#finished ?? this.#preview();
    return { tables: [{ name: 'result', table, groups, partial }], accumulators: [] };
  }

  async state(storage: Storage): Promise<Section[]> {
    await this.#mergeStored(() => true, storage);
    const { groups } = this.#engine;
    return groups.tables.map((table) => ({ name: sectionOf(table, this.#section), segments: groups.segments(table) }));
  }

  async finish(storage: Storage, stage?: FinalStage): Promise<QueryResult> {
    const store = new RunStore(this.#options.localFolder);
    try {
      if (stage) await this.#deduplicate(storage, stage);
      const inTasks =
        stage !== undefined &&
        bytesOf(this.#stored) > BYTES_WORTH_TASKS[stage.on] &&
        this.#plan.grouping!.keys.length > 0;
      if (!inTasks) await this.#mergeStored(() => true, storage);
      const { runs, groups } = inTasks ? await this.#reduceGroups(store, storage, stage) : this.#present(store);
      this.#finished = { table: firstRows(this.#plan, store, runs), groups };
      return streamRows(this.#plan, store, runs, [...this.#engine.notices]);
    } catch (error) {
      store.close();
      throw error;
    }
  }

  close(): void {
    this.#lazyEngine?.close();
  }

  get #engine(): Engine {
    const { seed, read } = this.#options;
    return (this.#lazyEngine ??= new Engine(this.#plan, { seed, read, size: 'small' }));
  }

  /** A sharded table that lies in the work folder is left there for now. */
  async #take(delta: Delta, section: string, table: TableId, storage: Storage): Promise<void> {
    const { location } = delta;
    const places = delta.sections.find(({ name }) => name === section)?.segments;
    if (location !== undefined && places?.length === SHARD_COUNT) this.#stored.push({ table, location, places });
    else for (const segment of await readSection(delta, section, storage)) this.#engine.groups.merge(table, segment);
  }

  #takeStored(isWanted: (shards: StoredShards) => boolean): StoredShards[] {
    const taken = this.#stored.filter(isWanted);
    this.#stored = this.#stored.filter((shards) => !isWanted(shards));
    return taken;
  }

  #mergeStored(isWanted: (shards: StoredShards) => boolean, storage: Storage): Promise<void> {
    return mergeShards(this.#engine.groups, this.#takeStored(isWanted), ALL_SHARDS, storage);
  }

  #preview(): { table: ResultSet; groups: number } {
    const store = new RunStore(this.#options.localFolder);
    try {
      this.#engine.rows.clear((this.#plan.offset ?? 0) + SNAPSHOT_ROWS);
      const { runs, groups } = this.#present(store);
      return { table: firstRows(this.#plan, store, runs), groups };
    } finally {
      store.close();
    }
  }

  /** A query with no key has one row even if it met no record. */
  #present(store: RunStore): { runs: SortedRun[]; groups: number } {
    const engine = this.#engine;
    if (this.#plan.grouping!.keys.length === 0) engine.kernel.call.onlyGroup(engine.groups.address);
    engine.notices.clear();
    engine.presentGroups();
    return { runs: [store.add(engine.rows.takeRun())], groups: engine.groups.size };
  }

  /** Turns every distinct value into the states of its group, so that only groups are left to merge. */
  async #deduplicate(storage: Storage, stage: FinalStage): Promise<void> {
    const { groups } = this.#engine;
    const isDistinct = ({ table }: StoredShards): boolean => 'distinct' in table;
    const hasValues = (shards: StoredShards): boolean => isDistinct(shards) || shards.table === GROUPS_WITH_VALUES;
    if (bytesOf(this.#stored.filter(hasValues)) <= BYTES_WORTH_TASKS[stage.on])
      return this.#mergeStored(hasValues, storage);

    await this.#storeOwn(groups.tables, storage, stage);
    for (const old of this.#takeStored(({ table }) => table === GROUPS_WITH_VALUES)) {
      await mergeShards(groups, [old], ALL_SHARDS, storage);
      await this.#storeOwn(groups.tables, storage, stage);
    }
    for (const delta of await this.#reduce('distinct', this.#takeStored(isDistinct), storage, stage)) {
      await this.#take(delta, QUERY_SECTION, DEDUPLICATED_GROUPS, storage);
    }
  }

  async #reduceGroups(
    store: RunStore,
    storage: Storage,
    stage: FinalStage,
  ): Promise<{ runs: SortedRun[]; groups: number }> {
    await this.#storeOwn(
      [this.#engine.groups.distinctTables.length > 0 ? DEDUPLICATED_GROUPS : PARTIAL_GROUPS],
      storage,
      stage,
    );
    const runs: SortedRun[] = [];
    let groups = 0;
    for (const delta of await this.#reduce(
      'groups',
      this.#takeStored(() => true),
      storage,
      stage,
    )) {
      groups += new ByteReader((await readSection(delta, COUNT_SECTION, storage))[0]!).varint();
      for await (const run of runsOf(delta, storage)) runs.push(store.add(run));
      for (const notice of delta.notes.notices ?? []) this.#engine.notices.add(notice);
    }
    return { runs, groups };
  }

  async #reduce(of: ReduceWork['of'], stored: StoredShards[], storage: Storage, stage: FinalStage): Promise<Delta[]> {
    const manifest = this.#newLocation(stage);
    await storage.put(manifest, encodeManifest(stored));
    const affordable = stage.on === 'lambda' ? Math.ceil(REQUESTS_WORTH_SPEED / stored.length) : Infinity;
    const parallel = Math.min(stage.concurrency, affordable);
    const needed = Math.max(parallel, Math.ceil(bytesOf(stored) / BYTES_PER_TASK));
    // Whole rounds, so that no thread waits for the others' last tasks.
    const tasks = Math.min(SHARD_COUNT, stage.on === 'local' ? parallel * Math.ceil(needed / parallel) : needed);
    const edge = (task: number): number => Math.floor((task * SHARD_COUNT) / tasks);
    const ranges = Array.from({ length: tasks }, (_, task) => ({ start: edge(task), end: edge(task + 1) }));
    const work: ReduceWork = { kind: 'reduce', plan: this.#plan, read: this.#options.read ?? {}, manifest, of };
    return stage.runTasks(work, ranges);
  }

  /** What the driver has merged joins the stored deltas as one more. */
  async #storeOwn(tables: TableId[], storage: Storage, stage: FinalStage): Promise<void> {
    const { groups } = this.#engine;
    if (groups.size === 0) return;
    const { location, places } = await storeSegments(this.#newLocation(stage), groups.shards(tables), storage);
    tables.forEach((table, index) =>
      this.#stored.push({ table, location, places: places.slice(index * SHARD_COUNT, (index + 1) * SHARD_COUNT) }),
    );
    groups.clear();
  }

  #newLocation({ workFolder }: FinalStage): string {
    return `${workFolder}/deltas/${encodeURIComponent(this.#section)}-driver-${this.#filesStored++}`;
  }
}
