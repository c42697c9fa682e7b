// Says before a run when S3's charges for the data, not the scan, will be most of the bill.
import type { InputFile } from '../storage/types.js';
import { chargesForRetrieval, dataDollars, type Bill, type ReaderLocation } from './cost.js';

/** Less than this is not worth a warning, whatever its share. */
const MIN_DOLLARS = 0.01;

/** `files` has at least one of each storage class and region that the job reads. */
export function costWarnings(bill: Bill, files: InputFile[], location: ReaderLocation): string[] {
  const { dollars, retrievalDollars = 0, transferDollars = 0 } = bill;
  if (dataDollars(bill) < Math.max(MIN_DOLLARS, dollars / 2)) return [];
  const share = (part: number): string => `about $${part.toFixed(2)} of the estimated $${dollars.toFixed(2)}`;
  const warnings = [];
  if (retrievalDollars >= MIN_DOLLARS / 2) {
    warnings.push(
      `retrieval from ${chargedClassesOf(files)} will cost ${share(retrievalDollars)}; --max-cost sets a limit`,
    );
  }
  if (transferDollars >= MIN_DOLLARS / 2) {
    warnings.push(
      location === 'internet' && files.some(({ s3 }) => s3?.onAws)
        ? `transfer out of AWS will cost ${share(transferDollars)}; --on lambda reads the data where it is`
        : `transfer from ${regionsOf(files)} will cost ${share(transferDollars)}; a job that runs in the bucket’s region pays none`,
    );
  }
  return warnings;
}

export function chargedClassesOf(files: InputFile[]): string {
  return listOf(files.map(({ s3 }) => s3?.storageClass).filter(chargesForRetrieval));
}

/** Those other than the configured one. */
export function regionsOf(files: InputFile[]): string {
  return listOf(files.map(({ s3 }) => s3?.region));
}

function listOf(names: (string | undefined)[]): string {
  return [...new Set(names)]
    .filter((name) => name !== undefined)
    .sort()
    .join(' and ');
}
