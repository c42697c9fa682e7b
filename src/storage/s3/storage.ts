import { DeleteObjectsCommand } from '../aws-sdk.js';
import { rateLimiter } from '../concurrency.js';
import { download, type RemoteObject } from '../http/download.js';
import { ReadAheadStream } from '../http/read-ahead.js';
import type { InputFile, StorageLimits, Store } from '../types.js';
import { byName, parseS3 } from '../uri.js';
import { s3Error } from './errors.js';
import { headObject, isFolderMarker } from './listing.js';
import { ParallelLister } from './parallel-listing.js';
import { sendRead, sendWrite, type RequestContext } from './requests.js';
import { upload } from './upload.js';

const MAX_KEYS_PER_DELETE = 1000;

export function s3Storage(context: RequestContext, { connections, getsPerSecond }: StorageLimits = {}): Store {
  const { signal } = context;
  const waitForTurn = rateLimiter(getsPerSecond ?? Infinity, signal);
  return {
    open(file, start, end) {
      const object = remoteObject(context, file);
      return new ReadAheadStream(file.size, { start, end }, (...request) => download(object, ...request), {
        connections,
        signal,
      });
    },

    async get(uri, range = { start: 0, end: Infinity }) {
      await waitForTurn();
      const chunks: Uint8Array[] = [];
      await download(remoteObject(context, { uri, name: uri }), range, (chunk) => void chunks.push(chunk), signal);
      return Buffer.concat(chunks);
    },

    put: async (uri, parts) => void (await upload(context, uri, parts)),
    write: async (uri, chunks) => void (await upload(context, uri, chunks)),
    stat: async (uri, access) =>
      parseS3(uri).key === '' ? undefined : (await headObject({ ...context, access }, uri))?.file,

    async list(folder) {
      const files: InputFile[] = [];
      await new ParallelLister(context).list({ prefix: folder.replace(/\/?$/, '/') }, ({ objects }) =>
        files.push(...objects.filter((file) => !isFolderMarker(file))),
      );
      return files.sort(byName);
    },

    async remove(uris) {
      for (const bucket of new Set(uris.map((uri) => parseS3(uri).bucket))) {
        const left = uris.filter((uri) => parseS3(uri).bucket === bucket);
        while (left.length > 0) await removeBatch(context, left.splice(0, MAX_KEYS_PER_DELETE));
      }
    },
  };
}

function remoteObject(
  { requests, known }: RequestContext,
  { uri, name, version, s3: access }: Pick<InputFile, 'uri' | 'name'> & Partial<InputFile>,
): RemoteObject {
  return {
    name,
    version,
    get: (headers, signal) =>
      sendRead({ requests, signal, access, known }, { uri, method: 'GET', headers }, (response) => response),
    precondition: (etag) => ({ 'if-match': etag }),
    versionOf: ({ headers }) => headers.etag,
    toError: (cause) => s3Error(cause, 'read', uri, access),
  };
}

async function removeBatch(context: RequestContext, uris: string[]): Promise<void> {
  const Objects = uris.map((uri) => ({ Key: parseS3(uri).key }));
  const { Errors: [refusal] = [] } = await sendWrite(context, 'remove', uris[0] ?? '', (client, { Bucket }) =>
    client.send(new DeleteObjectsCommand({ Bucket, Delete: { Objects, Quiet: true } })),
  );
  if (!refusal) return;
  const uri = uris.find((uri) => parseS3(uri).key === refusal.Key) ?? uris[0] ?? '';
  throw s3Error({ name: refusal.Code ?? '', message: refusal.Message }, 'remove', uri);
}
