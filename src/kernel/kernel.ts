// One instance of the kernel, and the views of its memory.
import { readFileSync } from 'node:fs';
import { Fault, HostFunction, type Problem, SPAN_BYTES } from '../../wasm/core/abi.js';
import type { Codec, Damage } from '../../wasm/scan/parquet/abi.js';
import type { Observation } from '../../wasm/core/evidence-abi.js';
import { assetPath } from '../assets.js';
import { crc32 } from '../checksum.js';
import { FanfoldError } from '../errors.js';
import { corrupt } from '../protocol/bytes.js';
import { decimalText, multiplyDecimals, nearestQuotient, parseDecimal, remainderOf, type Decimal } from './exact.js';
import type { Address, HostCallback, KernelExports, Listener } from './exports.js';
import { returnMemory, takeMemory } from './memory-pool.js';
import type { ParquetHost } from './parquet-exports.js';
import { decodeText, MAX_BYTES_PER_UNIT, writeText } from './text.js';
import { describeZoneDay } from './time-zones.js';
import { decodeTuple } from './tuples.js';

/** The kernel reads and writes a whole vector at the end of a text. */
const VECTOR_BYTES = 16;
/** The kernel folds a longer text to under 5 KB with the same CRC, several times as fast as zlib checksums it. */
const BYTES_WORTH_FOLDING = 8 * 1024;
/** The checksum that leaves the CRC's register zero. */
const FROM_ZERO_REGISTER = 0xffffffff;

function decimalsIn(pair: Buffer): [Decimal, Decimal] {
  return decodeTuple(pair).map((text) => parseDecimal(text!)) as [Decimal, Decimal];
}

const BUILT_IN_FUNCTIONS: Record<HostFunction, HostCallback> = {
  [HostFunction.Multiply]: (pair) => decimalText(multiplyDecimals(...decimalsIn(pair))),
  [HostFunction.Remainder]: (pair) => decimalText(remainderOf(...decimalsIn(pair))),
  [HostFunction.Lower]: (text) => decodeText(text, 0, text.length).toLowerCase(),
  [HostFunction.Upper]: (text) => decodeText(text, 0, text.length).toUpperCase(),
  [HostFunction.ZoneDay]: (question) => describeZoneDay(...(decodeTuple(question) as [string, string])),
};

let compiled: WebAssembly.Module | undefined;

export interface KernelOptions {
  /** What it expects to need. */
  size: 'small' | 'large';
  memoryLimit?: number;
}

export class Kernel {
  listener: Listener | undefined;
  parquet: ParquetHost | undefined;
  #exports: KernelExports | undefined;
  readonly #memory: WebAssembly.Memory;
  #bytes: Buffer = Buffer.alloc(0);
  #words: Uint32Array = new Uint32Array();
  #inbox: Address = 0;
  #inboxBytes = 0;
  #holds = 0;
  #isClosing = false;
  readonly #hostFunctions = Object.values(BUILT_IN_FUNCTIONS);
  readonly #functionIndexes = new Map<string, number>();

