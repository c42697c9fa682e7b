// The SDK's S3 clients, and what is known of each bucket: its region, its address and how to sign for it.
import type { SdkError } from '../aws-errors.js';
import { connectionSettings, FALLBACK_REGION, resolveRegion } from '../aws-http.js';
import { CreateSessionCommand, S3Client } from '../aws-sdk.js';
import { MAX_ATTEMPTS } from '../http/retries.js';
import type { S3Access, S3Details } from '../types.js';
import { isDirectoryBucket } from '../uri.js';

/** A directory bucket's session lasts five minutes. */
const SESSION_REUSE_MILLISECONDS = 4 * 60_000;

/** A bucket as reached in one region. */
export interface BucketEndpoint {
  client: S3Client;
  region: string;
  origin: string;
  host: string;
  /** What comes before the slash and the key: empty, or the bucket in path style. */
  basePath: string;
  /** The service name in signatures. */
  signingName: string;
  credentials(): Promise<{ accessKeyId: string; secretAccessKey: string; sessionToken?: string }>;
  /** Those of an object in this bucket, interned, since there may be a million. */
  detailsOf(access: S3Access, storageClass: string | undefined): S3Details | undefined;
}

/** All that was learnt under one set of AWS variables. It outlives a task, and only saves requests. */
class Account {
  readonly bucketRegions = new Map<string, string>();
  readonly #homeRegion = resolveRegion().catch(() => FALLBACK_REGION);
  readonly #clients = new Map<string, S3Client>();
  readonly #endpoints = new Map<string, Promise<BucketEndpoint>>();

  endpoint(bucket: string, region: string | undefined): Promise<BucketEndpoint> {
    const key = `${bucket} ${region}`;
    const endpoint = this.#endpoints.get(key) ?? this.#resolve(bucket, region);
    this.#endpoints.set(key, endpoint);
    return endpoint;
  }

  async #resolve(bucket: string, knownRegion: string | undefined): Promise<BucketEndpoint> {
    const homeRegion = await this.#homeRegion;
    const region = knownRegion ?? homeRegion;
    const client = this.#clients.get(region) ?? createClient(region);
    this.#clients.set(region, client);
    const { config } = client;
    const custom = config.ignoreConfiguredEndpointUrls ? undefined : await config.serviceConfiguredEndpoint?.();
    // A custom endpoint, from the environment or a profile, seldom has a host name for each bucket.
    config.forcePathStyle = custom !== undefined;
    const { url, properties } = config.endpointProvider({
      Bucket: bucket,
      Region: region,
      Endpoint: custom,
      ForcePathStyle: custom !== undefined,
      UseFIPS: await config.useFipsEndpoint(),
      UseDualStack: await config.useDualstackEndpoint(),
    });
    const onAws = /\.amazonaws\.com(\.cn)?$/.test(url.hostname);
    return {
      client,
      region,
      origin: url.origin,
      host: url.host,
      basePath: url.pathname.replace(/\/$/, ''),
      signingName: properties?.authSchemes?.[0]?.signingName ?? 's3',
      credentials: isDirectoryBucket(bucket) ? sessionCredentials(client, bucket) : () => config.credentials(),
      detailsOf: detailsInterner({ ...(region !== homeRegion && { region }), ...(onAws && { onAws }) }),
    };
  }
}

const accounts = new Map<string, Account>();

/**
 * Runs a request in the bucket's region, which it learns from S3's first refusal unless `likelyRegion` is right. The
 * SDK's own redirect would ask the wrong region first every time.
 */
export async function inBucket<T>(
  bucket: string,
  request: (endpoint: BucketEndpoint) => Promise<T>,
  likelyRegion?: string,
): Promise<T> {
  // A client keeps the settings that it first saw, and a program may change them between jobs.
  const { AWS_ENDPOINT_URL, AWS_PROFILE, AWS_ACCESS_KEY_ID, AWS_REGION } = process.env;
  const key = `${AWS_ENDPOINT_URL} ${AWS_PROFILE} ${AWS_ACCESS_KEY_ID} ${AWS_REGION}`;
  const account = accounts.get(key) ?? new Account();
  accounts.set(key, account);
  const endpoint = await account.endpoint(bucket, account.bucketRegions.get(bucket) ?? likelyRegion);
  try {
    return await request(endpoint);
  } catch (error) {
    const region = (error as SdkError).$response?.headers?.['x-amz-bucket-region'];
    if (typeof region !== 'string' || region === endpoint.region) throw error;
    account.bucketRegions.set(bucket, region);
    return request(await account.endpoint(bucket, region));
  }
}

function createClient(region: string): S3Client {
  // The header would only be sent, not waited on: a body goes at once.
  return new S3Client({ ...connectionSettings(), region, maxAttempts: MAX_ATTEMPTS, expectContinueHeader: false });
}

function sessionCredentials(client: S3Client, Bucket: string): BucketEndpoint['credentials'] {
  let session: ReturnType<BucketEndpoint['credentials']> | undefined;
  let renewAt = 0;
  return () => {
    if (session && Date.now() < renewAt) return session;
    renewAt = Date.now() + SESSION_REUSE_MILLISECONDS;
    session = client.send(new CreateSessionCommand({ Bucket, SessionMode: 'ReadOnly' })).then(({ Credentials }) => ({
      accessKeyId: Credentials?.AccessKeyId ?? '',
      secretAccessKey: Credentials?.SecretAccessKey ?? '',
      sessionToken: Credentials?.SessionToken,
    }));
    session.catch(() => (renewAt = 0));
    return session;
  };
}

function detailsInterner(ofBucket: S3Details): BucketEndpoint['detailsOf'] {
  const interned = new Map<string, S3Details | undefined>();
  return ({ noSignRequest, requesterPays }, storageClass = 'STANDARD') => {
    const key = `${noSignRequest} ${requesterPays} ${storageClass}`;
    if (interned.has(key)) return interned.get(key);
    const details = {
      ...ofBucket,
      ...(noSignRequest && { noSignRequest }),
      ...(requesterPays && { requesterPays }),
      ...(storageClass !== 'STANDARD' && { storageClass }),
    };
    interned.set(key, Object.keys(details).length > 0 ? details : undefined);
    return interned.get(key);
  };
}
