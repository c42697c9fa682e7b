// AWS Signature Version 4 for a request without a body. General signers parse and rebuild the request, which takes a
// third of a small object's download. A test compares this one's signatures with the SDK's.
import { createHmac, createSecretKey, hash } from 'node:crypto';

const EMPTY_BODY_SHA256 = hash('sha256', '');
const ALGORITHM = 'AWS4-HMAC-SHA256';

export interface SigningIdentity {
  accessKeyId: string;
  secretAccessKey: string;
  /** The header that carries a session token, if there is one. */
  tokenHeader?: Record<string, string>;
}

export interface UnsignedRequest {
  method: string;
  /** Escaped as it is sent, with any query's parameters in order of name. */
  path: string;
  /** With lower-case names. */
  headers: Record<string, string>;
}

/** Signs for one identity, region and service. */
export class Signer {
  readonly #identity: SigningIdentity;
  readonly #scopeOfDay: string[];
  #second = NaN;
  /** All that depends only on the second. */
  #dated = { time: '', scope: '', key: createSecretKey(Buffer.alloc(1)) };

  constructor(identity: SigningIdentity, region: string, service: string) {
    this.#identity = identity;
    this.#scopeOfDay = [region, service, 'aws4_request'];
  }

  /** Adds the signature and its headers to those of the request. */
  sign({ method, path, headers }: UnsignedRequest, now: number): void {
    if (Math.floor(now / 1000) !== this.#second) this.#setTime(now);
    const { time, scope, key } = this.#dated;
    Object.assign(headers, this.#identity.tokenHeader);
    headers['x-amz-date'] = time;
    headers['x-amz-content-sha256'] = EMPTY_BODY_SHA256;

    const names = Object.keys(headers).filter(isSigned).sort();
    const [resource, query = ''] = path.split('?');
    const headerLines = names.map((name) => `${name}:${headers[name]}\n`).join('');
    const signedNames = names.join(';');
    const canonical = `${method}\n${resource}\n${query}\n${headerLines}\n${signedNames}\n${EMPTY_BODY_SHA256}`;
    const text = `${ALGORITHM}\n${time}\n${scope}\n${hash('sha256', canonical)}`;
    const signature = createHmac('sha256', key).update(text).digest('hex');
    const credential = `${this.#identity.accessKeyId}/${scope}`;
    headers.authorization = `${ALGORITHM} Credential=${credential}, SignedHeaders=${signedNames}, Signature=${signature}`;
  }

  #setTime(now: number): void {
    const time = new Date(now).toISOString().replace(/[:-]|\.\d+/g, '');
    const scope = [time.slice(0, 'YYYYMMDD'.length), ...this.#scopeOfDay];
    let key = Buffer.from(`AWS4${this.#identity.secretAccessKey}`);
    for (const part of scope) key = createHmac('sha256', key).update(part).digest();
    this.#second = Math.floor(now / 1000);
    this.#dated = { time, scope: scope.join('/'), key: createSecretKey(key) };
  }
}

/** S3 demands these. A proxy may rewrite the others. */
function isSigned(name: string): boolean {
  return name === 'host' || name.startsWith('x-amz-');
}
