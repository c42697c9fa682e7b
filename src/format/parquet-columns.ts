// Chooses the Parquet type that holds every value of a result's column without loss.
import type { SchemaElement } from 'hyparquet';
import type { Cell, Column } from '../protocol/result-set.js';

const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(?:\.(\d+))?$/;
const CANONICAL_TIME = /^(\d{4}-\d\d-\d\d)(?:(T\d\d:\d\d:\d\d)(?:\.(\d{1,6}))?Z)?$/;
/** The digits that always fit 64 bits, and 128. */
const WORD_DIGITS = 18;
const WIDE_DIGITS = 38;
const WIDE_BYTES = 16;
const MICRO_DIGITS = 6;
const MILLIS_PER_DAY = 86_400_000;

export interface ParquetColumnType {
  element: SchemaElement;
  parse: (cell: string) => unknown;
}

export class ColumnSurvey {
  readonly #column: Column;
  #allNumbers: boolean;
  #allTimes: boolean;
  #anyValue = false;
  #anyClock = false;
  #allWords = true;
  #wholeDigits = 0;
  #scale = 0;

  constructor(column: Column) {
    this.#column = column;
    this.#allNumbers = (column.type === 'number' && !column.double) || column.type === 'mixed';
    this.#allTimes = column.type === 'time' || column.type === 'mixed';
  }

  add(cell: Cell): void {
    if (cell === null) return;
    this.#anyValue = true;
    if (this.#allNumbers) {
      const [, whole, fraction = ''] = PLAIN_NUMBER.exec(cell) ?? [];
      this.#allNumbers = whole !== undefined;
      this.#wholeDigits = Math.max(this.#wholeDigits, whole?.length ?? 0);
      this.#scale = Math.max(this.#scale, fraction.length);
      if (whole && whole.length > WORD_DIGITS) {
        this.#allWords &&= fraction === '' && BigInt.asIntN(64, BigInt(cell)) === BigInt(cell);
      }
    }
    if (this.#allTimes) {
      const [, date = '', clock] = CANONICAL_TIME.exec(cell) ?? [];
      this.#allTimes = new Date(`${date}${clock ?? 'T00:00'}Z`).toJSON()?.startsWith(date + (clock ?? '')) ?? false;
      this.#anyClock ||= clock !== undefined;
    }
  }

  type(): ParquetColumnType {
    const { name, type, double } = this.#column;
    const [element, parse] = this.#choose(type, double);
    return { element: { name, repetition_type: 'OPTIONAL', ...element }, parse };
  }

  #choose(type: Column['type'], double = false): [Omit<SchemaElement, 'name'>, ParquetColumnType['parse']] {
    const scale = this.#scale;
    const digits = this.#wholeDigits + scale;
    const isKnown = this.#anyValue || type !== 'mixed';
    if (type === 'boolean') return [{ type: 'BOOLEAN' }, (cell) => cell === 'true'];
    if (type === 'number' && double) return [{ type: 'DOUBLE' }, Number];
    if (isKnown && this.#allNumbers && scale === 0 && this.#allWords) return [{ type: 'INT64' }, BigInt];
    if (isKnown && this.#allNumbers && digits <= WIDE_DIGITS) {
      const precision = digits <= WORD_DIGITS ? WORD_DIGITS : WIDE_DIGITS;
      const stored: Omit<SchemaElement, 'name'> =
        digits <= WORD_DIGITS ? { type: 'INT64' } : { type: 'FIXED_LEN_BYTE_ARRAY', type_length: WIDE_BYTES };
      return [{ ...stored, converted_type: 'DECIMAL', precision, scale }, (cell) => coefficientOf(cell, scale)];
    }
    if (isKnown && this.#allTimes) {
      return this.#anyClock || !this.#anyValue
        ? [{ type: 'INT64', converted_type: 'TIMESTAMP_MICROS' }, microsOf]
        : [{ type: 'INT32', converted_type: 'DATE' }, (cell) => Date.parse(cell) / MILLIS_PER_DAY];
    }
    return [{ type: 'BYTE_ARRAY', converted_type: 'UTF8' }, String];
  }
}

function coefficientOf(cell: string, scale: number): bigint {
  const [whole, fraction = ''] = cell.split('.');
  return BigInt(whole + fraction.padEnd(scale, '0'));
}

function microsOf(cell: string): bigint {
  const [, date, clock = 'T00:00', fraction = ''] = CANONICAL_TIME.exec(cell)!;
  return BigInt(Date.parse(`${date}${clock}Z`)) * 1000n + BigInt(fraction.padEnd(MICRO_DIGITS, '0'));
}
