// An aggregate after filters alone. The callbacks only choose rows: the kernel scans the same input again and reads the
// chosen ones from the file's own text, with its decimal separator, its date order and all of its digits.
import { MAX_ROWS } from '../../../wasm/core/abi.js';
import { FanfoldError } from '../../errors.js';
import { matchingFields } from '../../input/fields.js';
import type { ReadOptions } from '../../input/options.js';
import type { Address } from '../../kernel/exports.js';
import { PlanReader } from '../../query/execute/plan-reader.js';
import { fieldsOf } from '../../query/plan/plan.js';
import type { ScannedFile, Scanner } from '../../task/scanner.js';
import type { ItemPlace } from '../actions/action.js';
import { pathsOf, valueAt, type FieldPath } from './item-fields.js';
import { sink, type Stage } from './stage.js';

/** A filter has changed or added a field that the aggregate reads, so the task must aggregate the items themselves. */
export class RecordsDiffer extends Error {}

export class FilteredAggregate extends PlanReader {
  readonly #rowNumbers = this.engine.kernel.allocate(MAX_ROWS * Uint32Array.BYTES_PER_ELEMENT);
  #scanner!: Scanner;
  /** The positions of the records that the filters have kept, ascending, and how many of them have been taken. */
  #kept: number[] = [];
  #taken = 0;
  #paths: FieldPath[] = [];
  /** The current record's values at those paths, before any callback saw it. */
  readonly #original: unknown[] = [];

  /** Goes before every callback. */
  readonly guard: Stage = sink((record) => {
    const paths = this.#paths;
    for (let index = 0; index < paths.length; index++) this.#original[index] = valueAt(record, paths[index]!);
  });

  /** Goes after the filters. */
  keeper(place: Readonly<ItemPlace>): Stage {
    return sink((record) => {
      const paths = this.#paths;
      for (let index = 0; index < paths.length; index++) {
        if (!Object.is(this.#original[index], valueAt(record, paths[index]!))) throw new RecordsDiffer();
      }
      this.#kept.push(place.position);
    });
  }

  override begin(file: ScannedFile, read: ReadOptions): Scanner {
    const names = fieldsOf(this.engine.plan).flatMap((name) => [name, ...matchingFields(file.dialect, name)]);
    this.#paths = [...new Set(names)].flatMap(pathsOf);
    [this.#kept, this.#taken] = [[], 0];
    try {
      return (this.#scanner = super.begin(file, read));
    } catch (error) {
      const lacksField = error instanceof FanfoldError && error.message.startsWith('unknown field');
      throw lacksField ? new RecordsDiffer() : error;
    }
  }

  override async take(scanner: Scanner): Promise<void> {
    while (scanner.scan() >= 0) await this.takeBatch(scanner.batch);
  }

  override takeBatch(batch: Address): void | Promise<void> {
    const { kernel } = this.engine;
    const [scanner, kept, rows] = [this.#scanner, this.#kept, kernel.call.batchRows(batch)];
    const numbers = this.#rowNumbers;
    const chosen = kernel.words.subarray(numbers / Uint32Array.BYTES_PER_ELEMENT);
    let [count, next] = [0, this.#taken];
    for (let row = 0; row < rows && next < kept.length; row++) {
      const position = scanner.recordPosition(row);
      // Those before it lie in a row group that the aggregate's own filter has ruled out.
      while (next < kept.length && kept[next]! < position) next++;
      if (kept[next] !== position) continue;
      chosen[count++] = row;
      next++;
    }
    if (next === kept.length) next = kept.length = 0;
    this.#taken = next;
    if (count > 0) return super.takeBatch(count === rows ? batch : kernel.call.childBatch(batch, numbers, count));
  }
}