  constructor({ size, memoryLimit }: KernelOptions) {
    compiled ??= new WebAssembly.Module(readFileSync(assetPath('kernel.wasm')));
    this.#memory = takeMemory(size);
    const imports = { env: { memory: this.#memory }, host: this.#host() };
    this.#exports = new WebAssembly.Instance(compiled, imports).exports as unknown as KernelExports;
    if (memoryLimit !== undefined) this.call.limitMemory(memoryLimit);
  }

  get call(): KernelExports {
    if (this.#exports === undefined) throw new FanfoldError('internal', 'a kernel was used after it was closed');
    return this.#exports;
  }

  /** All of memory. A view is empty once memory has grown, so none may be kept across a call. */
  get bytes(): Buffer {
    if (this.#bytes.length === 0) this.#bytes = Buffer.from(this.#memory.buffer);
    return this.#bytes;
  }

  get words(): Uint32Array {
    if (this.#words.length === 0) this.#words = new Uint32Array(this.#memory.buffer);
    return this.#words;
  }

  allocate(bytes: number): Address {
    return this.call.allocate(bytes + VECTOR_BYTES) >>> 0;
  }

  /** Copies a text in for good, and returns its start and end. */
  keep(text: string | Uint8Array): [start: Address, end: Address] {
    if (typeof text === 'string') return this.#write(text, this.allocate(text.length * MAX_BYTES_PER_UNIT));
    const start = this.allocate(text.length);
    this.bytes.set(text, start);
    return [start, start + text.length];
  }

  /** Copies a text in until the next batch. */
  lend(text: string): [start: Address, end: Address] {
    return this.#write(text, this.call.hostScratch(text.length * MAX_BYTES_PER_UNIT) >>> 0);
  }

  /** Room for so many bytes, until the next call. */
  inbox(bytes: number): Address {
    if (bytes >= this.#inboxBytes) {
      this.call.release(this.#inbox, this.#inboxBytes);
      this.#inboxBytes = Math.max(bytes + 1, 2 * this.#inboxBytes);
      this.#inbox = this.allocate(this.#inboxBytes);
    }
    return this.#inbox;
  }

  /** Copies bytes in until the next call, and returns their start and end. */
  receive(bytes: Uint8Array): [start: Address, end: Address] {
    const start = this.inbox(bytes.length);
    this.bytes.set(bytes, start);
    return [start, start + bytes.length];
  }

  /** The text whose span lies at an address. */
  textAt(span: Address): string | null {
    const [start, end] = [this.bytes.readUInt32LE(span >>> 0), this.bytes.readUInt32LE((span >>> 0) + SPAN_BYTES / 2)];
    return start === this.call.nullText() ? null : decodeText(this.bytes, start, end);
  }

  /** Puts an exported function in the function table, where the kernel can call it by number. */
  functionIndex(name: string): number {
    if (!this.#functionIndexes.has(name)) {
      const exports = this.call as unknown as Record<string, unknown> & { table: WebAssembly.Table };
      if (typeof exports[name] !== 'function') {
        throw new FanfoldError('setup', `the plan calls ${name}, which this version of Fanfold does not have`);
      }
      this.#functionIndexes.set(name, exports.table.grow(1, exports[name]));
    }
    return this.#functionIndexes.get(name)!;
  }

  /** Returns the number by which the kernel calls it. */
  addHostFunction(callback: HostCallback): number {
    return this.#hostFunctions.push(callback) - 1;
  }

  /** What was last encoded, as a view. */
  get output(): Buffer {
    return this.#view(this.call.outputStart(), this.call.outputEnd());
  }

  /** The CRC-32 of some of its memory, after bytes whose checksum is `earlier`. */
  crc32(start: Address, end: Address, earlier = 0): number {
    if ((end >>> 0) - (start >>> 0) < BYTES_WORTH_FOLDING) return crc32(this.#view(start, end), earlier);
    const foldedEnd = this.call.foldForCrc(start, end, earlier);
    return crc32(this.#view(this.call.foldedStart(), foldedEnd), FROM_ZERO_REGISTER);
  }

  /** Puts off `close` until the returned function is called, once. */
  hold(): () => void {
    this.#holds++;
    return () => {
      this.#holds--;
      if (this.#isClosing) this.close();
    };
  }

  close(): void {
    this.#isClosing = true;
    if (this.#holds > 0) return;
    if (this.#exports !== undefined) returnMemory(this.#memory);
    this.#exports = undefined;
  }

  #write(text: string, start: Address): [Address, Address] {
    return [start, writeText(text, this.bytes, start)];
  }

  #view(start: Address, end: Address): Buffer {
    return this.bytes.subarray(start >>> 0, end >>> 0);
  }

  #host(): WebAssembly.ModuleImports {
    let answerSpan: Address | undefined;
    const answer = (text: string | null): Address => {
      answerSpan ??= this.allocate(SPAN_BYTES);
      const span = text === null ? [this.call.nullText(), this.call.nullText() + 1] : this.lend(text);
      this.words.set(span, answerSpan / Uint32Array.BYTES_PER_ELEMENT);
      return answerSpan;
    };
    return {
      fail(fault: Fault): never {
        if (fault === Fault.CorruptSegment) throw corrupt('a segment cannot be decoded');
        if (fault === Fault.TooMuchBacktracking) {
          throw new FanfoldError('input', 'the regular expression backtracks without end on one of the records', {
            hint: 'Take nested repetitions such as (a+)+ out of its lookarounds, or do without its backreferences.',
          });
        }
        throw new FanfoldError('memory', 'the groups and their values outgrew the memory that one table may have', {
          hint: 'Use --top or fewer keys, and --approx-distinct in place of --distinct.',
        });
      },
      report: (problem: Problem, field: number, record: Address, start: Address, end: Address, detail: number) =>
        this.listener?.report(problem, field, record >>> 0, this.#view(start, end), detail),
      observe: (kind: Observation, field: number, record: Address, start: Address, end: Address, detail: number) =>
        this.listener?.observe?.(kind, field, record >>> 0, this.#view(start, end), detail) ?? false,
      directive: (start: Address, end: Address) => this.listener?.directive?.(this.#view(start, end)),
      callFunction: (id: number, start: Address, end: Address) =>
        answer(this.#hostFunctions[id]!(this.#view(start, end))),
      exactQuotient: (start: Address, end: Address) => nearestQuotient(...decimalsIn(this.#view(start, end))),
      doubleText: (value: number) => answer(String(value)),
      parquetDamaged: (damage: Damage, column: number, detail: number) => this.parquet!.damaged(damage, column, detail),
      parquetDecompress: (codec: Codec, start: Address, end: Address, to: Address, toEnd: Address) =>
        this.parquet!.decompress!(codec, this.#view(start, end), this.#view(to, toEnd)),
      parquetChecksum: (start: Address, end: Address) => this.crc32(start, end),
    };
  }
}
