// Exact sums of JavaScript's numbers, by key. Adds are written into the kernel's columns and folded a batch at a time.
import { SegmentKind, Type } from '../../wasm/core/abi.js';
import { FanfoldError } from '../errors.js';
import type { Address } from './exports.js';
import { Kernel } from './kernel.js';
import { type ExactSum, SegmentReader } from './segment-reader.js';
import { decodeText, MAX_BYTES_PER_UNIT, writeText } from './text.js';

/** Few enough for the batch to stay in the nearest cache. */
const BATCH_ROWS = 1024;
const BLANK_KEYS = Array.from({ length: BATCH_ROWS }, () => '');
/** A longer key starts a batch, so that a batch's keys always fit one string. */
const LONG_KEY = 16 * 1024;

/** Steps through what `Tally.encode` gave, in order of key. A key becomes a string only if it is read. */
export class TallyCursor {
  count = 0;
  sum!: ExactSum;
  readonly #reader: SegmentReader;
  #keyStart = 0;
  #keyEnd = 0;

  constructor(segment: Uint8Array) {
    this.#reader = new SegmentReader(Buffer.from(segment.buffer, segment.byteOffset, segment.length));
  }

  get key(): string {
    return decodeText(this.#reader.bytes, this.#keyStart, this.#keyEnd);
  }

  /** False once there is no further entry. */
  next(): boolean {
    const reader = this.#reader;
    if (reader.done) return false;
    this.#keyStart = reader.skipText();
    this.#keyEnd = reader.at;
    this.count = reader.varint();
    this.sum = reader.exactSum();
    return true;
  }
}

/** A new list for each batch, because storing new strings in an old one costs the collector more than the list does. */
function blankKeys(): string[] {
  return BLANK_KEYS.slice();
}

export class Tally {
  readonly #kernel = new Kernel({ size: 'small' });
  readonly #keyField: Address;
  readonly #amountField: Address;
  readonly #grouping: Address;
  // The adds that wait for the next batch.
  #rows = 0;
  #keys = blankKeys();
  readonly #amounts = new Float64Array(BATCH_ROWS);
  #allOnes = true;

  constructor(seed: number) {
    const kernel = this.#kernel;
    const { call } = kernel;
    const column = (type: Type, field: Address): Address =>
      call.addExpression(kernel.functionIndex('column'), type, 0, 0, field);
    this.#keyField = call.addField(BATCH_ROWS);
    this.#amountField = call.addField(BATCH_ROWS);
    call.setSeed(seed);
    const key = call.addExpression(kernel.functionIndex('tuple'), Type.Text, 1, 0, 0);
    call.setArgument(key, 0, column(Type.Text, this.#keyField));
    this.#grouping = call.addGrouping(key);
    call.addAggregate(
      this.#grouping,
      kernel.functionIndex('doubleSumAggregate'),
      column(Type.Double, this.#amountField),
      0,
    );
    call.finishGrouping(this.#grouping, false);
  }

  add(key: string, amount: number | bigint = 1): void {
    if (typeof amount === 'bigint') return this.#addBigInt(key, amount);
    if (this.#rows === BATCH_ROWS || key.length > LONG_KEY) this.#fold();
    if (amount !== 1) this.#allOnes = false;
    this.#keys[this.#rows] = key;
    this.#amounts[this.#rows++] = amount;
  }

  /** Takes what `encode` gave. */
  merge(segment: Uint8Array): void {
    this.#kernel.call.mergeGroups(this.#grouping, ...this.#kernel.receive(segment), SegmentKind.Partial);
  }

  /** One segment, in order of key, so that equal tallies have equal bytes. */
  encode(): Buffer {
    const { call } = this.#kernel;
    this.#fold();
    call.settleFed(this.#grouping);
    call.encodeGroupsByKey(this.#grouping);
    return Buffer.from(this.#kernel.output);
  }

  close(): void {
    this.#kernel.close();
  }

  /** As the nearest double, then the nearest double to what that leaves, and so on. */
  #addBigInt(key: string, amount: bigint): void {
    const nearest = Number(amount);
    if (!Number.isFinite(nearest)) throw new FanfoldError('user-code', 'a bigint of 2^1024 or more cannot be added');
    this.add(key, nearest);
    if (Number.isSafeInteger(nearest)) return;
    const row = this.#rows - 1;
    this.#fold();
    for (let rest = amount - BigInt(nearest); rest !== 0n; rest -= BigInt(Number(rest))) {
      this.#kernel.call.addToFedRow(this.#grouping, row, Number(rest));
    }
  }

  #fold(): void {
    const { call } = this.#kernel;
    const rows = this.#rows;
    if (rows === 0) return;
    this.#writeKeys(rows === BATCH_ROWS ? this.#keys : this.#keys.slice(0, rows));
    this.#kernel.bytes.set(new Uint8Array(this.#amounts.buffer), call.fieldValues(this.#amountField) >>> 0);
    call.groupFed(this.#grouping, this.#keyField, rows, this.#allOnes);
    this.#rows = 0;
    this.#keys = blankKeys();
    this.#allOnes = true;
  }

  /** All in one piece, which is several times quicker. If they prove not to be ASCII, one by one after all. */
  #writeKeys(keys: string[]): void {
    const joined = keys.join('');
    let at = this.#kernel.inbox(joined.length * MAX_BYTES_PER_UNIT);
    const { bytes, words, call } = this.#kernel;
    const isAscii = writeText(joined, bytes, at) === at + joined.length;
    const spans = call.fieldValues(this.#keyField) >>> 2;
    for (let row = 0; row < keys.length; row++) {
      words[spans + 2 * row] = at;
      words[spans + 2 * row + 1] = at = isAscii ? at + keys[row]!.length : writeText(keys[row]!, bytes, at);
    }
  }
}
