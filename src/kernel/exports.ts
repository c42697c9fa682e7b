// What the kernel exports and imports. wasm/index.ts leads to the description of each function.
import type { InflateStatus } from '../../wasm/compression/inflate/status.js';
import type * as abi from '../../wasm/core/abi.js';
import type { Observation } from '../../wasm/core/evidence-abi.js';
import type { ParquetExports } from './parquet-exports.js';

/** A place in kernel memory. One that the kernel returns needs `>>> 0`, being signed on this side. */
export type Address = number;

interface MemoryExports {
  allocate(bytes: number): Address;
  release(block: Address, bytes: number): void;
  hostScratch(bytes: number): Address;
  limitMemory(bytes: number): void;
  outputStart(): Address;
  outputEnd(): Address;
  nullText(): Address;
  setSeed(seed: number): void;
}

interface InflateExports {
  beginInflate(): void;
  inflate(input: Address, inputLimit: Address, history: Address, out: Address, outputLimit: Address): InflateStatus;
  inflateInput(): Address;
  inflateOutput(): Address;
  foldForCrc(start: Address, end: Address, earlier: number): Address;
  foldedStart(): Address;
}

interface ScanExports {
  addField(rowCapacity: number): Address;
  addComputedField(): Address;
  placeField(field: Address, place: number, decimal: abi.DecimalSeparator, dateOrder: abi.DateOrder): void;
  setFieldNulls(field: Address, nulls: abi.Nulls, quote: number): void;
  fieldValues(field: Address): Address;
  fieldSeen(field: Address): number;
  newConstant(): Address;
  useConstant(field: Address, constant: Address, start: Address, end: Address, isDefault: boolean): void;
  useScanner(field: Address): void;

  beginFile(scanner: abi.Scanner, newline: number): void;
  setDelimited(
    delimiter: number,
    quote: number,
    padded: boolean,
    columns: number,
    header: Address,
    bytes: number,
  ): void;
  setPattern(program: Address, line: Address): void;
  addLayer(kind: abi.Scanner, syntax: Address, outer: Address, source: Address): Address;
  addColumn(layer: Address, field: Address, place: number, original: Address, isDeclared: boolean): Address;
  useLayers(outermost: Address, options: number): void;
  addTokenList(delimiter: number, required: number, directive: Address, directiveEnd: Address): Address;
  addToken(list: Address, shape: abi.Shape, content: abi.Shape, words: number, text: Address, end: Address): void;
  addKeyNode(): Address;
  addKeySet(exact: Address, anyCase: Address, envelope: Address, root: Address): Address;
  addKey(
    set: Address,
    node: Address,
    text: Address,
    end: Address,
    anyCase: boolean,
    child: Address,
    column: Address,
  ): void;
  offerInput(start: Address, end: Address, stop: Address, encoding: abi.Encoding, ended: boolean): void;
  /** The next batch, or 0. */
  scan(): Address;
  scanned(): Address;
  finishFile(): void;
  takeCount(counter: abi.Counter): number;
  beginBatch(rows: number): Address;
  batchRows(batch: Address): number;
  /** The parent's rows whose numbers lie at `numbers`, as 32-bit words. */
  childBatch(parent: Address, numbers: Address, rows: number): Address;
  recordStart(batch: Address, row: number): Address;

  /** A register's number, above a byte with its rank. */
  hyperLogLogItem(start: Address, length: number): number;
  bucketOfDouble(value: number): number;

  inspectNumber(start: Address, end: Address, decimal: abi.DecimalSeparator): abi.Parsed;
  inspectTime(start: Address, end: Address, order: abi.DateOrder): abi.Parsed;
  inspectForms(start: Address, end: Address): number;
  inspectedValue(): Address;
}

interface EvidenceExports {
  beginSurvey(field: Address, survey: number, decimal: abi.DecimalSeparator, order: abi.DateOrder): void;
  settleField(field: Address, decimal: abi.DecimalSeparator, order: abi.DateOrder): void;
  fieldSeparator(field: Address): abi.DecimalSeparator;
  shortYearParts(field: Address, last: boolean): number;
  forgetSeen(field: Address): void;

