// A plan's groups and distinct values in a kernel: what tasks add records to, and mergers add segments to.
import { SegmentKind, SHARD_COUNT } from '../../../wasm/core/abi.js';
import type { Address } from '../../kernel/exports.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { AnySegment } from '../../protocol/delta.js';
import { asText, type Expression, fromCanonical, numberInKey, tuple } from '../plan/expression.js';
import type { PlanGrouping } from '../plan/plan.js';
import type { Compiler } from './compiler.js';
import { kernelSegment } from './kernel-segment.js';

/** With fewer entries, the header entries of all the shards would be much of the delta. */
const ENTRIES_WORTH_SHARDS = 256;

/** One of a grouping's hash tables, and how its segments are written: the groups, or one aggregate's distinct values. */
export type TableId = { groups: SegmentKind } | { distinct: number };

export const PARTIAL_GROUPS: TableId = { groups: SegmentKind.Partial };
export const DEDUPLICATED_GROUPS: TableId = { groups: SegmentKind.Deduplicated };

/** The section of a delta that has a table. The groups have the query's own section. */
export function sectionOf(table: TableId, section: string): string {
  return 'groups' in table ? section : `${section}/distinct/${table.distinct}`;
}

export class Groups {
  readonly address: Address;
  readonly distinctTables: { distinct: number }[] = [];
  readonly kernel: Kernel;
  readonly #aggregates: Address[];

  /** `onlyEncoded`: the groups will not be read, so those that are only counted can be kept in a quicker way. */
  constructor(compiler: Compiler, { keys, aggregates }: PlanGrouping, onlyEncoded: boolean) {
    const { call } = (this.kernel = compiler.kernel);
    this.#aggregates = compiler.aggregates;
    this.address = call.addGrouping(compiler.compile(tuple(keys)));
    const number = numberInKey(keys);
    if (number) call.setNumberKey(this.address, compiler.compile(number));
    aggregates.forEach(({ kind, argument, option = 0, distinct }, index) => {
      const value: Expression = { kind: 'slot', name: `distinct ${index}`, type: 'text' };
      const taken = !distinct ? argument : kind === 'count' ? value : fromCanonical(value, argument.type);
      const aggregate = call.addAggregate(
        this.address,
        this.kernel.functionIndex(`${kind}Aggregate`),
        compiler.compile(taken),
        option,
      );
      this.#aggregates.push(aggregate);
      if (!distinct) return;
      call.makeDistinct(aggregate, compiler.compile(asText(argument)), compiler.compile(value));
      this.distinctTables.push({ distinct: index });
    });
    call.finishGrouping(this.address, onlyEncoded);
  }

  get size(): number {
    return this.sizeOf(PARTIAL_GROUPS);
  }

  /** All that a partial result is made of. */
  get tables(): TableId[] {
    return [PARTIAL_GROUPS, ...this.distinctTables];
  }

  sizeOf(table: TableId): number {
    const { call } = this.kernel;
    return (
      ('groups' in table ? call.groupCount(this.address) : call.distinctCount(this.#aggregates[table.distinct]!)) >>> 0
    );
  }

  merge(table: TableId, segment: Uint8Array): void {
    const { call } = this.kernel;
    const [start, end] = this.kernel.receive(segment);
    if ('groups' in table) call.mergeGroups(this.address, start, end, table.groups);
    else call.mergeDistinct(this.address, this.#aggregates[table.distinct]!, start, end);
  }

  /** One segment, or one for each shard. */
  segments(table: TableId): Uint8Array[] {
    return this.#rangesOf(table).map(([from, to]) => Buffer.from(this.#encode(table, from, to)));
  }

  /** The same, for groups that will not change any more. */
  lastSegments(table: TableId, sharded: boolean): AnySegment[] {
    return this.#rangesOf(table, sharded).map(([from, to]) =>
      kernelSegment(this.kernel, () => [this.#encode(table, from, to)]),
    );
  }

  /** A segment for each shard of each table in turn. Each is a view that lasts until the kernel is next used. */
  *shards(tables: TableId[]): Generator<Uint8Array> {
    for (const table of tables)
      for (let shard = 0; shard < SHARD_COUNT; shard++) yield this.#encode(table, shard, shard + 1);
  }

  isOneShard(table: TableId, shard: number): boolean {
    return this.#encode(table, 0, shard).length + this.#encode(table, shard + 1, SHARD_COUNT).length === 0;
  }

  /** Frees an aggregate's values, and keeps what it made of them. */
  clearDistinct({ distinct }: { distinct: number }): void {
    this.kernel.call.clearDistinct(this.#aggregates[distinct]!);
  }

  clear(): void {
    this.kernel.call.clearGroups(this.address);
  }

  #rangesOf(table: TableId, sharded = false): [from: number, to: number][] {
    if (!sharded && this.sizeOf(table) < ENTRIES_WORTH_SHARDS) return [[0, SHARD_COUNT]];
    return Array.from({ length: SHARD_COUNT }, (_, shard) => [shard, shard + 1]);
  }

  #encode(table: TableId, from: number, to: number): Buffer {
    const { call } = this.kernel;
    if ('groups' in table) call.encodeGroups(this.address, from, to, table.groups);
    else call.encodeDistinct(this.#aggregates[table.distinct]!, from, to);
    return this.kernel.output;
  }
}
