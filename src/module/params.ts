// A job's parameters. Small ones are in every request. Each large one is a broadcast of its own, so that a loop which
// changes one parameter does not send the others again.
import { Deserializer, deserialize, serialize, Serializer } from 'node:v8';
import { FanfoldError } from '../errors.js';
import { createBroadcast, type Broadcast } from '../protocol/broadcast.js';
import type { Storage } from '../storage/types.js';
import { loadBroadcast, retainBroadcasts, type BroadcastDecoder } from '../task/broadcast-cache.js';
import { Codec, setFields } from './accumulators/codec.js';
import type { Call } from './call.js';
import { ValueSnapshot } from './value-snapshot.js';
import { isPlainObject } from './values.js';

const MAX_MEGABYTES = 256;
/** So that the encoding's own few bytes do not put a value of just that size past the limit. */
const SLACK_BYTES = 64 * 1024;
const MAX_INLINE_BYTES = 16 * 1024;
/** An object with more properties is itself the data, rather than a list of parameters. */
const MAX_SEPARATE_PARAMS = 64;

/** A broadcast's first byte, which is its version. V8's format starts with its own mark, and then its own version. */
const CODEC_FORMAT = 1;
const V8_FORMAT = 0xff;
/** The newest that every supported Node reads. */
const PORTABLE_V8_VERSION = 15;

export type PackedParams = Pick<Call, 'params' | 'broadcasts'>;

/** The values that have been sent, for as long as the caller keeps them. */
const sent = new WeakMap<object, { snapshot: ValueSnapshot; broadcast: Broadcast }>();

export function packParams(given: unknown): PackedParams & { files: Broadcast['files'] } {
  const broadcasts: Call['broadcasts'] = [];
  const files: Broadcast['files'] = {};
  function inlined(value: unknown, name?: string): unknown {
    const broadcast = broadcastOf(value);
    if (broadcast === undefined) return value;
    broadcasts!.push({ name, hash: broadcast.hash });
    Object.assign(files, broadcast.files);
    return undefined;
  }
  const entries = isPlainObject(given) && !sent.has(given) ? Object.entries(given) : undefined;
  const params =
    entries && entries.length <= MAX_SEPARATE_PARAMS
      ? setFields(
          {},
          entries.map(([name, value]) => [name, inlined(value, name)]),
        )
      : inlined(given);
  checkSize(Object.values(files).reduce((sum, { length }) => sum + length, 0));
  return { params: broadcasts.length > 0 ? params : given, broadcasts, files };
}

/** `params` is changed. A broadcast value is the one that the last task here had, unless that task changed it. */
export async function unpackParams(
  { params, broadcasts = [] }: PackedParams,
  workFolder: string,
  storage: Pick<Storage, 'get'>,
): Promise<unknown> {
  retainBroadcasts(
    broadcasts.map(({ hash }) => hash),
    workFolder,
  );
  for (const { name, hash } of broadcasts) {
    // By name, so that two parameters with equal contents are still two objects.
    const decoder: BroadcastDecoder<ValueSnapshot> = {
      name: `parameter ${name}`,
      decode: (bytes) => new ValueSnapshot(decode(bytes), { mayFreeze: true }),
      isIntact: (snapshot) => snapshot.isIntact,
    };
    const { value } = await loadBroadcast(hash, decoder, workFolder, storage);
    if (name === undefined) return value;
    setFields(params as object, [[name, value]]);
  }
  return params;
}

/** From the spec's own files, before they are stored. */
export function unpackFromFiles(packed: PackedParams, files: Broadcast['files']): Promise<unknown> {
  const folder = Object.keys(files).join().replaceAll('/', ' ');
  return unpackParams(packed, folder, { get: async (uri) => files[uri.slice(folder.length + 1)]! });
}

function broadcastOf(value: unknown): Broadcast | undefined {
  const earlier = sent.get(value as object);
  if (earlier?.snapshot.isIntact) return earlier.broadcast;
  const snapshot = new ValueSnapshot(value);
  if (snapshot.bytes <= MAX_INLINE_BYTES) return undefined;
  const bytes = encode(snapshot);
  checkSize(bytes.length);
  const broadcast = createBroadcast(bytes);
  if (typeof value === 'object' && value !== null) sent.set(value, { snapshot, broadcast });
  return broadcast;
}

function checkSize(bytes: number): void {
  if (bytes <= MAX_MEGABYTES * 2 ** 20 + SLACK_BYTES) return;
  const size = Math.ceil(bytes / 2 ** 20);
  throw new FanfoldError('usage', `the job's parameters take ${size} MB; the limit is ${MAX_MEGABYTES} MB`, {
    hint: 'Write the data to a file, and read that as a source.',
  });
}

/** V8's serialiser is many times faster. The codec takes all that it would change, and explains what neither takes. */
function encode({ value, isCloneable }: ValueSnapshot): Uint8Array {
  if (isCloneable && isV8Usable()) {
    try {
      const serializer = new Serializer();
      serializer.writeHeader();
      serializer.writeValue(value);
      return serializer.releaseBuffer();
    } catch {
      // It holds a function or a symbol.
    }
  }
  return Buffer.concat([Uint8Array.of(CODEC_FORMAT), new Codec().encode(value)]);
}

/** Under Jest it makes objects of another realm, which fail `instanceof`. */
function isV8Usable(): boolean {
  const probe = serialize({});
  return probe[1]! <= PORTABLE_V8_VERSION && deserialize(probe) instanceof Object;
}

function decode(bytes: Uint8Array): unknown {
  if (bytes[0] === CODEC_FORMAT) return new Codec().decode(bytes.subarray(1));
  if (bytes[0] !== V8_FORMAT) throw new FanfoldError('setup', `a parameter has the unknown format ${bytes[0]}`);
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
