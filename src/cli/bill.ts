import type { Bill } from '../aws/cost.js';
import { formatDollars, plural } from '../format/units.js';
import { writeErr } from './streams.js';

export function describeBill(bill: Bill): string {
  const { invocations, gigabyteSeconds, s3Gets, s3Puts, retrievalDollars, transferDollars, dollars } = bill;
  const usage = [
    ...(invocations > 0 ? [plural(invocations, 'invocation'), `${gigabyteSeconds.toFixed(2)} GB-seconds`] : []),
    plural(s3Gets + s3Puts, 'S3 request'),
    ...(retrievalDollars ? [`${formatDollars(retrievalDollars)} for retrieval`] : []),
    ...(transferDollars ? [`${formatDollars(transferDollars)} for transfer`] : []),
  ];
  return `${usage.join(', ')}; estimated cost ${formatDollars(dollars)}`;
}

/** A job that costs nothing on AWS has no bill, and nothing is printed for it. */
export function printBill(bill: Bill | undefined): void {
  if (bill !== undefined) writeErr(`${bill.invocations > 0 ? 'Lambda' : 'AWS'}: ${describeBill(bill)}\n`);
}
