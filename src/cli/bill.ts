import type { Bill } from '../aws/cost.js';
import { formatDollars, plural } from '../format/units.js';
import { writeErr } from './streams.js';

export function describeBill({ invocations, gigabyteSeconds, s3Gets, s3Puts, dollars }: Bill): string {
  const usage = [
    plural(invocations, 'invocation'),
    `${gigabyteSeconds.toFixed(2)} GB-seconds`,
    plural(s3Gets + s3Puts, 'S3 request'),
  ];
  return `${usage.join(', ')}; estimated cost ${formatDollars(dollars)}`;
}

/** A local job has no bill, and nothing is printed for it. */
export function printBill(bill: Bill | undefined): void {
  if (bill !== undefined) writeErr(`Lambda: ${describeBill(bill)}\n`);
}
