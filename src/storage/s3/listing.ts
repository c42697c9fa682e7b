// Single requests that describe objects: a page of a listing, and a HEAD.
import { readBody } from '../http/request.js';
import { failedWith } from '../http/retries.js';
import type { InputFile, S3Details } from '../types.js';
import { parseS3, s3Uri } from '../uri.js';
import { sendRead, type RequestContext } from './requests.js';
import { XmlDocument } from './xml.js';

/** Their objects must be restored before they can be read. */
const ARCHIVE_CLASSES = ['GLACIER', 'DEEP_ARCHIVE'];

export interface PageRequest {
  /** As a URI. So are `after`, and all that a page holds. */
  prefix: string;
  after?: string;
  token?: string;
  /** List the folders directly below the prefix, instead of all that is in them. */
  byFolder?: boolean;
  maxKeys?: number;
}

export interface Page {
  /** With folder markers. */
  objects: InputFile[];
  /** With a slash at the end. */
  folders: string[];
  /** Set if there is more. */
  token?: string;
}

export function listPage(context: RequestContext, request: PageRequest): Promise<Page> {
  const { prefix, after, token, byFolder, maxKeys } = request;
  const { bucket, key } = parseS3(prefix);
  const query = {
    'list-type': '2',
    // Keys may hold characters that XML cannot.
    'encoding-type': 'url',
    prefix: key,
    delimiter: byFolder ? '/' : undefined,
    'start-after': after === undefined || token ? undefined : parseS3(after).key,
    'continuation-token': token,
    'max-keys': maxKeys?.toString(),
  };
  return sendRead(context, { uri: prefix, method: 'GET', query }, async (response, endpoint) => {
    const page = new XmlDocument(await readBody(response));
    if (!page.hasRoot('ListBucketResult')) throw new Error('the response is not a whole listing');
    const next = page.text('NextContinuationToken') || undefined;
    if (page.text('IsTruncated') === 'true' && !next) throw new Error('the listing is cut short, with no token');
    const encoded = page.text('EncodingType') === 'url';
    const uriOf = (name = ''): string => s3Uri(bucket, encoded ? decodeURIComponent(name.replaceAll('+', ' ')) : name);
    const objects = page.map('Contents', (child) => {
      const details = endpoint.detailsOf(context.access ?? {}, child('<StorageClass>'));
      return toInputFile(uriOf(child('<Key>')), Number(child('<Size>') ?? 0), child('<ETag>'), details);
    });
    return { objects, folders: page.map('CommonPrefixes', (child) => uriOf(child('<Prefix>'))), token: next };
  });
}

/** One page after another. */
export async function* listPages(context: RequestContext, prefix: string): AsyncGenerator<InputFile[]> {
  let token: string | undefined;
  do {
    const page = await listPage(context, { prefix, token });
    yield page.objects;
    token = page.token;
  } while (token);
}

export function isFolderMarker({ uri, size }: InputFile): boolean {
  return size === 0 && uri.endsWith('/');
}

/** It can be read all the same if it has been restored. */
export function isInArchiveClass({ s3 }: InputFile): boolean {
  return ARCHIVE_CLASSES.includes(s3?.storageClass ?? '');
}

/** Undefined if there is no such object. */
export async function headObject(
  context: RequestContext,
  uri: string,
): Promise<{ file: InputFile; archived: boolean } | undefined> {
  try {
    return await sendRead(context, { uri, method: 'HEAD' }, async (response, endpoint) => {
      await readBody(response);
      const headers = response.headers as Record<string, string | undefined>;
      const details = endpoint.detailsOf(context.access ?? {}, headers['x-amz-storage-class']);
      const file = toInputFile(uri, Number(headers['content-length'] ?? 0), headers.etag, details);
      const needsRestoring = isInArchiveClass(file) || headers['x-amz-archive-status'] !== undefined;
      return { file, archived: needsRestoring && !headers['x-amz-restore']?.includes('ongoing-request="false"') };
    });
  } catch (error) {
    if (failedWith(error, 404)) return undefined;
    throw error;
  }
}

function toInputFile(uri: string, size: number, version = '', s3: S3Details | undefined): InputFile {
  return s3 ? { uri, name: uri, size, version, s3 } : { uri, name: uri, size, version };
}
