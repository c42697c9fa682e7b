// AWS on loopback, for the real SDK clients and the built worker. It enforces the limits that emulators let through,
// and injects faults. The stage `dev` is deployed, and its worker may read the bucket `data`.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { routeQuery } from './stand-in/account.js';
import { Environments } from './stand-in/environments.js';
import { WORK_BUCKET, WORKER_ACCESS_KEY, WORKER_ROLE } from './stand-in/exchange.js';
import type { Answer, Exchange, Fault, Incoming, SeenRequest } from './stand-in/exchange.js';
import { StandInLambda, type FunctionSettings } from './stand-in/lambda.js';
import { StandInS3, type ObjectOptions } from './stand-in/s3.js';

export { WORK_BUCKET, type Fault, type SeenRequest };
export type StandIn = Awaited<ReturnType<typeof startStandIn>>;
type Interceptor = (request: SeenRequest) => Fault | void | Promise<Fault | void>;

export interface StandInOptions extends Partial<FunctionSettings> {
  /** Processes that run the handler. Further invocations are in flight all the same, and wait for one. */
  environments?: number;
  /** How soon clients give up a silent S3 request. */
  stallSeconds?: number;
  /** For the worker's environment, such as another `_HANDLER`. */
  workerEnv?: NodeJS.ProcessEnv;
}

/** Until `close`, this process's environment points at the stand-in, and so do its children's. */
export async function startStandIn(options: StandInOptions = {}) {
  const settings = { quota: 1000, timeoutSeconds: 300, memoryMegabytes: 1024, ...options };
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    serve(request, response).catch((error) => response.destroy(error));
  });
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 2048 }), 'listening');
  const env = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
    FANFOLD_STALL_SECONDS: String(options.stallSeconds ?? 10),
  };
  const restoreEnvironment = setEnvironment(env);
  const environments = new Environments(options.environments ?? 2, {
    ...env,
    AWS_ACCESS_KEY_ID: WORKER_ACCESS_KEY,
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(settings.memoryMegabytes),
    AWS_LAMBDA_LOG_STREAM_NAME: 'stand-in',
    FANFOLD_WORK_BUCKET: WORK_BUCKET,
    FANFOLD_WORKER_ROLE: WORKER_ROLE,
    _HANDLER: 'worker.handler',
    ...options.workerEnv,
  });
  const s3 = new StandInS3(['data']);
  const lambda = new StandInLambda(settings, environments);
  const requests: SeenRequest[] = [];
  let interceptor: Interceptor = () => {};

  function route(incoming: Incoming, service: string): Exchange {
    if (service === 'lambda') return lambda.route(incoming);
    return service.startsWith('s3') ? s3.route(incoming) : routeQuery(incoming, settings);
  }

  async function serve(request: IncomingMessage, response: ServerResponse) {
    const { headers } = request;
    const scope = /Credential=([^,]*)/.exec(headers.authorization ?? '')?.[1]?.split('/') ?? [];
    const [accessKey, , region = '', service = 's3'] = scope;
    const [path = '', query] = request.url!.split('?');
    const caller = !accessKey ? 'anonymous' : accessKey === WORKER_ACCESS_KEY ? 'worker' : 'driver';
    const body = await buffer(request);
    const exchange = route(
      { method: request.method!, path, query: new URLSearchParams(query), headers, body, caller, region },
      service,
    );
    const seen: SeenRequest = {
      operation: exchange.operation,
      uri: exchange.uri,
      task: exchange.task,
      caller,
      headers,
      target: request.url!,
    };
    requests.push(seen);
    const admission = exchange.admit?.();
    if (typeof admission === 'object') return send(response, admission);
    try {
      const fault = (await interceptor(seen)) ?? undefined;
      if (fault === 'silence') return;
      if (fault === 'reset') return void request.socket.resetAndDestroy();
      const answer = typeof fault === 'object' ? fault : await exchange.answer(fault);
      if (fault === 'reset-after-work') request.socket.resetAndDestroy();
      else send(response, answer, fault);
    } finally {
      admission?.();
    }
  }

  return {
    env,
    s3,
    lambda,
    /** Every request so far, refused ones included. */
    requests,
    get peakInvocations() {
      return lambda.peak;
    },
    put: (uri: string, content: string | Uint8Array, state?: ObjectOptions) => void s3.put(uri, content, state),
    get: (uri: string) => s3.objects.get(uri)?.body,
    list: (prefix: string) => s3.list(prefix),
    /** Replaces the function that sees each request before it is served. It may wait, and may return a fault. */
    intercept: (next: Interceptor) => void (interceptor = next),
    async close() {
      restoreEnvironment();
      server.close().closeAllConnections();
      await environments.close();
    },
  };
}

function send(response: ServerResponse, { status = 200, headers, body = '' }: Answer, fault?: Fault) {
  const bytes = typeof body === 'string' ? Buffer.from(body) : body;
  response.writeHead(status, { ...headers, 'content-length': bytes.length });
  if (fault !== 'stall' && fault !== 'break') return void response.end(bytes);
  response.write(bytes.subarray(0, bytes.length >> 1), () => fault === 'break' && response.destroy());
}

function setEnvironment(env: Record<string, string>) {
  const before = { ...process.env };
  Object.assign(process.env, env);
  return () => {
    for (const name of Object.keys(env)) {
      if (name in before) process.env[name] = before[name];
      else delete process.env[name];
    }
  };
}