  setRowRules(ragged: boolean, commentStart: Address, commentEnd: Address): void;
  skipRows(index: number, from: number, to: number): void;
  setColumnOrder(places: Address): void;
  setRowChecks(observations: number, typedColumns: number, mayFollowEmptyRow: boolean): void;
  endsInEmptyRow(): number;

  resetColumnSums(adding: boolean): void;
  addColumnSum(column: number, field: Address): void;
  columnTotal(index: number): Address;
  columnTerms(index: number): number;
  columnHasNegatives(index: number): number;
  observeLastRow(): void;
}

interface ExpressionExports {
  addExpression(evaluator: number, type: abi.Type, argumentCount: number, option: number, field: Address): Address;
  setArgument(expression: Address, index: number, argument: Address): void;
  setData(expression: Address, start: Address, end: Address): void;
  setAggregate(expression: Address, aggregate: Address): void;
  finishExpression(expression: Address, isInput: boolean, reports: boolean): number;
  constantText(expression: Address): Address;
}

interface GroupExports {
  addGrouping(key: Address): Address;
  setNumberKey(grouping: Address, number: Address): void;
  addAggregate(grouping: Address, kind: number, argument: Address, option: number): Address;
  makeDistinct(aggregate: Address, value: Address, slot: Address): void;
  finishGrouping(grouping: Address, usesShortKeys: boolean): void;
  groupCount(grouping: Address): number;
  onlyGroup(grouping: Address): Address;
  clearGroups(grouping: Address): void;
  encodeGroups(grouping: Address, fromShard: number, toShard: number, kind: abi.SegmentKind): void;
  mergeGroups(grouping: Address, start: Address, end: Address, kind: abi.SegmentKind): void;

  distinctCount(aggregate: Address): number;
  clearDistinct(aggregate: Address): void;
  encodeDistinct(aggregate: Address, fromShard: number, toShard: number): void;
  mergeDistinct(grouping: Address, aggregate: Address, start: Address, end: Address): void;

  addRowSet(key: Address, value: Address): Address;
  beginRows(set: Address, limit: number): void;
  rowCount(set: Address): number;
  takeOfferedRows(set: Address): number;
  sortRows(set: Address): void;
  rewindRows(set: Address): void;
  encodeMoreRows(set: Address): void;
}

interface PipelineExports {
  addPipeline(grouping: Address, rows: Address): Address;
  addFilter(pipeline: Address, condition: Address): void;
  indexRows(start: Address, end: Address, keyParts: number): Address;
  addLookup(
    pipeline: Address,
    table: Address,
    key: Address,
    number: Address,
    slot: Address,
    condition: Address,
    outer: boolean,
    first: boolean,
  ): void;
  addUnnest(
    pipeline: Address,
    collection: Address,
    value: Address,
    key: Address,
    position: Address,
    condition: Address,
    outer: boolean,
  ): void;
  addMatchCounter(pipeline: Address): void;
  setBudget(pipeline: Address, bytes: number): void;
  heldBytes(pipeline: Address): number;
  runBatch(pipeline: Address, batch: Address): abi.Status;
  resume(pipeline: Address): abi.Status;
  runScanner(pipeline: Address): abi.Status;
  runGroups(pipeline: Address, grouping: Address, entrySlot: Address): void;
  runEncodedRows(pipeline: Address, start: Address, end: Address, rowSlot: Address): Address;

  groupFed(grouping: Address, keys: Address, rows: number, allOnes: boolean): void;
  settleFed(grouping: Address): void;
  addToFedRow(grouping: Address, row: number, amount: number): void;
  encodeGroupsByKey(grouping: Address): void;
}

export type KernelExports = MemoryExports &
  InflateExports &
  ScanExports &
  EvidenceExports &
  ExpressionExports &
  GroupExports &
  PipelineExports &
  ParquetExports;

/** What a kernel tells its owner. wasm/core/host.ts describes both. */
export interface Listener {
  report(problem: abi.Problem, field: number, record: Address, text: Buffer, detail: number): void;
  observe?(kind: Observation, field: number, record: Address, text: Buffer, detail: number): boolean;
  directive?(line: Buffer): void;
}

/** Gets a view of kernel memory, which is good only during the call. */
export type HostCallback = (bytes: Buffer) => string | null;
