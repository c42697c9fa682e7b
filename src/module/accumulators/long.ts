import { TotalAccumulator } from './total.js';

/** A sum of whole numbers. It widens as needed, so it never wraps. */
export class LongAccumulator extends TotalAccumulator<number | bigint, bigint> {
  constructor(initial?: number | bigint) {
    super('long', (sum) => sum?.toBigInt() ?? 0n, initial);
  }

  add(amount: number | bigint): void {
    // A number past 2^53 may have lost digits already.
    if (typeof amount !== 'bigint' && !Number.isSafeInteger(amount)) {
      throw this.refusal(amount, 'a whole number (as a bigint from 2^53 on)');
    }
    this.state.add(amount);
  }
}
