import type { Delta } from '../../protocol/delta.js';
import { LongAccumulator } from '../accumulators/long.js';

/** Built-in accumulators, to which each committed task adds once: `count` is the tasks, `avg` the mean of a task. */
export class TaskMetrics {
  /** Of input, as stored. */
  readonly bytes = new LongAccumulator();
  readonly records = new LongAccumulator();
  readonly milliseconds = new LongAccumulator();
  readonly deltaBytes = new LongAccumulator();

  /** @internal */
  add({ metrics, size }: Delta): void {
    this.bytes.add(metrics.bytes);
    this.records.add(metrics.read);
    this.milliseconds.add(metrics.milliseconds);
    this.deltaBytes.add(size);
  }
}
