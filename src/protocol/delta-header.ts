// The frame around a delta's sections. docs/delta-format.md describes the bytes.
import { crc32 } from '../checksum.js';
import { FanfoldError } from '../errors.js';
import type { Storage } from '../storage/types.js';
import { ByteReader, ByteWriter, corrupt } from './bytes.js';
import type { AnySegment, AttemptKey, Delta, DeltaContent, Notes, SealedDelta, SegmentPlace } from './delta.js';
import { METRIC_NAMES, zeroMetrics } from './metrics.js';

export const DELTA_VERSION = 2;
const OLDEST_VERSION = 1;

const MAGIC = 'FFD';
const VERSION_AT = 3;
const LENGTH_AT = 4;
const FIELDS_AT = 8;
const CHECKSUM_BYTES = 4;

export function formatKey({ job, partition, attempt }: AttemptKey): string {
  return `${job}/${partition}/${attempt}`;
}

/** The header, then every segment: joined, they are the delta. */
export function encodeDelta(content: DeltaContent): [Uint8Array, ...Uint8Array[]] {
  return [encodeHeader(content), ...content.sections.flatMap((section) => section.segments)];
}

export function encodeHeader({ key, bounds, metrics, notes, sections }: DeltaContent<AnySegment>): Uint8Array {
  const writer = new ByteWriter();
  writer.text(formatKey(key));
  for (const value of [bounds.start, bounds.end, Number(bounds.guessed)]) writer.varint(value);
  for (const name of METRIC_NAMES) writer.varint(Math.round(metrics[name]));
  writer.text(JSON.stringify(notes));
  writer.varint(sections.length);
  for (const { name, segments } of sections) {
    writer.text(name);
    writer.varint(segments.length);
    for (const segment of segments) {
      writer.varint(segment.length);
      writer.varint(checksumOf(segment));
    }
  }
  const fields = writer.finish();
  const checksumAt = FIELDS_AT + fields.length;
  const header = Buffer.alloc(checksumAt + CHECKSUM_BYTES);
  header.write(MAGIC);
  header[VERSION_AT] = DELTA_VERSION;
  header.writeUInt32LE(fields.length, LENGTH_AT);
  header.set(fields, FIELDS_AT);
  header.writeUInt32LE(crc32(header.subarray(0, checksumAt)), checksumAt);
  return header;
}

export function checksumOf(segment: AnySegment): number {
  return 'checksum' in segment ? segment.checksum : crc32(segment);
}

export async function* chunksOf(segments: Iterable<AnySegment>): AsyncGenerator<Uint8Array> {
  for (const segment of segments) yield* 'chunks' in segment ? segment.chunks : [segment];
}

/** A delta in one piece. */
export function sealDelta(content: DeltaContent): SealedDelta {
  return { bytes: Buffer.concat(encodeDelta(content)) };
}

/** Verifies a delta, then reads its header. Throws `transient` if it is damaged. */
export function openDelta({ bytes, location }: SealedDelta): Delta {
  const fields = verifiedFields(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const reader = new ByteReader(fields);
  const key = parseKey(reader.text());
  const bounds = { start: reader.varint(), end: reader.varint(), guessed: reader.varint() === 1 };
  const metrics = zeroMetrics();
  for (const name of METRIC_NAMES) metrics[name] = reader.varint();
  const notes = parseNotes(reader.text());

  let size = FIELDS_AT + fields.length + CHECKSUM_BYTES;
  const sections: Delta['sections'] = [];
  for (let left = reader.varint(); left > 0; left--) {
    const section = { name: reader.text(), segments: [] as SegmentPlace[] };
    for (let count = reader.varint(); count > 0; count--) {
      section.segments.push({ start: size, end: (size += reader.varint()), checksum: reader.varint() });
    }
    sections.push(section);
  }
  if (location === undefined) {
    if (bytes.length !== size) throw corrupt(`it has ${bytes.length} bytes where its header says ${size}`);
    for (const place of sections.flatMap((section) => section.segments)) {
      verifySegment(bytes.subarray(place.start, place.end), place);
    }
  }
  return { key, bounds, metrics, notes, sections, size, bytes, location };
}

/** The segments of one section, fetched and verified if the delta is stored; none if it has no such section. */
export async function readSection(delta: Delta, name: string, storage: Storage): Promise<Uint8Array[]> {
  const places = delta.sections.find((section) => section.name === name)?.segments ?? [];
  if (delta.location !== undefined) return fetchSegments(delta.location, places, storage);
  return places.map(({ start, end }) => delta.bytes.subarray(start, end));
}

/** Fetches neighbouring segments of a stored delta in one request, and verifies them. They may lie in `space`. */
export async function fetchSegments(
  location: string,
  places: SegmentPlace[],
  storage: Storage,
  { space, checksum = crc32 }: { space?: Uint8Array; checksum?: (bytes: Uint8Array) => number } = {},
): Promise<Uint8Array[]> {
  const start = places[0]?.start ?? 0;
  const end = places.at(-1)?.end ?? 0;
  const bytes = start === end ? new Uint8Array() : await storage.get(location, { start, end }, space);
  return places.map((place) =>
    verifySegment(bytes.subarray(place.start - start, place.end - start), place, location, checksum),
  );
}

function verifySegment(bytes: Uint8Array, place: SegmentPlace, location = 'it', checksum = crc32): Uint8Array {
  if (bytes.length === place.end - place.start && checksum(bytes) === place.checksum) return bytes;
  throw corrupt(`${location} fails its checksum at byte ${place.start}`);
}

function verifiedFields(bytes: Buffer): Buffer {
  if (bytes.length < FIELDS_AT || bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) throw corrupt('no magic bytes');
  const checksumAt = FIELDS_AT + bytes.readUInt32LE(LENGTH_AT);
  if (bytes.length < checksumAt + CHECKSUM_BYTES) throw corrupt('it ends inside its header');
  if (crc32(bytes.subarray(0, checksumAt)) !== bytes.readUInt32LE(checksumAt)) {
    throw corrupt('its header fails its checksum');
  }
  if (bytes[VERSION_AT]! < OLDEST_VERSION || bytes[VERSION_AT]! > DELTA_VERSION) {
    throw new FanfoldError(
      'setup',
      `a delta has format version ${bytes[VERSION_AT]}; expected ${OLDEST_VERSION} to ${DELTA_VERSION}`,
      {
        hint: 'Use the version of Fanfold that wrote it, or a later one.',
      },
    );
  }
  return bytes.subarray(FIELDS_AT, checksumAt);
}

function parseKey(text: string): AttemptKey {
  const [, job, partition, attempt] = /^(.+)\/([^/]+)\/(\d+)$/.exec(text) ?? [];
  if (job === undefined || partition === undefined) throw corrupt('its key is not job/partition/attempt');
  return { job, partition, attempt: Number(attempt) };
}

function parseNotes(text: string): Notes {
  try {
    return JSON.parse(text) as Notes;
  } catch {
    throw corrupt('its notes are not JSON');
  }
}
