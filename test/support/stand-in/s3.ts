import { createHash, randomUUID } from 'node:crypto';
import { parseS3, s3Uri } from '../../../src/storage/uri.js';
import { WORK_BUCKET, xml, xmlTexts, type Answer, type Exchange, type Incoming } from './exchange.js';

const PAGE_SIZE = 1000;
const MIN_PART_BYTES = 5 * 2 ** 20;

const SESSION = { Credentials: { AccessKeyId: 'session', SecretAccessKey: 'secret', SessionToken: 'token' } };

export interface ObjectOptions {
  archived?: boolean;
  restored?: boolean;
  storageClass?: string;
  /** For a dry run over more than a test could hold. */
  listedSize?: number;
}

const refusal = (status: number, Code: string, headers = {}): Answer => ({
  status,
  headers,
  body: xml({ Error: { Code, Message: Code } }),
});
const S3_FAULTS: Record<string, Answer> = {
  'slow-down': refusal(503, 'SlowDown'),
  'server-error': refusal(500, 'InternalError'),
  denied: refusal(403, 'AccessDenied'),
};
const storageClassOf = ({ archived, storageClass }: ObjectOptions) => (archived ? 'GLACIER' : storageClass);
const etagOf = (body: Uint8Array) => `"${createHash('md5').update(body).digest('hex')}"`;

/** S3 in memory, path style. A worker may read the data buckets and use the work bucket, as its role allows. */
export class StandInS3 {
  readonly objects = new Map<string, { body: Buffer; etag: string } & ObjectOptions>();
  /** Multipart uploads that are neither complete nor aborted. */
  readonly uploads = new Map<string, Buffer[]>();
  /** Every bucket that exists, with its region. */
  readonly regions: Map<string, string>;
  /** Buckets that anyone may read without signing. */
  readonly publicBuckets = new Set<string>();
  readonly requesterPaysBuckets = new Set<string>();
  /** Every key and folder that a listing has given. */
  readonly listed: string[] = [];
  pageSize = PAGE_SIZE;
  readonly #dataBuckets: string[];

  constructor(dataBuckets: string[]) {
    this.#dataBuckets = dataBuckets;
    this.regions = new Map([WORK_BUCKET, ...dataBuckets].map((bucket) => [bucket, 'us-east-1']));
  }

  put(uri: string, content: string | Uint8Array, options: ObjectOptions = {}) {
    const { bucket } = parseS3(uri);
    if (!this.regions.has(bucket)) this.regions.set(bucket, 'us-east-1');
    const body = Buffer.isBuffer(content) ? content : Buffer.from(content);
    const etag = etagOf(body);
    this.objects.set(uri, { body, etag, ...options });
    return etag;
  }

  list(prefix: string) {
    return [...this.objects.keys()].filter((uri) => uri.startsWith(prefix)).sort();
  }

  route(request: Incoming): Exchange {
    const { bucket, key } = parseS3(`s3:/${decodeURIComponent(request.path)}`);
    const uri = s3Uri(bucket, request.query.get('prefix') ?? key);
    const [operation, perform] = this.#operation(request, uri);
    const answer = (fault: unknown) => {
      const region = this.regions.get(bucket);
      if (!region) return refusal(404, 'NoSuchBucket');
      if (request.caller === 'anonymous') return this.publicBuckets.has(bucket) ? perform() : S3_FAULTS.denied!;
      if (this.requesterPaysBuckets.has(bucket) && request.headers['x-amz-request-payer'] !== 'requester')
        return S3_FAULTS.denied!;
      if (region !== request.region) return refusal(301, 'PermanentRedirect', { 'x-amz-bucket-region': region });
      if (request.caller === 'worker' && !this.#workerMay(operation, bucket, key)) return refusal(403, 'AccessDenied');
      return S3_FAULTS[String(fault)] ?? perform();
    };
    return { operation, uri, answer };
  }

  #workerMay(operation: string, bucket: string, key: string) {
    if (bucket === WORK_BUCKET) return key.startsWith('jobs/') || operation === 'ListObjectsV2';
    return this.#dataBuckets.includes(bucket) && /^(Get|Head|List)/.test(operation);
  }

