// What `fanfold watch` prints, and the file that it keeps up to date.
import { FanfoldError } from '../errors.js';
import { formatTable, jsonLine, recordsOf, type JsonMembers, type OutputFormat } from '../format/output.js';
import type { TableStyle } from '../format/text-table.js';
import { formatCount, formatTime, plural } from '../format/units.js';
import { displayWidth } from '../format/width.js';
import type { ResultSet } from '../protocol/result-set.js';
import { isS3 } from '../storage/uri.js';
import type { Batch, WatchStatus } from '../watch/types.js';
import { describeBill, printBill } from './bill.js';
import { checkDestination, encoderOfName, textEncoder, writeFile, type Encoder } from './result-file.js';
import { isTerminal, STANDARD_OUTPUT, terminalWidth, writeOut } from './streams.js';
import { printWarnings, warn } from './warnings.js';

/** Around a live table: its heading and rule, the count of further rows, the status and the cursor's line. */
const FRAME_LINES = 6;
const USUAL_SCREEN = { rows: 24, columns: 80 };

type TableUpdates = 'in place' | 'in turn' | undefined;

interface WatchOutputOptions {
  out?: string;
  once?: boolean;
  chart?: TableStyle['chart'];
}

/**
 * `jsonl` and `table` show every batch: the table in place on a terminal, and one below another elsewhere. `json` and
 * `csv` are one document, so they come at the end, as a table does with `--once`.
 */
export class WatchOutput {
  readonly #format: OutputFormat;
  readonly #tables: TableUpdates;
  readonly #chart: TableStyle['chart'];
  readonly #file: { path: string; encode: Encoder } | undefined;
  /** Screen lines that the next table is drawn over. */
  #drawnLines = 0;

  static async open(format: OutputFormat, options: WatchOutputOptions): Promise<WatchOutput> {
    const inPlace = process.env.TERM !== 'dumb' && (await isTerminal(STANDARD_OUTPUT));
    const tables = format !== 'table' || options.once ? undefined : inPlace ? 'in place' : 'in turn';
    return new WatchOutput(format, tables, options);
  }

  private constructor(format: OutputFormat, tables: TableUpdates, { out, chart }: WatchOutputOptions) {
    this.#format = format;
    this.#tables = tables;
    this.#chart = chart;
    if (out === undefined) return;
    if (isS3(out)) throw new FanfoldError('usage', `--out ${out} is not in a folder on this machine`);
    this.#file = { path: checkDestination(out), encode: encoderOfName(out) ?? textEncoder(format, { chart }) };
  }

  get paths(): string[] {
    return this.#file ? [this.#file.path] : [];
  }

  async start(status: WatchStatus<ResultSet>): Promise<void> {
    if (status.batches === 0) return;
    await this.#replaceFile(status);
    this.#showTable(status);
  }

  async batch({ metrics, notes, replayed }: Batch<ResultSet>, status: WatchStatus<ResultSet>): Promise<void> {
    await this.#replaceFile(status);
    if (notes.samples?.length || notes.notices?.length || metrics.repeatedHeaders > 0) this.#drawnLines = 0;
    await printWarnings(metrics, notes);
    if (this.#format === 'jsonl') writeOut(jsonLine(status.totals, membersOf(status)));
    else if (!replayed) this.#showTable(status);
  }

  warn(warning: string): void {
    this.#drawnLines = 0;
    warn(warning);
  }

  end(status: WatchStatus<ResultSet>): void {
    const shown = this.#format === 'jsonl' || this.#tables !== undefined;
    if (!shown) writeOut(formatTable(status.totals, this.#format, membersOf(status), this.#style));
    printBill(status.bill);
  }

  /** The terminal may be resized between batches. */
  get #style(): TableStyle {
    return { chart: this.#chart, width: terminalWidth() };
  }

  #showTable(status: WatchStatus<ResultSet>): void {
    const { totals } = status;
    if (this.#tables === 'in turn')
      writeOut([...formatTable(totals, 'table', {}, this.#style), `${statusOf(status)}\n\n`]);
    if (this.#tables !== 'in place') return;
    const rows = totals.rows.slice(0, Math.max(1, (process.stdout.rows || USUAL_SCREEN.rows) - FRAME_LINES));
    const more = totals.rows.length - rows.length;
    const lines = [...formatTable({ ...totals, rows }, 'table', {}, this.#style)];
    if (more > 0) lines.push(`and ${plural(more, 'more row')}\n`);
    lines.push(`${statusOf(status)}\n`);
    writeOut([this.#drawnLines > 0 ? `\x1b[${this.#drawnLines}F\x1b[J` : '', ...lines]);
    const columns = process.stdout.columns || USUAL_SCREEN.columns;
    this.#drawnLines = lines.reduce(
      (sum, line) => sum + Math.max(1, Math.ceil(displayWidth(line.trimEnd()) / columns)),
      0,
    );
  }

  async #replaceFile(status: WatchStatus<ResultSet>): Promise<void> {
    if (!this.#file) return;
    const { path, encode } = this.#file;
    await writeFile(path, encode(status.totals, membersOf(status)));
  }
}

function membersOf({ job, batches, metrics, bill }: WatchStatus<ResultSet>): JsonMembers {
  return { before: { job, batch: batches }, after: { records: recordsOf(metrics), bill } };
}

function statusOf({ batches, metrics, bill }: WatchStatus<ResultSet>): string {
  const cost = bill ? `; ${describeBill(bill)}` : '';
  return `Batch ${formatCount(batches)} at ${formatTime(Date.now())}: ${plural(metrics.read, 'record')} so far${cost}`;
}
