import { FanfoldError } from '../errors.js';
import { localStorage } from './local.js';
import type { ByteStream, InputFile, Storage, StorageLimits, Store } from './types.js';
import { isLocal, isS3, isUrl } from './uri.js';

/** Cheap to make: the AWS SDK is loaded at the first S3 URI. `signal` cancels requests, with its reason. */
export function createStorage(signal?: AbortSignal, limits: StorageLimits = {}): Storage {
  const requests = { gets: 0, puts: 0 };
  let s3Store: Promise<Store> | undefined;
  let urlModule: Promise<typeof import('./http/url.js')> | undefined;
  const s3 = (): Promise<Store> =>
    (s3Store ??= import('./s3/storage.js').then(({ s3Storage }) =>
      s3Storage({ requests, signal, known: new Map() }, limits),
    ));
  const urls = (): NonNullable<typeof urlModule> => (urlModule ??= import('./http/url.js'));
  const storeOf = (uri: string): Store | Promise<Store> => {
    if (isUrl(uri)) throw new FanfoldError('usage', `${uri} can only be an input`, { hint: 'Name a path or s3://.' });
    return isS3(uri) ? s3() : localStorage;
  };
  return {
    requests,
    open(file, start, expectedEnd) {
      if (isLocal(file.uri)) return localStorage.open(file, start, expectedEnd);
      if (isS3(file.uri)) return whenReady(s3().then((store) => store.open(file, start, expectedEnd)));
      const options = { signal, connections: limits.connections };
      return whenReady(urls().then(({ openUrl }) => openUrl(file, { start, end: expectedEnd }, options)));
    },
    get: async (uri, range, space) => (await storeOf(uri)).get(uri, range, space),
    put: async (uri, parts) => (await storeOf(uri)).put(uri, parts),
    write: async (uri, chunks, options) => (await storeOf(uri)).write(uri, chunks, options),
    stat: async (uri, access) =>
      isUrl(uri) ? (await urls()).statUrl(uri, signal) : (await storeOf(uri)).stat(uri, access),
    list: async (folder) => (await storeOf(folder)).list(folder),
    async remove(uris) {
      await localStorage.remove(uris.filter(isLocal));
      if (uris.some(isS3)) await (await s3()).remove(uris.filter(isS3));
    },
  };
}

/** Throws whatever reading the file would. */
export async function readFirstByte(storage: Storage, file: InputFile): Promise<void> {
  const stream = storage.open(file, 0, 1);
  try {
    await stream.read(new Uint8Array(1));
  } finally {
    stream.close();
  }
}

function whenReady(stream: Promise<ByteStream>): ByteStream {
  // A failure to open is for `read` to report.
  stream.catch(() => {});
  return {
    read: async (into) => (await stream).read(into),
    close: () => void stream.then((opened) => opened.close()).catch(() => {}),
  };
}
