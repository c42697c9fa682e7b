// Which cells a query's groups have, and how each measure is read from them.
import { Cell, KEY_SEPARATOR, NULL_BYTE, Part } from '../../../wasm/abi.js';
import { type Decimal, meanOf } from '../../kernel/exact.js';
import { SegmentReader } from '../../kernel/segment-reader.js';
import { estimateDistinct, percentileOf } from '../../kernel/sketches.js';
import { decodeText } from '../../kernel/text.js';
import type { Measure, MeasureKind } from '../parse/types.js';

export interface CellPlan {
  cell: Cell;
  field: string;
  parts: number;
}

/** A count or a mean is a `number`. */
export type Value = number | Decimal | null;

/** What one cell of one group holds. */
interface Content {
  sum: Decimal;
  skipped: number;
  min: Decimal | null;
  max: Decimal | null;
  distinct: number;
  pairs: number[];
}

/** A group as a summary segment has it. Nothing is made of its key or cells until it is asked for. */
export interface Group {
  bytes: Buffer;
  keyStart: number;
  keyEnd: number;
  /** Where its entry starts and ends. */
  start: number;
  end: number;
  count: number;
  contents: Content[];
}

const NEEDS: Record<MeasureKind, [Cell, parts: number]> = {
  sum: [Cell.Numbers, Part.Sum],
  mean: [Cell.Numbers, Part.Sum | Part.Skipped],
  min: [Cell.Numbers, Part.Min],
  max: [Cell.Numbers, Part.Max],
  distinct: [Cell.Distinct, 0],
  approx_distinct: [Cell.Registers, 0],
  percentile: [Cell.Buckets, 0],
};
const ZERO: Decimal = { units: 0, exponent: 0 };
const NO_PAIRS: number[] = [];

export class Cells {
  /** Measures of one field share a cell where they can. The order is that of first use, and part of the format. */
  readonly plans: CellPlan[] = [];
  readonly #measures: Measure[];
  readonly #cellOfMeasure: number[];

  constructor(measures: Measure[]) {
    this.#measures = measures;
    this.#cellOfMeasure = measures.map(({ kind, field }) => {
      const [cell, parts] = NEEDS[kind];
      let index = this.plans.findIndex((plan) => plan.cell === cell && plan.field === field);
      if (index < 0) index = this.plans.push({ cell, field, parts }) - 1;
      this.plans[index]!.parts |= parts;
      return index;
    });
  }

  readGroups(bytes: Buffer, visit: (group: Group) => void): void {
    const reader = new SegmentReader(bytes);
    while (!reader.done) {
      const start = reader.at;
      const keyStart = reader.skipText();
      const keyEnd = reader.at;
      const count = reader.varint();
      const contents = this.plans.map((plan) => readContent(reader, plan));
      visit({ bytes, keyStart, keyEnd, start, end: reader.at, count, contents });
    }
  }

  /** The one group of a query with no keys that met no record. */
  emptyGroup(): Group {
    const contents = this.plans.map(emptyContent);
    return { bytes: Buffer.alloc(0), keyStart: 0, keyEnd: 0, start: 0, end: 0, count: 0, contents };
  }

  valueOf({ count, contents }: Group, measure: number): Value {
    const { kind, percent } = this.#measures[measure]!;
    const content = contents[this.#cellOfMeasure[measure]!]!;
    if (kind === 'mean') return count === content.skipped ? null : meanOf(content.sum, count - content.skipped);
    if (kind === 'percentile') return percentileOf(content.pairs, percent!);
    if (kind === 'approx_distinct') return estimateDistinct(content.pairs.filter((_, at) => at % 2 === 1));
    return content[kind];
  }
}

function emptyContent(): Content {
  return { sum: ZERO, skipped: 0, min: null, max: null, distinct: 0, pairs: NO_PAIRS };
}

function readContent(reader: SegmentReader, { cell, parts }: CellPlan): Content {
  const content = emptyContent();
  if (cell === Cell.Distinct) content.distinct = reader.varint();
  else if (cell !== Cell.Numbers) content.pairs = reader.pairs();
  if (parts & Part.Sum) content.sum = reader.decimal()!;
  if (parts & Part.Skipped) content.skipped = reader.varint();
  if (parts & Part.Min) content.min = reader.decimal();
  if (parts & Part.Max) content.max = reader.decimal();
  return content;
}

/** Where the part of a key that begins at `start` ends. */
export function partEnd({ bytes, keyEnd }: Group, start: number): number {
  let end = start;
  while (end < keyEnd && bytes[end] !== KEY_SEPARATOR) end++;
  return end;
}

export function isNullPart({ bytes }: Group, start: number, end: number): boolean {
  return end > start && bytes[start] === NULL_BYTE;
}

/** Writes the parts of the group's key at the start of a row. */
export function readKeys(group: Group, parts: number, row: (string | null)[]): void {
  for (let part = 0, start = group.keyStart; part < parts; part++) {
    const end = part === parts - 1 ? group.keyEnd : partEnd(group, start);
    row[part] = isNullPart(group, start, end) ? null : decodeText(group.bytes, start, end);
    start = end + 1;
  }
}
