// What a task accumulates for its delta, within its memory budget: groups, or rows.
import { SHARD_COUNT } from '../../../wasm/core/abi.js';
import type { AnySegment, Section } from '../../protocol/delta.js';
import type { TaskContext } from '../../protocol/task-context.js';
import { type Groups, sectionOf, type TableId } from './groups.js';
import type { Rows } from './rows.js';
import { Spills } from './spill.js';

export interface TaskOutput {
  readonly budget: number;
  /** Moves all that the kernel holds to the work folder. */
  spill(): Promise<void>;
  sections(): Section<AnySegment>[];
}

export function groupOutput(groups: Groups, tables: TableId[], context: TaskContext, section: string): TaskOutput {
  const spills = new Spills(context, section);
  return {
    get budget() {
      return spills.budget;
    },
    async spill() {
      await spills.add(groups.shards(tables));
      groups.clear();
    },
    sections() {
      const own = tables.map((table) => groups.lastSegments(table, !spills.isEmpty));
      const joined = spills.isEmpty ? undefined : spills.joined(own.flat());
      return tables.map((table, index) => ({
        name: sectionOf(table, section),
        segments: joined?.slice(index * SHARD_COUNT, (index + 1) * SHARD_COUNT) ?? own[index]!,
      }));
    },
  };
}

/** The driver holds one run at a time, and rows that have no order gain nothing from a longer one. */
const MAX_UNORDERED_RUN_BYTES = 16 * 2 ** 20;

/** Each segment is a sorted run. */
export function rowOutput(rows: Rows, context: TaskContext, section: string): TaskOutput {
  const spills = new Spills(context, section);
  return {
    get budget() {
      return Math.min(spills.budget, rows.isOrdered ? Infinity : MAX_UNORDERED_RUN_BYTES);
    },
    async spill() {
      await spills.add([rows.lastRun()]);
      rows.clear();
    },
    sections: () => [{ name: section, segments: [...spills.apart(), rows.lastRun()] }],
  };
}
