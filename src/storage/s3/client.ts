// The SDK's S3 clients, and what is known of each bucket: its region, its address and how to sign for it.
import type { SdkError } from '../aws-errors.js';
import { connectionSettings, FALLBACK_REGION, resolveRegion } from '../aws-http.js';
import { CreateSessionCommand, S3Client } from '../aws-sdk.js';
import { MAX_ATTEMPTS } from '../http/retries.js';
import type { S3Access, S3Details } from '../types.js';
import { isDirectoryBucket } from '../uri.js';
import { Signer, type SigningIdentity } from './signature.js';

/** The SDK renews credentials five minutes before they expire, and is asked only this often. */
const CREDENTIALS_REUSE_MILLISECONDS = 10_000;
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
  signer(): Promise<Signer>;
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
    const service = properties?.authSchemes?.[0]?.signingName ?? 's3';
    const signerFor = (identity: SigningIdentity): Signer => new Signer(identity, region, service);
    return {
      client,
      region,
      origin: url.origin,
      host: url.host,
      basePath: url.pathname.replace(/\/$/, ''),
      signer: isDirectoryBucket(bucket)
        ? cachedFor(SESSION_REUSE_MILLISECONDS, () => sessionIdentity(client, bucket).then(signerFor))
        : cachedFor(CREDENTIALS_REUSE_MILLISECONDS, () => ownIdentity(client).then(signerFor)),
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

async function ownIdentity({ config }: S3Client): Promise<SigningIdentity> {
  const { accessKeyId, secretAccessKey, sessionToken } = await config.credentials();
  return { accessKeyId, secretAccessKey, tokenHeader: sessionToken ? { 'x-amz-security-token': sessionToken } : {} };
}

async function sessionIdentity(client: S3Client, Bucket: string): Promise<SigningIdentity> {
  const { Credentials } = await client.send(new CreateSessionCommand({ Bucket, SessionMode: 'ReadOnly' }));
  const { AccessKeyId = '', SecretAccessKey = '', SessionToken = '' } = Credentials ?? {};
  const tokenHeader = { 'x-amz-s3session-token': SessionToken };
  return { accessKeyId: AccessKeyId, secretAccessKey: SecretAccessKey, tokenHeader };
}

/** A failure is not kept. */
function cachedFor<T>(milliseconds: number, make: () => Promise<T>): () => Promise<T> {
  let value: Promise<T> | undefined;
  let expiresAt = 0;
  return () => {
    if (value && Date.now() < expiresAt) return value;
    expiresAt = Date.now() + milliseconds;
    value = make();
    value.catch(() => (expiresAt = 0));
    return value;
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
