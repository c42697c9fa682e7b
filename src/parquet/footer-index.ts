// Asks the kernel where the parts of a footer are.
import type { Address } from '../kernel/exports.js';
import { Kernel } from '../kernel/kernel.js';
import { decodingError } from './errors.js';

/** Before the places of a row group's chunks come its start, its end and its rows. */
const GROUP_HEAD = 3;

let shared: Kernel | undefined;

/** Offsets into the footer. */
export function findRowGroups(
  fileName: string,
  footer: Uint8Array,
): { schemaEnd: number; entriesStart: number; entriesEnd: number; count: number; rows: number } {
  const parts = ask(fileName, footer, 6, (kernel, start, end) => kernel.call.findRowGroups(start, end));
  const [schemaEnd = 0, entriesStart = 0, entriesEnd = 0, count = 0, lowRows = 0, highRows = 0] = parts;
  return { schemaEnd, entriesStart, entriesEnd, count, rows: (highRows | 0) * 2 ** 32 + lowRows };
}

/** Offsets into `entries`. */
export function indexRowGroups(
  fileName: string,
  entries: Uint8Array,
  count: number,
  columns: number,
): { start: number; end: number; rows: number; chunks: Uint32Array }[] {
  const stride = GROUP_HEAD + columns;
  const index = ask(fileName, entries, count * stride, (kernel, start, end) =>
    kernel.call.indexRowGroups(start, end, count, columns),
  );
  return Array.from({ length: count }, (_, group) => {
    const at = group * stride;
    const chunks = index.subarray(at + GROUP_HEAD, at + stride);
    return { start: index[at]!, end: index[at + 1]!, rows: index[at + 2]!, chunks };
  });
}

function ask(
  fileName: string,
  bytes: Uint8Array,
  numbers: number,
  call: (kernel: Kernel, start: Address, end: Address) => Address,
): Uint32Array {
  const kernel = (shared ??= new Kernel({ size: 'small' }));
  kernel.parquet = {
    damaged(damage, _column, detail) {
      throw decodingError(fileName, damage, undefined, detail);
    },
  };
  const [start, end] = kernel.receive(bytes);
  const first = (call(kernel, start, end) >>> 0) / Uint32Array.BYTES_PER_ELEMENT;
  return kernel.words.slice(first, first + numbers);
}
