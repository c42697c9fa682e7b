// The Parquet decoder's part of the kernel's exports.
export { beginChunk, newLeafColumn, offerChunkBytes, placeLeafColumn, unreadChunkBytes } from './column';
export { newFlatField } from './flat-field';
export { findRowGroups, indexRowGroups } from './footer-index';
export { newGroupNode, newLeafNode, newNestedField, prependChild } from './nested-field';
export { beginRowGroup, nextParquetBatch, starvedColumn, useFlatField, useNestedField, writeTexts } from './row-group';
