// How a job module's values are printed.
import { Console } from 'node:console';
import { inspect } from 'node:util';
import type { Outcome } from '../driver/types.js';
import { formatTable, jsonRows, recordsOf, type OutputFormat } from '../format/output.js';
import { factList, type Fact } from '../format/text-table.js';
import { jsonText, printable, printableLines } from '../format/text.js';
import { plural } from '../format/units.js';
import type { ModuleResult } from '../module/driver/merger.js';
import { toJson } from '../module/json.js';
import { tableBehind } from '../module/rows.js';
import { isPlainObject } from '../module/values.js';
import type { ResultSet } from '../protocol/result-set.js';
import { printBill } from './bill.js';
import { terminalWidth, writeErr, writeOut } from './streams.js';
import { printWarnings, warn } from './warnings.js';

/** A longer value gets lines of its own. */
const LINE_CHARACTERS = 100;
const SHOWN_ATTEMPTS = 3;

/** The driver evaluates the job's file too, and what that logs must not end up in the JSON. */
export function keepConsoleOffResults(): void {
  globalThis.console = new Console(process.stderr);
}

export async function printModuleResult(outcome: Outcome<ModuleResult>, format: OutputFormat): Promise<void> {
  try {
    writeOut(format === 'json' ? asJson(outcome) : asText(outcome.result));
  } finally {
    await printWarnings(outcome.metrics, outcome.notes);
    for (const warning of outcome.result.warnings) warn(warning);
    printFailedAttempts(outcome);
    printBill(outcome.bill);
  }
}

function asJson({ id, result, metrics, bill, discarded }: Outcome<ModuleResult>): string {
  const { bytes, records, milliseconds, deltaBytes } = result.metrics;
  const sums = { bytes: bytes.sum, records: records.sum, milliseconds: milliseconds.sum, deltaBytes: deltaBytes.sum };
  const dropped = discarded.attempts.map(({ partition, attempt, status, updates }) => {
    return { partition, attempt, status, updates };
  });
  const members = {
    job: id,
    values: result.values ?? {},
    otherAccumulators: result.others.size > 0 ? result.others : undefined,
    records: recordsOf(metrics),
    metrics: { tasks: bytes.count, ...sums },
    discarded: dropped.length > 0 ? dropped : undefined,
    bill,
  };
  const present = Object.entries(members).filter(([, value]) => value !== undefined);
  return `{\n${present.map(([name, value]) => `  "${name}": ${exactJson(value)}`).join(',\n')}\n}\n`;
}

/** An aggregate is written from its table, which has all the digits. */
function exactJson(value: unknown): string {
  const table = tableBehind(value);
  if (table) return jsonRows(table);
  if (!isPlainObject(value)) return printableLines(toJson(value));
  return `{${Object.entries(value)
    .map(([name, member]) => `${jsonText(name)}:${exactJson(member)}`)
    .join(',')}}`;
}

/** Short values in one list, then each long one under its name. */
function* asText({ values, others }: ModuleResult): Generator<string> {
  const returned = isPlainObject(values) ? Object.entries(values) : values === undefined ? [] : [['value', values]];
  const facts: Fact[] = [];
  const blocks: [string, Iterable<string>][] = [];
  for (const [name, value] of [...returned, ...others] as [string, unknown][]) {
    const table = tableBehind(value) ?? tableOfAmounts(value);
    const text = table ? '' : describe(value);
    if (table) blocks.push([name, formatTable(table, 'table', {}, { width: terminalWidth() })]);
    else if (text.includes('\n')) blocks.push([name, [`${printableLines(text)}\n`]]);
    else facts.push([name, text]);
  }
  yield factList(facts);
  for (const [index, [name, lines]] of blocks.entries()) {
    yield `${index > 0 || facts.length > 0 ? '\n' : ''}${printable(name)}\n`;
    yield* lines;
  }
}

function describe(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  return inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: LINE_CHARACTERS });
}

function tableOfAmounts(value: unknown): ResultSet | undefined {
  if (!(value instanceof Map) || value.size === 0) return undefined;
  const rows: ResultSet['rows'] = [];
  for (const [key, amount] of value) {
    if (typeof key !== 'string' || (typeof amount !== 'number' && typeof amount !== 'bigint')) return undefined;
    rows.push([key, String(amount)]);
  }
  const columns: ResultSet['columns'] = [
    { name: 'key', type: 'key' },
    { name: 'value', type: 'number' },
  ];
  return { columns, rows };
}

function printFailedAttempts({ attempts, discarded }: Outcome<ModuleResult>): void {
  if (attempts.failed === 0) return;
  warn(`${plural(attempts.failed, 'attempt')} failed and ran again; nothing that a failed attempt added is counted`);
  const failed = discarded.attempts.filter(({ status }) => status === 'failed').slice(0, SHOWN_ATTEMPTS);
  for (const { partition, attempt, failure, updates = {} } of failed) {
    const added = Object.entries(updates).map(([name, value]) => `${name}: ${value}`);
    const details = `${failure?.message.split('\n')[0]}${added.length > 0 ? ` (had added ${added.join('; ')})` : ''}`;
    writeErr(`  partition ${partition}, attempt ${attempt}: ${printable(details)}\n`);
  }
}
