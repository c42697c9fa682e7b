// A query's groups in a kernel of their own: what tasks fold records into and mergers fold segments into.
import { SHARD_COUNT } from '../../../wasm/abi.js';
import { parseOperand } from '../../input/operand.js';
import type { Address } from '../../kernel/exports.js';
import { Fields } from '../../kernel/fields.js';
import { Kernel, type KernelOptions } from '../../kernel/kernel.js';
import type { Query } from '../parse/types.js';
import { Cells, type Group } from './cells.js';

/** With fewer groups, the header entries of all the shards would be much of the delta. */
const GROUPS_WORTH_SHARDS = 256;
/** Ranked groups are encoded and read this many at a time. */
const RANKED_BATCH = 4096;

export class Groups {
  readonly kernel: Kernel;
  readonly fields: Fields;
  readonly cells: Cells;

  constructor({ by, measures }: Query, seed: number, options: KernelOptions) {
    this.kernel = new Kernel(options);
    this.fields = new Fields(this.kernel);
    this.cells = new Cells(measures);
    const { call } = this.kernel;
    const fieldOf = (text: string): Address => this.fields.operand(parseOperand(text));
    call.setSeed(seed);
    for (const { cell, field, parts } of this.cells.plans) call.addMeasure(cell, fieldOf(field), parts);
    call.beginGroups(by.length);
    by.forEach((text, index) => call.setKey(index, fieldOf(text)));
  }

  get size(): number {
    return this.kernel.call.groupCount() >>> 0;
  }

  /** A summary can be merged only with groups of other keys. */
  merge(segment: Uint8Array, summary = false): void {
    this.kernel.merge(segment, summary);
  }

  /** One segment, or one for each shard. */
  segments(sharded = this.size >= GROUPS_WORTH_SHARDS): Uint8Array[] {
    if (!sharded) return [this.#shards(0, SHARD_COUNT, false)];
    return Array.from({ length: SHARD_COUNT }, (_, shard) => this.#shards(shard, shard + 1, false));
  }

  isOneShard(shard: number): boolean {
    return this.#shards(0, shard, true).length + this.#shards(shard + 1, SHARD_COUNT, true).length === 0;
  }

  /** Every group, in no order. */
  summary(): Buffer {
    return this.#shards(0, SHARD_COUNT, true);
  }

  /** Visits every group, in no order. */
  forEach(visit: (group: Group) => void): void {
    for (let shard = 0; shard < SHARD_COUNT; shard++)
      this.cells.readGroups(this.#shards(shard, shard + 1, true), visit);
  }

  /** Visits the first groups by count and then key, or by key alone. */
  forEachRanked(limit: number, byKeyAlone: boolean, visit: (group: Group) => void): void {
    const { call } = this.kernel;
    const count = call.rankGroups(Math.min(limit, this.size), byKeyAlone);
    for (let from = 0; from < count; from += RANKED_BATCH) {
      call.encodeRanked(from, Math.min(count, from + RANKED_BATCH), true);
      this.cells.readGroups(Buffer.from(this.kernel.output), visit);
    }
  }

  clear(): void {
    this.kernel.call.clearGroups();
  }

  close(): void {
    this.kernel.close();
  }

  #shards(from: number, to: number, summary: boolean): Buffer {
    this.kernel.call.encodeShards(from, to, summary);
    return Buffer.from(this.kernel.output);
  }
}
