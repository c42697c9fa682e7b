// A plan's result rows in a kernel: all of them, or the first so many in its order.
import { SortOption } from '../../../wasm/core/abi.js';
import type { Address } from '../../kernel/exports.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { AnySegment } from '../../protocol/delta.js';
import { call, tuple } from '../plan/expression.js';
import { type Plan, rowsNeeded } from '../plan/plan.js';
import type { Compiler } from './compiler.js';
import { kernelSegment } from './kernel-segment.js';

const NO_LIMIT = 2 ** 32 - 1;

export class Rows {
  readonly address: Address;
  readonly isOrdered: boolean;
  readonly #kernel: Kernel;
  readonly #needed: number;

  constructor(compiler: Compiler, plan: Plan) {
    this.#kernel = compiler.kernel;
    this.#needed = rowsNeeded(plan);
    this.isOrdered = plan.order.length > 0;
    const keys = plan.order.map(({ value, descending, nullsFirst }) =>
      call(
        'sortKey',
        'text',
        [value],
        (descending ? SortOption.Descending : 0) | (nullsFirst ? SortOption.NullsFirst : 0),
      ),
    );
    const row = tuple(plan.columns.map(({ value }) => value));
    this.address = this.#kernel.call.addRowSet(compiler.compile(tuple(keys)), compiler.compile(row));
    this.clear();
  }

  get size(): number {
    return this.#kernel.call.rowCount(this.address) >>> 0;
  }

  /** How many rows it was given since the last call, whether or not it kept them. */
  takeOffered(): number {
    return this.#kernel.call.takeOfferedRows(this.address);
  }

  /** `most` lowers the plan's limit until the next call. */
  clear(most = Infinity): void {
    this.#kernel.call.beginRows(this.address, Math.min(this.#needed, most, NO_LIMIT));
  }

  /** Gives up its rows as one sorted run. */
  takeRun(): Buffer {
    this.#kernel.call.sortRows(this.address);
    const pieces = Array.from(this.#pieces(), (piece) => Buffer.from(piece));
    this.clear();
    return Buffer.concat(pieces);
  }

  /** The same run, for rows that do not change until it has been read. */
  lastRun(): AnySegment {
    this.#kernel.call.sortRows(this.address);
    return kernelSegment(this.#kernel, () => this.#pieces());
  }

  *#pieces(): Generator<Buffer> {
    const kernel = this.#kernel;
    kernel.call.rewindRows(this.address);
    for (;;) {
      kernel.call.encodeMoreRows(this.address);
      if (kernel.output.length === 0) return;
      yield kernel.output;
    }
  }
}
