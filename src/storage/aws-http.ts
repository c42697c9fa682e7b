// How every AWS SDK client connects, and in which region.
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { defaultProvider, S3Client } from './aws-sdk.js';
import { encodeQuery, sendHttp, type HttpRequest, type QueryParameters } from './http/request.js';

/** Where to ask when no region is set and any will do: S3 answers with the bucket's own. */
export const FALLBACK_REGION = 'us-east-1';

// On Node 20 the SDK would warn on every run about releases that this package does not use.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

interface SdkRequest extends Pick<HttpRequest, 'method' | 'path' | 'headers' | 'body'> {
  protocol: string;
  hostname: string;
  port?: number;
  query?: QueryParameters;
}

/** The second argument of a client's `send`. */
export interface SendOptions extends Pick<HttpRequest, 'onSent'> {
  abortSignal?: AbortSignal;
}

type SdkHandler = {
  handle(
    request: SdkRequest,
    options?: SendOptions,
  ): Promise<{ response: { statusCode: number; headers: IncomingHttpHeaders; body: IncomingMessage } }>;
};

/** Sends the SDK's requests as all others are sent: through the proxy, with no cap on sockets, watched for stalls. */
function requestHandler(silenceSeconds?: number): SdkHandler {
  return {
    async handle({ protocol, hostname, port, method, path, query = {}, headers, body }, options = {}) {
      const response = await sendHttp({
        origin: `${protocol}//${hostname}${port ? `:${port}` : ''}`,
        path: path + encodeQuery(query),
        method,
        headers,
        body,
        silenceSeconds,
        signal: options.abortSignal,
        onSent: options.onSent,
      });
      return { response: { statusCode: response.statusCode ?? 0, headers: response.headers, body: response } };
    },
  };
}

/** For a client's constructor. The clients that sign in, by SSO or an assumed role, connect the same way. */
export function connectionSettings(silenceSeconds?: number): {
  requestHandler: SdkHandler;
  credentialDefaultProvider: typeof defaultProvider;
} {
  return {
    requestHandler: requestHandler(silenceSeconds),
    credentialDefaultProvider: (init) =>
      defaultProvider({ ...init, clientConfig: { requestHandler: requestHandler() } }),
  };
}

/** As the AWS CLI finds it: `AWS_REGION`, `AWS_DEFAULT_REGION`, then the profile. Throws if there is none. */
export async function resolveRegion(profile?: string): Promise<string> {
  const region = process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || undefined;
  return new S3Client({ ...connectionSettings(), region, profile }).config.region();
}
