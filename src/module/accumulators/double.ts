import { TotalAccumulator } from './total.js';

/** A sum of doubles, kept exactly and rounded once when it is read, so that their order cannot matter. */
export class DoubleAccumulator extends TotalAccumulator<number, number> {
  constructor(initial?: number) {
    super('double', (sum) => sum?.toNumber() ?? 0, initial);
  }

  add(amount: number): void {
    if (typeof amount !== 'number') throw this.refusal(amount, 'a number');
    this.state.add(amount);
  }
}
