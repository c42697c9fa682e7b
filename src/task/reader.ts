import type { ReadOptions } from '../input/options.js';
import type { Address } from '../kernel/exports.js';
import type { FactsOf } from '../parquet/statistics.js';
import type { ScannedFile, Scanner } from './scanner.js';

/** Something that a scan hands records to. */
export interface Reader {
  /** It wants no further records. Once every reader says so, the scan ends after the current buffer. */
  readonly done?: boolean;
  /** Gets ready for a file, and returns the scanner that is to read it. */
  begin(file: ScannedFile, read: ReadOptions): Scanner;
  /** Takes the records that are on offer to that scanner. */
  take(scanner: Scanner): void | Promise<void>;
  /** The fields that it reads of a Parquet file, unless that is all of them. */
  readonly wantedFields?: string[];
  /** False if it wants no record of a row group of which this much is known. */
  mayMatch?(facts: FactsOf): boolean;
  /** Takes rows of a Parquet file, as a root batch in that scanner's kernel. */
  takeBatch(batch: Address): void | Promise<void>;
  /** The part of the file that belongs to this partition is done. Returns how many records passed. */
  end(counts: { read: number; malformed: number; matched: number }): number;
}
