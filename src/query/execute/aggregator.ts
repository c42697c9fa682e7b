// Folds records into a query's groups, wholly in the kernel.
import type { Dialect } from '../../input/dialect.js';
import { resolveField } from '../../input/fields.js';
import { parseOperand } from '../../input/operand.js';
import type { ReadOptions } from '../../input/options.js';
import { type Counts, isJson, type ScannedFile, Scanner } from '../../kernel/scanner.js';
import type { AnySegment } from '../../protocol/delta.js';
import { mergeNotes } from '../../protocol/diagnostics.js';
import { deltaLocation, type TaskContext } from '../../protocol/task-context.js';
import type { Reader } from '../../task/reader.js';
import { collectSamples } from '../../task/samples.js';
import { parseFilter, testsOf } from '../parse/expression.js';
import type { Query } from '../parse/types.js';
import { FilterWriter } from './filter.js';
import { Groups } from './groups.js';
import { Spill } from './spill.js';

/** Just short of where the index would double again. Groups with short keys then take under 200 MB. */
const SPILL_GROUPS = 2_000_000;
/** A file that cannot be split may repeat its keys without end, and its runs must not outgrow them by much. */
const RUNS_PER_DOUBLING = 16;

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
};

export class Aggregator implements Reader {
  readonly #query: Query;
  readonly #context: TaskContext;
  readonly #groups: Groups;
  readonly #spill: Spill;
  #scanner: Scanner | undefined;

  constructor(query: Query, context: TaskContext, section: string) {
    this.#spill = new Spill(context.environment.storage, `${deltaLocation(context.request)}-${section}`);
    this.#query = query;
    this.#context = context;
    this.#groups = new Groups(query, context.request.seed, {
      size: 'large',
      memoryLimit: context.environment.memoryLimit,
    });
  }

  begin(file: ScannedFile, read: ReadOptions): Scanner {
    const scanner = (this.#scanner ??= this.#createScanner(read));
    scanner.begin(file);
    if (file.dialect.numberDoubts) this.#noteDoubts(file);
    return scanner;
  }

  take(scanner: Scanner): void | Promise<void> {
    const { call } = scanner.kernel;
    if (scanner.pattern === undefined) call.foldInput();
    else while (scanner.scan() >= 0) call.fold();

    const { spillGroups = SPILL_GROUPS } = this.#context.environment;
    if (this.#groups.size < spillGroups * 2 ** Math.floor(this.#spill.runs.length / RUNS_PER_DOUBLING)) return;
    const shards = this.#groups.segments(true);
    this.#groups.clear();
    return this.#spill.add(shards);
  }

  end({ read, malformed, matched }: Counts): number {
    const { fields, kernel, file } = this.#scanner!;
    if (isJson(file.dialect) && read > malformed && fields.named.size > 0) {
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
    const { input } = scanner;
    input.restart(input.end);
    input.append(Buffer.from(text));
    input.offer(Infinity, JSON_LINES.encoding);
    scanner.kernel.call.foldInput();
    const counts = scanner.takeCounts();
    this.end(counts);
    this.#context.metrics.invalid += counts.invalid;
    this.#context.metrics.malformed += counts.malformed;
    collectSamples(this.#context, [scanner], {});
  }

  segments(): AnySegment[] {
    return this.#spill.runs.length > 0 ? this.#spill.segments(this.#groups.segments(true)) : this.#groups.segments();
  }

  close(): void {
    this.#groups.close();
  }

  #createScanner(read: ReadOptions): Scanner {
    const { kernel, fields } = this.#groups;
    const scanner = new Scanner(kernel, fields, read);
    const filter = new FilterWriter(kernel, fields);
    if (scanner.pattern) filter.requireNotNull(scanner.pattern.line);
    if (this.#query.where !== undefined) filter.require(this.#query.where, read.dateOrder);
    return scanner;
  }

  /** Warns of the fields that are read as numbers while their decimal mark is in doubt. */
  #noteDoubts({ name, dialect }: ScannedFile): void {
    const { measures, where } = this.#query;
    const tests = where === undefined ? [] : testsOf(parseFilter(where));
    const operands = [
      ...measures.filter(({ kind }) => !kind.endsWith('distinct')).map(({ field }) => parseOperand(field)),
      ...tests.filter(({ literal }) => literal.kind === 'number').map(({ operand }) => operand),
    ];
    const notices = operands.flatMap(({ field }) => dialect.numberDoubts?.[resolveField(dialect, field, name)] ?? []);
    Object.assign(this.#context.notes, mergeNotes(this.#context.notes, { notices }));
  }
}

function dialectOfItems(text: string): Dialect {
  return { ...JSON_LINES, fields: Object.keys(JSON.parse(text.slice(0, text.indexOf('\n'))) as object) };
}
