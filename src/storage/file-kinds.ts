// What a file's name suggests about the work of reading it. Only for planning: tasks go by content.
import type { InputFile } from './types.js';

const COMPRESSED_NAME = /\.(gz|gzip|zst|zstd)$/i;
const TEXT_NAME = /\.(csv|tsv|psv|tab|jsonl?|ndjson|log|txt)(\.\d+)?$/i;
const COLUMNAR_NAME = /\.(parquet|parq|pq)$/i;

/** Logs and tables shrink about this much, and a task's time follows the text, not the stored bytes. */
export const COMPRESSION_RATIO = 8;

/** The name lacks a URL's query, and the URI is a link's target. */
export function looksCompressed({ name, uri }: Pick<InputFile, 'name' | 'uri'>): boolean {
  return COMPRESSED_NAME.test(name) || (uri !== name && COMPRESSED_NAME.test(uri));
}

export function looksLikeText(file: InputFile): boolean {
  return TEXT_NAME.test(file.name) || looksCompressed(file);
}

export function looksColumnar({ name }: InputFile): boolean {
  return COLUMNAR_NAME.test(name);
}