  #operation(request: Incoming, uri: string): [string, () => Answer] {
    const { method, query, body } = request;
    const upload = query.get('uploadId');
    if (query.has('list-type')) return ['ListObjectsV2', () => this.#listPage(uri, query)];
    if (query.has('session')) return ['CreateSession', () => ({ body: xml({ CreateSessionResult: SESSION }) })];
    if (query.has('delete')) return ['DeleteObjects', () => this.#delete(parseS3(uri).bucket, xmlTexts(body, 'Key'))];
    if (query.has('uploads')) return ['CreateMultipartUpload', () => this.#startUpload()];
    if (upload && method === 'PUT') return ['UploadPart', () => this.#addPart(upload, query, body)];
    if (upload && method === 'POST') return ['CompleteMultipartUpload', () => this.#complete(upload, uri, body)];
    if (upload) return ['AbortMultipartUpload', () => ({ status: this.uploads.delete(upload) ? 204 : 404 })];
    if (method === 'PUT') return ['PutObject', () => ({ headers: { etag: this.put(uri, body) } })];
    return [method === 'HEAD' ? 'HeadObject' : 'GetObject', () => this.#read(request, uri)];
  }

  #read({ method, headers: asked }: Incoming, uri: string): Answer {
    const object = this.objects.get(uri);
    if (!object) return refusal(404, 'NoSuchKey');
    const { body, etag, archived, restored } = object;
    if (archived && !restored && method === 'GET') return refusal(403, 'InvalidObjectState');
    if (asked['if-match'] !== undefined && asked['if-match'] !== etag) return refusal(412, 'PreconditionFailed');
    const headers = {
      etag,
      ...(storageClassOf(object) && { 'x-amz-storage-class': storageClassOf(object)! }),
      ...(restored && { 'x-amz-restore': 'ongoing-request="false"' }),
    };
    if (!asked.range) return { headers, body };
    const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(asked.range)!;
    const [start, end] = [Number(first), Math.min(body.length, last ? Number(last) + 1 : Infinity)];
    if (start >= end) return refusal(416, 'InvalidRange');
    const range = `bytes ${start}-${end - 1}/${body.length}`;
    return { status: 206, headers: { ...headers, 'content-range': range }, body: body.subarray(start, end) };
  }

  #listPage(prefix: string, query: URLSearchParams): Answer {
    const { bucket } = parseS3(prefix);
    const token = query.get('continuation-token');
    const after = token ? Buffer.from(token, 'base64') : Buffer.from(s3Uri(bucket, query.get('start-after') ?? ''));
    const entryOf = (uri: string) => {
      const slash = query.has('delimiter') ? uri.indexOf('/', prefix.length) : -1;
      return { folder: slash >= 0, uri: slash < 0 ? uri : uri.slice(0, slash + 1) };
    };
    // S3 sorts by bytes. A folder that `start-after` names comes again, but not one that a token ended on.
    const entries = [...this.objects.keys()]
      .filter((uri) => uri.startsWith(prefix))
      .map((uri) => Buffer.from(uri))
      .filter((uri) => uri.compare(after) > 0)
      .sort(Buffer.compare)
      .map((uri) => entryOf(String(uri)))
      .filter(({ uri }, at, all) => uri !== all[at - 1]?.uri && !(token && uri === String(after)));
    const page = entries.slice(0, Math.min(this.pageSize, Number(query.get('max-keys') ?? Infinity)));
    this.listed.push(...page.map(({ uri }) => uri));
    const EncodingType = query.get('encoding-type');
    const keyOf = (uri: string) =>
      EncodingType ? encodeURIComponent(parseS3(uri).key).replaceAll('%20', '+') : parseS3(uri).key;
    const Contents = page
      .filter(({ folder }) => !folder)
      .map(({ uri }) => {
        const object = this.objects.get(uri)!;
        const Size = object.listedSize ?? object.body.length;
        return { Key: keyOf(uri), Size, ETag: object.etag, StorageClass: storageClassOf(object) ?? 'STANDARD' };
      });
    const CommonPrefixes = page.filter(({ folder }) => folder).map(({ uri }) => ({ Prefix: keyOf(uri) }));
    const IsTruncated = entries.length > page.length;
    const NextContinuationToken = IsTruncated ? Buffer.from(page.at(-1)!.uri).toString('base64') : undefined;
    const result = { EncodingType, IsTruncated, NextContinuationToken, Contents, CommonPrefixes };
    return { body: xml({ ListBucketResult: result }) };
  }

  #delete(bucket: string, keys: string[]): Answer {
    if (keys.length === 0 || keys.length > PAGE_SIZE) return refusal(400, 'MalformedXML');
    for (const key of keys) this.objects.delete(s3Uri(bucket, key));
    return { body: xml({ DeleteResult: '' }) };
  }

  #startUpload(): Answer {
    const UploadId = randomUUID();
    this.uploads.set(UploadId, []);
    return { body: xml({ InitiateMultipartUploadResult: { UploadId } }) };
  }

  #addPart(upload: string, query: URLSearchParams, body: Buffer): Answer {
    const parts = this.uploads.get(upload);
    if (!parts) return refusal(404, 'NoSuchUpload');
    parts[Number(query.get('partNumber')) - 1] = body;
    return { headers: { etag: etagOf(body) } };
  }

  #complete(upload: string, uri: string, body: Buffer): Answer {
    const parts = this.uploads.get(upload);
    if (!parts) return refusal(404, 'NoSuchUpload');
    if (xmlTexts(body, 'ETag').join() !== parts.map(etagOf).join()) return refusal(400, 'InvalidPart');
    if (parts.slice(0, -1).some((part) => part.length < MIN_PART_BYTES)) return refusal(400, 'EntityTooSmall');
    // As R2 does.
    if (parts.slice(0, -1).some((part) => part.length !== parts[0]!.length)) return refusal(400, 'InvalidPart');
    this.uploads.delete(upload);
    return { body: xml({ CompleteMultipartUploadResult: { ETag: this.put(uri, Buffer.concat(parts)) } }) };
  }
}
