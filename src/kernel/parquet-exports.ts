// What the kernel's Parquet decoder exports and imports. wasm/scan/parquet/index.ts leads to each description.
import type { Type } from '../../wasm/core/abi.js';
import type { Codec, Conversion, Damage, NodeKind, PhysicalType } from '../../wasm/scan/parquet/abi.js';

type Address = number;

export interface ParquetExports {
  findRowGroups(start: Address, end: Address): Address;
  indexRowGroups(start: Address, end: Address, groups: number, columns: number): Address;

  newLeafColumn(physical: PhysicalType, width: number, conversion: Conversion, scale: number): Address;
  placeLeafColumn(column: Address, id: number, maxDefinition: number, maxRepetition: number): void;
  newFlatField(field: Address, column: Address, type: Type): Address;
  newLeafNode(column: Address): Address;
  newGroupNode(kind: NodeKind, definition: number, repetition: number): Address;
  prependChild(parent: Address, child: Address, labelStart: Address, labelEnd: Address): void;
  newNestedField(root: Address): Address;

  beginRowGroup(): void;
  useFlatField(field: Address, flat: Address): void;
  useNestedField(field: Address, nested: Address): void;
  beginChunk(column: Address, codec: Codec, values: number): void;
  offerChunkBytes(column: Address, start: Address, end: Address, partial: boolean): void;
  unreadChunkBytes(column: Address): number;
  nextParquetBatch(rowsLeft: number): Address;
  starvedColumn(): number;
  writeTexts(field: Address, batch: Address): void;
}

/** wasm/scan/parquet/host.ts describes these. A footer needs only the first. */
export interface ParquetHost {
  damaged(damage: Damage, column: number, detail: number): never;
  decompress?(codec: Codec, input: Buffer, output: Buffer): boolean;
}
