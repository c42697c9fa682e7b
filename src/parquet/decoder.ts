// Sets a kernel's fields to read a row group's columns, and gives its rows as batches.
import { type Codec, MAX_PAGE_BYTES, NodeKind, PAGE_PADDING } from '../../wasm/scan/parquet/abi.js';
import type { Address } from '../kernel/exports.js';
import type { Kernel } from '../kernel/kernel.js';
import type { ColumnChunk } from './chunk.js';
import { type Decompressor, isKernelCodec, loadDecompressor } from './codecs.js';
import { decodingError, unsupportedParquet } from './errors.js';
import { firstWindowOf, type OpenRowGroup } from './row-groups.js';
import { type ColumnNode, type Leaf, leavesOf, typeOfNode } from './schema.js';

/** A page, and its header. */
const MAX_WINDOW_BYTES = 2 * MAX_PAGE_BYTES;

export interface ColumnUse {
  field: Address;
  node: ColumnNode;
}

/** The kernel's reader of one leaf column, and the part of its chunk that is in kernel memory. */
interface LeafReader {
  address: Address;
  leaf: Leaf;
  chunk?: ColumnChunk;
  buffer: Address;
  capacity: number;
  windowStart: number;
  windowEnd: number;
}

interface FieldReader {
  address: Address;
  leaves: LeafReader[];
}

const decompressors = new Map<Codec, Decompressor>();

export class RowGroupDecoder {
  readonly #kernel: Kernel;
  /** A kernel frees nothing, so a reader is kept for every later file that gives its field the same type. */
  readonly #readers = new Map<string, FieldReader>();
  readonly #shapes = new WeakMap<ColumnNode, string>();
  /** By the kernel's number for each. */
  readonly #leaves: LeafReader[] = [];
  #group: OpenRowGroup | undefined;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
    kernel.parquet = {
      damaged: (damage, column, detail) => {
        throw decodingError(this.#group!.fileName, damage, this.#leaves[column]?.leaf.path, detail);
      },
      decompress: (codec, input, output) => decompressors.get(codec)!(input, output),
    };
  }

  async begin(group: OpenRowGroup, uses: ColumnUse[]): Promise<void> {
    const { call } = this.#kernel;
    this.#group = group;
    call.beginRowGroup();
    for (const { field, node } of uses) {
      const { address, leaves } = this.#readerOf(field, node);
      for (const [index, leaf] of leavesOf(node).entries()) {
        const chunk = group.chunk(leaf);
        const reader = Object.assign(leaves[index]!, { leaf, chunk });
        if (!isKernelCodec(chunk.codec) && !decompressors.has(chunk.codec)) {
          decompressors.set(chunk.codec, await loadDecompressor(chunk.codec));
        }
        call.beginChunk(reader.address, chunk.codec, chunk.values);
        await this.#load(reader, chunk.start, firstWindowOf(chunk, node).end);
      }
      if (node.kind === NodeKind.Leaf) call.useFlatField(field, address);
      else call.useNestedField(field, address);
    }
  }

  /** A root batch of the next rows, or 0 if `loadMore` must come first. */
  nextBatch(rowsLeft: number): Address {
    return this.#kernel.call.nextParquetBatch(rowsLeft);
  }

  /** Moves a column's window on to its next page. The window grows if that page takes most of it. */
  async loadMore(): Promise<void> {
    const { call } = this.#kernel;
    const reader = this.#leaves[call.starvedColumn()]!;
    const { address, chunk, windowStart, windowEnd } = reader;
    const kept = call.unreadChunkBytes(address);
    const start = windowEnd - kept;
    const length = Math.max(windowEnd - windowStart, 2 * kept, 1);
    await this.#load(reader, start, Math.min(windowEnd < chunk!.end ? chunk!.end : chunk!.limit, start + length), kept);
  }

  /** The first `kept` bytes are the last that the window has now. */
  async #load(reader: LeafReader, start: number, end: number, kept = 0): Promise<void> {
    const kernel = this.#kernel;
    const { buffer, capacity, windowStart, windowEnd } = reader;
    const length = end - start;
    if (length > MAX_WINDOW_BYTES) {
      const feature = `column ${JSON.stringify(reader.leaf.path)} needs more than ${MAX_WINDOW_BYTES / 2 ** 20} MB at once`;
      throw unsupportedParquet(this.#group!.fileName, feature);
    }
    if (length >= capacity) {
      reader.capacity = Math.ceil(length * 1.25) + 1;
      reader.buffer = kernel.allocate(reader.capacity + PAGE_PADDING);
    }
    const oldEnd = buffer + windowEnd - windowStart;
    if (kept > 0) kernel.bytes.copyWithin(reader.buffer, oldEnd - kept, oldEnd);
    if (reader.buffer !== buffer) kernel.call.release(buffer, capacity);
    await this.#group!.read(start + kept, kernel.bytes.subarray(reader.buffer + kept, reader.buffer + length));
    kernel.call.offerChunkBytes(reader.address, reader.buffer, reader.buffer + length, end < reader.chunk!.limit);
    reader.windowStart = start;
    reader.windowEnd = end;
  }

  #readerOf(field: Address, node: ColumnNode): FieldReader {
    let shape = this.#shapes.get(node);
    shape ??= JSON.stringify(node, (key, value: unknown) => (key === 'index' ? undefined : value));
    this.#shapes.set(node, shape);
    const key = `${field} ${shape}`;
    let reader = this.#readers.get(key);
    if (reader) return reader;
    const { call } = this.#kernel;
    const leaves = leavesOf(node).map((leaf) => this.#newLeafReader(leaf));
    const address =
      node.kind === NodeKind.Leaf
        ? call.newFlatField(field, leaves[0]!.address, typeOfNode(node))
        : call.newNestedField(this.#newNode(node, [...leaves]));
    this.#readers.set(key, (reader = { address, leaves }));
    return reader;
  }

  #newLeafReader(leaf: Leaf): LeafReader {
    const { call } = this.#kernel;
    const address = call.newLeafColumn(leaf.physical, leaf.width, leaf.conversion, leaf.scale);
    call.placeLeafColumn(address, this.#leaves.length, leaf.definition, leaf.repetition);
    const reader = { address, leaf, buffer: 0, capacity: 0, windowStart: 0, windowEnd: 0 };
    this.#leaves.push(reader);
    return reader;
  }

  /** Takes the node's leaves from the end of `leaves`. */
  #newNode(node: ColumnNode, leaves: LeafReader[]): Address {
    const kernel = this.#kernel;
    if (node.kind === NodeKind.Leaf) return kernel.call.newLeafNode(leaves.pop()!.address);
    const parent = kernel.call.newGroupNode(node.kind, node.definition, node.repetition);
    for (const child of node.children.toReversed()) {
      kernel.call.prependChild(parent, this.#newNode(child, leaves), ...kernel.keep(`${JSON.stringify(child.name)}:`));
    }
    return parent;
  }
}
