// Word count as Spark tutorials write it, with a copy() that gives a new, empty accumulator.
// Run it with: fanfold submit examples/empty-copy.ts
import { Accumulator, defineJob } from 'fanfold';

class WordCountAccumulator extends Accumulator<string, Map<string, number>> {
  private counts = new Map<string, number>();

  get value(): Map<string, number> {
    return this.counts;
  }

  isZero(): boolean {
    return this.counts.size === 0;
  }

  copy(): WordCountAccumulator {
    return new WordCountAccumulator();
  }

  reset(): void {
    this.counts.clear();
  }

  add(word: string): void {
    this.counts.set(word, (this.counts.get(word) ?? 0) + 1);
  }

  merge(other: WordCountAccumulator): void {
    other.value.forEach((count, word) => this.counts.set(word, count + (this.counts.get(word) ?? 0)));
  }
}

export default defineJob(import.meta.url, (ctx) => {
  const counts = ctx.register(new WordCountAccumulator(), 'counts');
  ctx.parallelize(['Hello', 'Spark', 'Hive', 'Hello'], 2).foreach((word) => counts.add(word));
  return { counts };
});
