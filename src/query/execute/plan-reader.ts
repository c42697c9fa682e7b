// Runs a plan over a partition's records, wholly in the kernel.
import { Status } from '../../../wasm/core/abi.js';
import type { Dialect } from '../../input/dialect.js';
import type { ReadOptions } from '../../input/options.js';
import type { Address } from '../../kernel/exports.js';
import type { FactsOf } from '../../parquet/statistics.js';
import type { AnySegment, Section } from '../../protocol/delta.js';
import { mergeNotes } from '../../protocol/diagnostics.js';
import type { TaskContext } from '../../protocol/task-context.js';
import type { Reader } from '../../task/reader.js';
import { collectSamples } from '../../task/samples.js';
import { type Counts, type ScannedFile, Scanner } from '../../task/scanner.js';
import { fieldsOf, type Plan, rowsNeeded } from '../plan/plan.js';
import { Engine } from './engine.js';
import { Pruner } from './pruning.js';
import { QUERY_SECTION, ROWS_SECTION } from './shards.js';
import { groupOutput, rowOutput, type TaskOutput } from './task-output.js';

/** What messages call the items that a job's own code made. */
const ITEMS = 'the items given to aggregate()';
const JSON_LINES: Dialect = {
  format: 'jsonl',
  compression: 'none',
  encoding: 'utf-8',
  newline: '\n',
  dataStart: 0,
  delimiter: ' ',
  quote: null,
  padded: false,
  fields: [],
  decimals: [],
  dateOrders: [],
  decisions: [],
  layers: [{ type: 'keys', format: 'jsonl', fields: [] }],
  keyed: true,
};

export class PlanReader implements Reader {
  readonly engine: Engine;
  readonly #context: TaskContext;
  readonly #output: TaskOutput;
  readonly #read: ReadOptions;
  #pruner: Pruner | undefined;
  #scanner: Scanner | undefined;
  #pipeline: Address = 0;
  #rowsListed = 0;

  constructor(
    plan: Plan,
    read: ReadOptions,
    context: TaskContext,
    section = plan.grouping ? QUERY_SECTION : ROWS_SECTION,
  ) {
    const { request, environment } = (this.#context = context);
    const engine = new Engine(plan, {
      seed: request.seed,
      read,
      scans: true,
      size: 'large',
      memoryLimit: environment.memoryLimit,
    });
    this.engine = engine;
    this.#read = read;
    this.#output = plan.grouping
      ? groupOutput(engine.groups, engine.groups.tables, context, section)
      : rowOutput(engine.rows, context, section);
  }

  /** A list with a limit and no order is complete once it has so many rows. */
  get done(): boolean {
    const { plan } = this.engine;
    if (plan.grouping || plan.order.length > 0) return false;
    this.#rowsListed += this.engine.rows.takeOffered();
    return this.#rowsListed >= rowsNeeded(plan);
  }

  get wantedFields(): string[] {
    return fieldsOf(this.engine.plan);
  }

  mayMatch(facts: FactsOf): boolean {
    return (this.#pruner ??= new Pruner(this.engine.plan, this.#read)).mayMatch(facts);
  }

  begin(file: ScannedFile, read: ReadOptions): Scanner {
    const scanner = (this.#scanner ??= this.#createScanner(read));
    scanner.begin(file);
    return scanner;
  }

  async take(scanner: Scanner): Promise<void> {
    const { call } = scanner.kernel;
    while (call.runScanner(this.#pipeline) === Status.Full) await this.#spill();
  }

  /** Takes a root batch that was made in its kernel, once `begin` has been called. */
  takeBatch(batch: Address): void | Promise<void> {
    if (this.engine.kernel.call.runBatch(this.#pipeline, batch) === Status.Full) return this.#spillAndResume();
  }

  end({ read, malformed, matched }: Counts): number {
    const { fields, kernel, file } = this.#scanner!;
    if (file.dialect.keyed && read > malformed && fields.named.size > 0) {
      const named = (seen: boolean): string[] =>
        [...fields.named].flatMap(([name, field]) => (Boolean(kernel.call.fieldSeen(field)) === seen ? [name] : []));
      const unseen = named(false);
      const jsonFields = { seen: named(true), unseen, available: unseen.length > 0 ? file.dialect.fields : [] };
      Object.assign(this.#context.notes, mergeNotes(this.#context.notes, { jsonFields }));
    }
    return matched;
  }

  /** Takes whole lines, each a JSON object. They were counted as records when they were read. */
  addJsonLines(text: string): void {
    const scanner = this.#scanner ?? this.begin({ name: ITEMS, dialect: dialectOfItems(text) }, {});
    const { input, kernel } = scanner;
    input.restart(input.end);
    input.append(Buffer.from(text));
    input.offer(Infinity, JSON_LINES.encoding);
    while (kernel.call.runScanner(this.#pipeline) === Status.Full)
      kernel.call.setBudget(this.#pipeline, Number.MAX_SAFE_INTEGER);
    const counts = scanner.takeCounts();
    this.end(counts);
    this.#context.metrics.invalid += counts.invalid;
    this.#context.metrics.malformed += counts.malformed;
    collectSamples(this.#context, [scanner], {});
  }

  /** For a caller of `addJsonLines`, which cannot wait for a spill itself. */
  async spillIfFull(): Promise<void> {
    if (this.#scanner && this.engine.kernel.call.heldBytes(this.#pipeline) > this.#output.budget) await this.#spill();
  }

  sections(): Section<AnySegment>[] {
    return this.#output.sections();
  }

  close(): void {
    this.engine.close();
    this.#pruner?.close();
  }

  async #spill(): Promise<void> {
    await this.#output.spill();
    this.engine.kernel.call.setBudget(this.#pipeline, this.#output.budget);
  }

  async #spillAndResume(): Promise<void> {
    do await this.#spill();
    while (this.engine.kernel.call.resume(this.#pipeline) === Status.Full);
  }

  #createScanner(read: ReadOptions): Scanner {
    const { kernel, compiler } = this.engine;
    const scanner = new Scanner(kernel, compiler.fields, read);
    this.#pipeline = this.engine.inputPipeline();
    kernel.call.setBudget(this.#pipeline, this.#output.budget);
    return scanner;
  }
}

function dialectOfItems(text: string): Dialect {
  return { ...JSON_LINES, fields: Object.keys(JSON.parse(text.slice(0, text.indexOf('\n'))) as object) };
}
