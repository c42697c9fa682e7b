// The shards of deltas that were left in the work folder, and the list of them that reducing tasks work from.
import { crc32 } from '../../checksum.js';
import { ByteReader, ByteWriter, corrupt } from '../../protocol/bytes.js';
import { fetchSegments } from '../../protocol/delta-header.js';
import type { SegmentPlace } from '../../protocol/delta.js';
import { forEachAtOnce } from '../../storage/concurrency.js';
import type { Storage } from '../../storage/types.js';
import { isS3 } from '../../storage/uri.js';
import type { Groups, TableId } from './groups.js';
import { READ_SPACE_BYTES, type StoredSegments } from './spill.js';

/** The sections that have a query's groups, and its rows. */
export const QUERY_SECTION = 'groups';
export const ROWS_SECTION = 'rows';
/** A reducing task's other section: how many groups it met. */
export const COUNT_SECTION = 'count';

const MANIFEST_VERSION = 2;
const CHECKSUM_BYTES = 4;
const REQUESTS_AT_ONCE = 16;
/** What those requests may hold between them. */
const BYTES_AT_ONCE = 64 * 2 ** 20;

/** One table of one delta: a segment for each shard, side by side. */
export interface StoredShards extends StoredSegments {
  table: TableId;
}

/** Each merge of local shards reads them all into one buffer. */
const spaces = new WeakMap<Groups, Buffer>();

export function bytesOf(stored: StoredSegments[]): number {
  return stored.reduce((sum, { places }) => sum + places.at(-1)!.end - places[0]!.start, 0);
}

export async function mergeShards(
  groups: Groups,
  stored: StoredShards[],
  { start, end }: { start: number; end: number },
  storage: Storage,
): Promise<void> {
  const wanted = stored.map((shards) => ({ ...shards, places: shards.places.slice(start, end) }));
  const largest = wanted.reduce((most, shards) => Math.max(most, bytesOf([shards])), 1);
  const remote = wanted.some(({ location }) => isS3(location));
  const atOnce = remote ? Math.min(REQUESTS_AT_ONCE, Math.ceil(BYTES_AT_ONCE / largest)) : 1;
  if (!remote && wanted.length > 0 && !spaces.has(groups)) spaces.set(groups, Buffer.allocUnsafeSlow(READ_SPACE_BYTES));
  const space = remote ? undefined : spaces.get(groups);
  const checksum = (bytes: Uint8Array): number => groups.kernel.crc32(...groups.kernel.receive(bytes));
  await forEachAtOnce(wanted, atOnce, async ({ table, location, places }) => {
    for (const segment of await fetchSegments(location, places, storage, { space, checksum }))
      groups.merge(table, segment);
  });
}

export function encodeManifest(stored: StoredShards[]): Uint8Array[] {
  const writer = new ByteWriter();
  writer.varint(MANIFEST_VERSION);
  for (const { table, location, places } of stored) {
    writer.text(JSON.stringify(table));
    writer.text(location);
    writer.varint(places[0]!.start);
    writer.varint(places.length);
    for (const { start, end, checksum } of places) {
      writer.varint(end - start);
      writer.varint(checksum);
    }
  }
  const body = writer.finish();
  const checksum = Buffer.alloc(CHECKSUM_BYTES);
  checksum.writeUInt32LE(crc32(body));
  return [checksum, body];
}

export function decodeManifest(bytes: Uint8Array): StoredShards[] {
  const body = bytes.subarray(CHECKSUM_BYTES);
  const reader = new ByteReader(body);
  const intact = body.length > 0 && Buffer.from(bytes.subarray(0, CHECKSUM_BYTES)).readUInt32LE() === crc32(body);
  if (!intact || reader.varint() !== MANIFEST_VERSION) throw corrupt('the list of stored deltas cannot be read');
  const stored: StoredShards[] = [];
  while (!reader.done) {
    const table = JSON.parse(reader.text()) as TableId;
    const location = reader.text();
    let at = reader.varint();
    const place = (): SegmentPlace => ({ start: at, end: (at += reader.varint()), checksum: reader.varint() });
    stored.push({ table, location, places: Array.from({ length: reader.varint() }, place) });
  }
  return stored;
}
