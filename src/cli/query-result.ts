import type { Outcome } from '../driver/types.js';
import { formatTable, recordsOf, type OutputFormat } from '../format/output.js';
import type { ResultSet } from '../protocol/result-set.js';
import { printBill } from './bill.js';
import { writeOut } from './streams.js';
import { printWarnings } from './warnings.js';

export async function printQueryResult(
  { id, result, metrics, notes, bill }: Outcome<ResultSet>,
  format: OutputFormat,
): Promise<void> {
  try {
    writeOut(formatTable(result, format, { before: { job: id }, after: { records: recordsOf(metrics), bill } }));
  } finally {
    // After the rows, where they are seen; and also for a reader that took only the first few.
    await printWarnings(metrics, notes);
    printBill(bill);
  }
}
