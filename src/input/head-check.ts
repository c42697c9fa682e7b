// Finds a misspelt field from the first bytes of a pipe, before the rest has been copied.
import { didYouMean } from '../suggest.js';
import { pathFields } from '../storage/listing/path-fields.js';
import type { ByteStream, PipeHead, Storage } from '../storage/types.js';
import type { Dialect } from './dialect.js';
import { pathFieldOf, resolveField } from './fields.js';
import { openInput } from './open.js';
import type { ReadOptions } from './options.js';
import { patternGroups } from '../regex/line-pattern.js';

/**
 * Throws what a task would throw for an unknown field. Resolves to false if the head is too short to tell. In JSON a
 * field may first appear in any record, so there a likely misspelling is only a warning.
 */
export async function checkFieldsInHead(
  head: PipeHead,
  { read, fields }: { read: ReadOptions; fields: string[] },
  warn: (warning: string) => void,
): Promise<boolean> {
  const dialect = await dialectOf(head.name, head.bytes, { ...read, wanted: fields, purpose: 'query' });
  if (dialect === undefined) return false;
  if (dialect.format === 'parquet') return true;
  const path = pathFields(head.name);
  const groups = read.pattern === undefined ? undefined : [...new Set([...patternGroups(read.pattern), 'line'])];
  for (const field of fields.filter((name) => pathFieldOf(path, name) === undefined)) {
    if (!dialect.keyed) resolveField(groups ? { format: 'lines', fields: groups } : dialect, field, head.name);
    else if (!dialect.fields.some((known) => `${known}.`.startsWith(`${field}.`) || field.startsWith(`${known}.`))) {
      const suggestion = didYouMean(field, dialect.fields);
      if (suggestion) warn(`the first records of ${head.name} have no field ${JSON.stringify(field)}. ${suggestion}`);
    }
  }
  return true;
}

/** Detection is shown a file that goes on, and fails if it needs more of it. So it decides as it will for the whole. */
async function dialectOf(
  name: string,
  bytes: Uint8Array,
  options: Parameters<typeof openInput>[1],
): Promise<Dialect | undefined> {
  const file = { uri: name, name, size: Number.MAX_SAFE_INTEGER, version: '' };
  const open: Storage['open'] = (_file, start): ByteStream => {
    let position = start;
    return {
      read(into) {
        // Excerpts from further on settle how values are read, never which fields there are.
        if (start > bytes.length) return 0;
        if (position === bytes.length) throw new RangeError('the head is too short');
        const part = bytes.subarray(position, position + into.length);
        into.set(part);
        position += part.length;
        return part.length;
      },
      close() {},
    };
  };
  try {
    const input = await openInput(file, options, { open } as Storage);
    input.close();
    return input.dialect;
  } catch {
    // Any real fault is met again by the task that reads the whole file.
    return undefined;
  }
}
