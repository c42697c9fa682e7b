// What AWS charges for a job. docs/aws.md explains it.
import type { Slice } from '../protocol/task.js';
import type { S3Details } from '../storage/types.js';

/** AWS's gigabyte. */
const GIBIBYTE = 2 ** 30;

/** Dollars, on demand in us-east-1, on x86. */
export const PRICES = {
  gigabyteSecond: 0.0000166667,
  invocation: 0.2 / 1e6,
  s3Get: 0.0004 / 1000,
  /** A LIST costs as much as a PUT. */
  s3Put: 0.005 / 1000,
  gigabyteAcrossRegions: 0.02,
  gigabyteToInternet: 0.09,
  athenaTerabyte: 5,
};

/** The storage classes that charge for reading. */
const RETRIEVAL_PRICES: Record<string, { gigabyte: number; get: number } | undefined> = {
  STANDARD_IA: { gigabyte: 0.01, get: 0.001 / 1000 },
  ONEZONE_IA: { gigabyte: 0.01, get: 0.001 / 1000 },
  GLACIER_IR: { gigabyte: 0.03, get: 0.01 / 1000 },
};

/** Where tasks read from: the configured region, or a machine outside AWS. */
export type ReaderLocation = 'region' | 'internet';

/** What S3 charges for the bytes read, in dollars. Each is left out where there is none. */
export interface DataCharges {
  /** From Infrequent Access and Glacier Instant Retrieval, with the higher price of their GETs. */
  retrievalDollars?: number;
  /** To another region, or out of AWS. */
  transferDollars?: number;
}

export interface Usage extends DataCharges {
  invocations: number;
  gigabyteSeconds: number;
  s3Gets: number;
  /** PUTs and LISTs. */
  s3Puts: number;
}

export interface Bill extends Usage {
  /** All of it. */
  dollars: number;
}

export function priceUsage(usage: Usage): Bill {
  const { invocations, gigabyteSeconds, s3Gets, s3Puts } = usage;
  const dollars =
    invocations * PRICES.invocation +
    gigabyteSeconds * PRICES.gigabyteSecond +
    s3Gets * PRICES.s3Get +
    s3Puts * PRICES.s3Put +
    dataDollars(usage);
  return { invocations, gigabyteSeconds, s3Gets, s3Puts, ...addCharges({}, usage), dollars };
}

export function toGigabyteSeconds(seconds: number, memoryMegabytes: number): number {
  return (seconds * memoryMegabytes) / 1024;
}

export function dataDollars({ retrievalDollars = 0, transferDollars = 0 }: DataCharges): number {
  return retrievalDollars + transferDollars;
}

/** Changes and returns `total`. A `factor` of -1 takes charges back. */
export function addCharges<Total extends DataCharges>(total: Total, charges: DataCharges, factor = 1): Total {
  for (const name of ['retrievalDollars', 'transferDollars'] as const) {
    const dollars = charges[name] ?? 0;
    if (dollars > 0) total[name] = Math.max(0, (total[name] ?? 0) + factor * dollars);
  }
  return total;
}

export function chargesForRetrieval(storageClass = ''): boolean {
  return storageClass in RETRIEVAL_PRICES;
}

export function fetchedBytesOf({ start, end, fetchedBytes }: Slice): number {
  return fetchedBytes ?? Math.max(0, end - start);
}

/** For reading the slices once, with a GET each. */
export function dataCharges(slices: Slice[], reader: ReaderLocation): DataCharges {
  let [retrievalDollars, transferDollars] = [0, 0];
  for (const slice of slices) {
    const { s3 } = slice.file;
    // A public bucket's owner pays for unsigned requests.
    if (!s3 || s3.noSignRequest) continue;
    const gigabytes = fetchedBytesOf(slice) / GIBIBYTE;
    const retrieval = RETRIEVAL_PRICES[s3.storageClass ?? ''];
    if (retrieval) retrievalDollars += gigabytes * retrieval.gigabyte + retrieval.get - PRICES.s3Get;
    transferDollars += gigabytes * transferPrice(s3, reader);
  }
  return addCharges({}, { retrievalDollars, transferDollars });
}

function transferPrice({ onAws, region }: S3Details, reader: ReaderLocation): number {
  if (reader === 'internet' && onAws) return PRICES.gigabyteToInternet;
  return region === undefined ? 0 : PRICES.gigabyteAcrossRegions;
}
